"""What a user's code does to its process does not break the study, and lasts for that code."""

import os
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest

from moealab.problems import Problem
from moealab.runner import load, run, steer
from support import command, finish

HEAD = """
import gc, io, locale, logging, os, signal, sys, warnings
import numpy as np
from moealab.problems import Problem

def meddle():
{deed}

def evaluate(X):
    {in_call}
    return np.column_stack([X[:, 0], 1 - X[:, 0] + X[:, 1]])

mine = Problem(evaluate, [0, 0], [1, 1], 2)
{at_import}
"""
DEEDS = [
    "import matplotlib; matplotlib.use('template'); matplotlib.rcParams.update({'text.usetex': True})",
    "import pandas; pandas.set_option('display.precision', 1)",
    "os.chdir({elsewhere!r})",
    "np.seterr(all='raise')",
    "warnings.simplefilter('error')",
    "np.random.seed(0); np.set_printoptions(precision=1)",
    "sys.stdout = io.TextIOWrapper(sys.stdout.buffer) if not sys.stdout.closed else io.StringIO(); print(end='')",
    "sys.stdout.close(); sys.stderr = io.TextIOWrapper(io.BytesIO()); sys.stderr.close()",
    "os.environ.update(MPLBACKEND='none', MOEALAB_CACHE='/dev/null/no', PATH='')",
    "sys.path.clear()",
    "os.umask(0o777)",
    "locale.setlocale(locale.LC_ALL, 'C')",
    "sys.setrecursionlimit(70)",
    "signal.signal(signal.SIGINT, signal.SIG_IGN); signal.signal(signal.SIGCHLD, signal.SIG_IGN)",
    "logging.getLogger().setLevel(logging.DEBUG); logging.getLogger().addHandler(logging.NullHandler())",
    "gc.disable()",
    "signal.signal(signal.SIGALRM, print); signal.alarm(2)",
]
RUN = "run algorithm=nsga2 algorithm.population=10 problem=mine.py:mine seeds=2 evaluations=40 output=out"


def write(deeds, when):
    Path("elsewhere").mkdir()
    deed = "\n".join(f"    {line}" for line in deeds).replace("{elsewhere!r}", repr(str(Path("elsewhere").absolute())))
    Path("mine.py").write_text(HEAD.format(**{"deed": deed, "in_call": "", "at_import": "", when: "meddle()"}))


def state():
    import gc
    import locale
    import logging
    import signal

    import matplotlib
    import pandas as pd

    os.umask(umask := os.umask(0))
    return [
        *(Path.cwd(), np.geterr(), [entry for entry in warnings.filters if entry[0] == "error"], dict(os.environ)),
        *(sys.stdout, sys.stderr, sys.stdout.closed, set(sys.path) - {str(Path.cwd())}, umask, sys.getrecursionlimit()),
        *(locale.setlocale(locale.LC_ALL), signal.getsignal(signal.SIGINT), logging.getLogger().level, gc.isenabled()),
        *(matplotlib.rcParams["text.usetex"], pd.get_option("display.precision"), np.get_printoptions()),
        *(signal.getsignal(signal.SIGCHLD), signal.getsignal(signal.SIGALRM), list(logging.getLogger().handlers)),
    ]


@pytest.mark.parametrize("when", ["in_call", "at_import"])
def test_the_process_is_left_as_it_was(cli, when):
    write([deed.replace("(70)", "(300)").replace("matplotlib.use('template'); ", "") for deed in DEEDS], when)
    before = state()
    assert cli(RUN, "executor=inline report.write=false")[0] == 0
    assert state() == before
    assert len(load("out").runs) == 2


@pytest.mark.parametrize(("when", "executor"), [("in_call", "inline"), ("in_call", "local"), ("at_import", "local")])
def test_results_and_report_land_in_the_right_folder(when, executor):
    write([*DEEDS, "sys.__stdout__.close(); os.dup2(os.open(os.devnull, os.O_WRONLY), 2)"], when)
    done = finish(command(*RUN.split(), f"executor={executor}", "workers=1", "report.sections=[fronts]"))
    assert done.returncode == 0, done.stderr
    assert "Report: out/report/index.html" in done.stdout
    assert "2/2 runs" in done.stderr
    assert all(path.stat().st_mode & 0o600 == 0o600 for path in Path("out").rglob("*"))
    assert not list(Path("elsewhere").iterdir())


@pytest.mark.parametrize("executor", ["inline", "local"])
def test_the_code_finds_what_it_set_at_import(cli, executor):
    for folder in ("project", "library"):
        Path(folder).mkdir()
    Path("project/offset.txt").write_text("10")
    Path(f"library/far_{executor}.py").write_text("OFFSET = 100")
    Path("project/mine.py").write_text(f"""
import os, sys
from moealab.problems import Problem

sys.path.insert(0, os.path.abspath("library"))
os.chdir(os.path.dirname(__file__))
os.environ["OFFSET"] = "1000"

def evaluate(X):
    import far_{executor} as far
    return X + far.OFFSET + int(os.environ["OFFSET"]) + int(open("offset.txt").read())

mine = Problem(evaluate, [0, 0], [1, 1], 2)
""")
    here = Path.cwd()
    status, _, err = cli(RUN.replace("mine.py", "project/mine.py"), f"executor={executor} workers=1 report.write=false")
    assert status == 0, err
    assert (np.stack(load(here / "out").fronts.f).astype(int) == 1110).all()


def test_a_folder_that_is_entered_at_the_first_call_alone_stays_entered_for_later_ones():
    Path("work").mkdir()
    seen = []

    def evaluate(X):
        if not seen:
            os.chdir("work")
        seen.append(Path.cwd().name)
        return X

    keys = {"seeds": 2, "evaluations": 200, "executor": "inline", "batch_size": 1, "output": "out"}
    results = run(
        algorithm="nsga2", problem=Problem(evaluate, [0, 0], [1, 1], 2), overrides=["report.write=false"], **keys
    )
    assert set(seen) == {"work"}
    assert len(results.runs) == 2


class Careless:
    def __init__(self, problem, random):
        self.X = problem.sample(10, random)

    def ask(self):
        return self.X

    def tell(self, X, F, V):
        self.ratio = 1 / V
        return X


@pytest.mark.filterwarnings("ignore:divide by zero")
def test_a_strict_problem_does_not_make_the_algorithm_strict():
    def evaluate(X):
        np.seterr(all="raise")
        warnings.simplefilter("error")
        return X

    keys = {"seeds": 1, "evaluations": 30, "executor": "inline", "overrides": ["report.write=false"]}
    assert len(run(algorithm=Careless, problem=Problem(evaluate, [0, 0], [1, 1], 2), **keys).runs) == 1


def test_a_steered_problem_runs_where_its_file_left_the_process():
    Path("model").mkdir()
    Path("model/height.txt").write_text("5")
    deed = "    return float(open('height.txt').read())"
    Path("mine.py").write_text(HEAD.format(deed=deed, in_call="X[:, 1] = meddle()", at_import="os.chdir('model')"))
    here = Path.cwd()
    solutions = steer("mine.py:mine").cycle(generations=1)
    assert ((solutions.f1 + solutions.f2).round(9).unique().tolist(), Path.cwd()) == ([6], here)
