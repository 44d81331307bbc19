import copy
import sys
from pathlib import Path

import numpy as np
import pytest

from moealab.problems import Problem
from moealab.runner import load
from moealab.runner.usercode.fingerprint import Fingerprint
from moealab.runner.usercode.problems import from_object
from support import clean_environment, finish

BEAM = """
from pathlib import Path
import numpy as np
from moealab.problems import Problem
from problems import cost

SHIFT = np.loadtxt(Path(__file__).with_name("shift.txt"))
beam = Problem(lambda X: np.column_stack([cost(X), (X[:, 0] - SHIFT) ** 2]), [0, 0], [1, 1], 2)
"""


def write_beam(folder):
    folder.mkdir()
    (folder / "beam.py").write_text(BEAM)
    (folder / "problems.py").write_text("def cost(X):\n    return X.sum(axis=1)\n")
    (folder / "shift.txt").write_text("1")


def test_a_change_of_code_of_a_neighbour_or_of_data_makes_new_runs(cli):
    folder = Path("my désigns")
    write_beam(folder)

    def labels():
        line = "run algorithm=nsga2 seeds=1 evaluations=200 output=out report.write=false"
        assert cli(line, [f"problem={folder}/beam.py:beam"])[0] == 0
        return load("out").runs.problem.tolist()

    assert labels() == labels() == ["beam"]
    for count, (name, old, new) in enumerate(
        [("beam.py", "** 2", "** 4"), ("problems.py", "sum", "max"), ("shift.txt", "1", "2")]
    ):
        (folder / name).write_text((folder / name).read_text().replace(old, new))
        assert len(set(labels())) == count + 2
    assert labels()[-1].startswith("beam(code=")
    assert "problems" not in sys.modules


def test_workers_run_a_file_with_its_neighbour_and_the_real_home(cli, shared_ray):
    write_beam(Path("src"))
    check = f"def cost(X):\n    assert str(Path.home()) == {str(Path.home())!r}\n    return X.sum(axis=1)\n"
    Path("src/problems.py").write_text("from pathlib import Path\n" + check)
    status, _, err = cli(
        "run algorithm=nsga2 problem=src/beam.py:beam seeds=4 workers=2 evaluations=200 report.write=false"
    )
    assert status == 0
    assert "on this machine with up to 2 workers" in err
    assert len(load("results/beam").runs) == 4


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        ("X[:, 0]", 2, "expected (100, 2)"),
        ("1 / 0", 1, "seed 1: ZeroDivisionError"),
        ("os._exit(1)", 1, "WorkerCrashed"),
    ],
)
def test_a_faulty_function_on_workers(cli, shared_ray, body, status, words):
    Path("p.py").write_text(
        f"import os\nfrom moealab.problems import Problem\np = Problem(lambda X: {body}, [0], [1], 2)"
    )
    found, _, err = cli("run algorithm=nsga2 problem=p.py:p seeds=2 workers=2")
    assert found == status
    assert words in err


def test_a_fingerprint_follows_closures_defaults_and_attributes():
    class Model:
        def __init__(self, size):
            self.table = {"size": np.full(3, size)}

        def __call__(self, X):
            return X * self.table["size"]

    def scaled(factor):
        return lambda X: X * factor

    def code(function):
        return from_object(Problem(function, [0], [1], 2)).code

    for make in (scaled, Model, lambda k: Model(k).__call__, lambda k: lambda X, k=k: X + k):
        assert code(make(2)) == code(make(2)) != code(make(3))
    assert code(lambda X: X + 1) != code(lambda X: X - 1)
    assert code(lambda X: np.sin(X)) != code(lambda X: np.cos(X))


def test_a_fingerprint_survives_cycles_and_things_without_content():
    cycle = [sys.stdout]
    cycle.append(cycle)
    assert Fingerprint(cycle).digest != Fingerprint([sys.stdout]).digest


def test_a_fingerprint_is_the_same_in_another_process_and_on_another_line():
    script = """
from dataclasses import dataclass
from moealab.runner.usercode.fingerprint import Fingerprint
@dataclass
class Size:
    width: int = 3
def f(x):
    return x in {"a", "b", "c"} or Size().width + f(x)
print(Fingerprint(f).digest)
"""
    runs = [
        finish([sys.executable, "-c", "\n" * n + script], env=clean_environment(PYTHONHASHSEED=str(n))) for n in (1, 2)
    ]
    assert runs[0].stdout == runs[1].stdout != ""


def test_a_problem_that_a_function_holds_has_the_fingerprint_of_the_first_release():
    problem = Problem(abs, [0], [1], 2, integer=[0])
    from_object(problem)
    assert Fingerprint(problem).digest == "cc68f328dad5e71a"
    assert copy.copy(Problem(abs, objectives=2, permutation=3, names=["a", "b"])).permutation == 3
