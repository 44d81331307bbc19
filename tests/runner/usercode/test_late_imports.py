"""Modules that users' functions import when they are called."""

from pathlib import Path

import pytest

from moealab.problems import BadInput
from moealab.runner import run

PROBLEM = """
from moealab.problems import Problem

def evaluate(X):
    import late_model
    return X + late_model.SHIFT

{name} = Problem(evaluate, [0, 0], [1, 1], 2, files=["late_model.py"])
"""
ALGORITHM = """
class Mine:
    def __init__(self, problem, random):
        import late_model
        self.X = problem.sample(4, random)
    def ask(self):
        return self.X
    def tell(self, X, F, V):
        return X
"""
SMALL = {"seeds": 1, "evaluations": 100, "quiet": True, "overrides": ["report.write=false"]}


def project(name, shift):
    Path(name).mkdir(exist_ok=True)
    Path(name, "late_model.py").write_text(f"SHIFT = {shift}\n")
    Path(name, "p.py").write_text(PROBLEM.format(name=name))
    return f"{name}/p.py:{name}"


def shifts(results):
    return [int(results.front(run_id).min()) for run_id in results.runs.run_id]


@pytest.mark.parametrize("executor", ["inline", "local"])
def test_each_problem_gets_its_own_module_as_it_now_stands(executor, shared_ray):
    where = {"algorithm": "nsga2", "executor": executor, "workers": 1, **SMALL}
    assert shifts(run(problem=[project("one", 1), project("two", 20)], output="a", **where)) == [1, 20]
    assert shifts(run(problem=project("two", 300), output="b", **where)) == [300]


def test_an_algorithm_and_a_problem_cannot_each_have_their_own():
    project("other", 0)
    Path("other/mine.py").write_text(ALGORITHM)
    with pytest.raises(BadInput, match="each imports its own late_model"):
        run(algorithm="other/mine.py:Mine", problem=project("one", 1), **SMALL)
