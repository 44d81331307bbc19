import sys
from pathlib import Path

import pytest

from support import finish

GRID = "run algorithm=moead problem=zdt1 "


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("run", "no algorithm is given"),
        ("run algorithm=moead", "no problem is given"),
        ("run study=ztd", "Did you mean 'zdt'"),
        ("run study=none.yaml", "cannot read the file"),
        ("run algorithm=moaed problem=zdt1", "Did you mean 'moead'"),
        ("run algorithm=moead problem=zdt5", "unknown problem 'zdt5'"),
        ("run algorithm=moead problem=glob(q*)", "matches no name"),
        ("run algorithm=nsga2 problem=zdt1 algorithm.neighbours=5", "unknown key of nsga2 'algorithm.neighbours'"),
        (GRID + "seed=3", "Did you mean 'seeds'"),
        (GRID + "neighbours=3", "Did you mean 'algorithm.neighbours'"),
        (GRID + "algorithm.neighbors=3", "Did you mean 'algorithm.neighbours'"),
        (GRID + "record.evry=3", "Did you mean 'record.every'"),
        (GRID + "executor=ray", "unknown executor 'ray'"),
        (GRID + "algorithm.neighbours=101", "algorithm.neighbours=101: must be from 2 to the population, 100"),
        (GRID + "algorithm.neighbours=10,1", "algorithm.neighbours=1: must be a whole number of at least 2"),
        (GRID + "algorithm.neighbours=2.5", "whole number"),
        (GRID + "algorithm.scalariser=cheby", "one of weighted_sum, tchebycheff"),
        (GRID + "algorithm.normalise=2", "true or false"),
        (GRID + "algorithm.locality=nan", "from 0 to 1"),
        (GRID + "algorithm.divisions=9 algorithm.population=50", "gives 10 weights"),
        (GRID + "algorithm.population=1000000000", "from 2 to 100,000"),
        (GRID + "evaluations=99", "evaluations=99: must be at least 100"),
        (GRID + "problem.variables=1", "problem.variables=1"),
        (GRID + "problem.hv_reference=[1,2,3]", "must have 2 numbers"),
        (GRID + "seeds=0", "write seeds=[0]"),
        (GRID + "seeds=-1", "seeds=-1"),
        (GRID + "seeds=1000000000", "from 1 to 1,000,000"),
        (GRID + "seeds=[1,1]", "twice"),
        (GRID + "seeds=[1,", "cannot read"),
        (GRID + "seeds", "key=value"),
        (GRID + "workers=1,2", "takes one value"),
        (GRID + "report.baseline=nsga2", "unknown report.baseline"),
        (GRID + "output=file/results", "cannot write"),
        (GRID + "output=file", "cannot write"),
        (GRID + "output=mine", "not a results folder"),
        ("run algorithm=moead problem=three.py:p algorithm.population=100", "nearest sizes are 91 and 105"),
        ("run algorithm=moead problem=three.py", "as in beam.py:beam"),
        ("run algorithm=moead problem=three.py:pp", "Did you mean 'p'"),
        ("run algorithm=moead problem=three.py:Problem", "must be a moealab.problems.Problem"),
        ("run algorithm=moead problem=none.py:p", "cannot read"),
        ("run algorithm=moead problem=broken.py:p", "line 2 of broken.py: ZeroDivisionError"),
        ("status nowhere", "not a results folder"),
        ("report mine", "not a results folder"),
        ("list algoritms", "Did you mean 'algorithms'"),
    ],
)
def test_one_message_status_2_and_nothing_written(cli, line, words):
    Path("file").touch()
    Path("mine/report").mkdir(parents=True)
    Path("three.py").write_text("from moealab.problems import Problem\np = Problem(abs, [0] * 3, [1] * 3, 3)\n")
    Path("broken.py").write_text("\n1 / 0\n")
    before = set(Path().rglob("*"))
    status, out, err = cli(line)
    assert (status, out) == (2, "")
    assert words in err
    assert err.count("\n") == 1
    assert set(Path().rglob("*")) == before


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("- a", "must hold keys and values"),
        ("algorithms: [moead\nproblems: x: y", "line"),
        ("algorithm: [moead]\nproblems: [zdt1]", "Did you mean 'algorithms'"),
        ("algorithms: [{name: moead, neighbors: 3}]\nproblems: [zdt1]", "Did you mean 'algorithm.neighbours'"),
        ("algorithms: [{name: moead, sweep: {neighbours: 3}}]\nproblems: [zdt1]", "a list of values"),
        ("algorithms: [{neighbours: 3}]\nproblems: [zdt1]", "must be a name"),
        (
            "algorithms: [moead]\nproblems: [{name: zdt1, algorithms: {moaed: {population: 50}}}]",
            "Did you mean 'moead'",
        ),
        ("algorithms: [moead]\nproblems: [zdt1]\npublished: {igd: {zdt1: {moead: x}}}", "must be a number"),
        ("algorithms: [moead]\nproblems: [zdt1]\nseeds: 2\nseeds: 3", "duplicate key"),
        ("algorithms: [moead, {name: nsga2, label: moead}]\nproblems: [zdt1]", "share the label"),
    ],
)
def test_a_bad_study_file(cli, text, words):
    Path("s.yaml").write_text(text)
    status, _, err = cli("run study=s.yaml")
    assert status == 2
    assert words in err


def test_ray_is_not_even_imported_for_a_refusal_or_for_one_batch():
    script = f"""
import sys
from moealab.runner.cli import main
print(main({GRID.split()} + ["algorithm.neighbours=1"]), main({GRID.split()} + ["evaluations=200", "seeds=1"]))
print("ray" in sys.modules)
"""
    assert finish([sys.executable, "-c", script]).stdout.endswith("\n2 0\nFalse\n")
