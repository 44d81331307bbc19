import socket
import sys
from pathlib import Path

import numpy as np
import pytest
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.problem import Problem as Theirs
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.problems import get_problem

from moealab.algorithms.parts.algorithm import from_unit_cube
from moealab.problems import BadInput, from_pymoo
from moealab.runner import load, run
from moealab.runner.usercode.fingerprint import Fingerprint
from moealab.runner.usercode.problems import from_object


def sample(problem, rows=30):
    return from_unit_cube(problem, np.random.default_rng(0).random((rows, problem.variables)))


class Recorder(Theirs):
    def _evaluate(self, x, out):
        self.data["seen"].append(x)
        out["F"], out["G"], out["H"] = x[:, :2], x[:, 0] - 0.5, x[:, 1] - 0.5


def recorder(**options):
    return Recorder(**{"n_var": 4, "n_obj": 2, "n_ieq_constr": 1, "n_eq_constr": 1, "seen": []} | options)


@pytest.mark.parametrize("name", ["zdt1", "zdt5", "dtlz2", "mw1", "ctp3", "carside", "kursawe", "truss2d", "df1"])
def test_objectives_and_violations_are_pymoos_and_nothing_is_downloaded(name, monkeypatch):
    monkeypatch.setattr(socket, "socket", None)
    problem = from_pymoo(name)
    X = sample(problem)
    expected = get_problem(name).evaluate(X, return_as_dictionary=True)
    F, V = problem.assess(X)
    assert np.array_equal(F, expected["F"])
    np.testing.assert_allclose(V, np.maximum(expected.get("G", np.zeros((30, 1))), 0).sum(axis=1))
    assert problem.front is None


def test_one_call_serves_objectives_and_constraints_and_equalities_have_a_tolerance():
    theirs = recorder(xl=0, xu=1)
    X = np.array([[0.2, 0.50005, 0, 0], [0.75, 0.5, 0, 0], [0, 0.25, 0, 0]])
    np.testing.assert_allclose(from_pymoo(theirs).assess(X)[1], [0, 0.25, 0.25 - 1e-4])
    assert len(theirs.data["seen"]) == 1


@pytest.mark.parametrize(
    ("given", "options", "dtype", "values"),
    [
        ({"vtype": bool}, {}, bool, {0, 1}),
        ({"vtype": int, "xl": -1, "xu": 2}, {}, int, {-1, 0, 1, 2}),
        ({"vtype": int, "xl": 0, "xu": 4}, {"permutation": 4}, int, {0, 1, 2, 3}),
    ],
)
def test_the_function_gets_the_type_that_it_declared(given, options, dtype, values):
    theirs = recorder(**given)
    problem = from_pymoo(theirs, **options)
    problem.assess(sample(problem))
    assert theirs.data["seen"][0].dtype == dtype
    assert set(theirs.data["seen"][0].ravel().tolist()) == values


def test_mixed_variables_arrive_by_name():
    seen = []

    class Mixed(ElementwiseProblem):
        def _evaluate(self, x, out):
            seen.append(x)
            out["F"] = [x["r"] + x["n"], len(x["c"]) + x["b"]]

    kinds = {"r": Real(bounds=(0.5, 1)), "n": Integer(bounds=(2, 4)), "b": Binary(), "c": Choice(options=["a", "bb"])}
    problem = from_pymoo(Mixed(vars=kinds, n_obj=2))
    X = sample(problem)
    assert np.array_equal(problem.assess(X)[0], np.column_stack([X[:, 0] + X[:, 1], 1 + X[:, 2] + X[:, 3]]))
    assert [{x[key] for x in seen} for key in "nbc"] == [{2, 3, 4}, {False, True}, {"a", "bb"}]
    assert [type(value) for value in seen[0].values()] == [float, int, bool, str]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("sphere", "one objective"),
        ("wfg1", "needs arguments"),
        ("nonesuch", "cannot make"),
        (Recorder, "must be an instance"),
        (recorder(), "lacks bounds"),
    ],
)
def test_what_cannot_be_adapted_is_refused(given, message):
    with pytest.raises(BadInput, match=message):
        from_pymoo(given)


def test_without_pymoo_the_user_is_told_to_install_it(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "pymoo.problems", None)
    status, _, err = cli("run algorithm=nsga2 problem=pymoo:zdt1")
    assert status == 2
    assert "pip install pymoo" in err


def test_the_id_follows_the_arguments_and_not_what_pymoo_remembers():
    theirs = get_problem("zdt1", n_var=5)
    code = from_object(theirs).code
    theirs.pareto_front()
    assert from_object(theirs).code == code != from_object(get_problem("zdt2", n_var=5)).code


def test_the_adapter_keeps_its_mark_in_the_ids_of_stored_runs():
    assert Fingerprint(type(from_pymoo("zdt1").evaluate)).digest == "024c7ccf57a5cb9b"


def test_a_name_a_file_and_an_object_give_the_same_runs(cli):
    Path("mine.py").write_text("from pymoo.problems import get_problem\nbeam = get_problem('welded_beam')\n")
    rest = "algorithm=nsga2 seeds=1 evaluations=400 executor=inline report.write=false output=out"
    assert cli(f"run problem=pymoo:welded_beam,mine.py:beam {rest}")[0] == 0
    assert "all done already" in cli("run study=out/study.yaml output=out")[2]
    named = load("out")
    passed = run(problem=get_problem("welded_beam"), overrides=rest.replace("=out", "=other").split())
    assert sorted(named.runs.problem) == ["beam", "pymoo:welded_beam"]
    for run_id in named.runs.run_id:
        assert np.array_equal(named.front(run_id), passed.front(passed.runs.run_id[0]))
