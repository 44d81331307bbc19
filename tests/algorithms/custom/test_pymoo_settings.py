"""What a user has set on an object of pymoo's is honoured or named."""

from multiprocessing.pool import ThreadPool

import cloudpickle
import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.moo.rnsga2 import RNSGA2
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.core.problem import Problem as Theirs
from pymoo.core.repair import Repair
from pymoo.core.variable import Real
from pymoo.optimize import minimize
from pymoo.parallelization import StarmapParallelization
from pymoo.termination.default import DefaultMultiObjectiveTermination
from pymoo.util.archive import MultiObjectiveArchive
from pymoo.util.display.output import Output

from moealab.analysis import Report
from moealab.problems import BadInput, from_pymoo
from moealab.runner import run
from moealab.runner.driver import plan_study
from support import bowls, slow_front

WEIGHTS = np.column_stack([np.arange(10), 9 - np.arange(10)]) / 9
START = np.random.default_rng(0).random((10, 4))
QUICK = {"evaluations": 40, "executor": "inline", "overrides": ["report.write=false"]}


class Bowls(Theirs):
    def __init__(self, **options):
        super().__init__(**{"n_var": 4, "n_obj": 2, "xl": -1, "xu": 2} | options)

    def _evaluate(self, X, out):
        out["F"] = bowls().evaluate(np.atleast_2d(X))


class Fronted(Bowls):
    def _calc_pareto_front(self):
        return np.eye(2)


class Rounding(Repair):
    def _do(self, problem, X, **_):
        return X.round(1)


class Small(NSGA2):
    def __init__(self, pop_size=8):
        super().__init__(pop_size=pop_size)


def notices(algorithm, problem):
    return plan_study({"algorithm": [algorithm], "problem": [problem], "evaluations": [200]}, "").notices


def with_attributes(algorithm, **attributes):
    vars(algorithm).update(attributes)
    return algorithm


@pytest.mark.parametrize(
    ("algorithm", "words"),
    [
        (NSGA3(WEIGHTS, termination=("n_gen", 3)), "termination is not used"),
        (with_attributes(NSGA2(10), termination=DefaultMultiObjectiveTermination(n_max_gen=3)), "termination"),
        (NSGA2(10, seed=0), "seed is not used"),
        (NSGA2(10, callback=lambda algorithm: None), "callback"),
        (NSGA2(10, archive=MultiObjectiveArchive()), "archive"),
        (NSGA2(10, evaluator=Evaluator(callback=len)), "evaluator"),
        (NSGA2(10, save_history=True), "save_history"),
        (NSGA2(10, return_least_infeasible=True), "return_least_infeasible"),
        (NSGA2(10, verbose=True), "verbose"),
        (NSGA2(10, output=Output()), "output"),
        (NSGA2(10, sampling=Population.new(X=START, F=START[:, :2])), "evaluated again"),
        (NSGA2(10, sampling=START * 9), "clipped"),
        (RNSGA2(np.ones((1, 2)), pop_size=10), "ref_points"),
        (Small, "default for pop_size is not used"),
    ],
)
def test_a_setting_of_an_algorithm_that_does_not_act_as_in_pymoo_is_named(algorithm, words):
    (notice,) = notices(algorithm, bowls(maximise=[False, True]))
    assert words in notice


@pytest.mark.parametrize("name", ["NSGA2", "NSGA3", "MOEAD", "RVEA", "SPEA2", "SMSEMOA", "CTAEA", "GDE3", "CMOPSO"])
def test_nothing_is_said_of_pymoos_defaults(name):
    assert notices(f"pymoo:{name}", Bowls()) == []


@pytest.mark.parametrize(
    "options",
    [
        {"sampling": START},
        {"sampling": Population.new(X=START)},
        {"n_offsprings": 3},
        {"repair": Rounding(), "eliminate_duplicates": False},
    ],
)
def test_the_other_settings_act_as_in_pymoo(options):
    algorithm = NSGA2(10, **options)
    assert notices(algorithm, Bowls()) == []
    results = run(algorithm=algorithm, problem=Bowls(), seeds=[3], **QUICK)
    expected = minimize(Bowls(), algorithm, ("n_eval", 40), seed=3).pop.get("F")
    assert np.array_equal(results.front(results.runs.run_id[0]), slow_front(expected))


def test_an_algorithm_that_has_been_run_is_refused():
    with pytest.raises(BadInput, match="has been run already"):
        notices(minimize(Bowls(), NSGA2(10), ("n_gen", 2)).algorithm, Bowls())


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (Fronted(), "pareto_front is not used"),
        (Bowls(callback=max), "callback"),
        (Bowls(requires_kwargs=True), "requires_kwargs"),
        (Bowls(vtype="int"), "vtype='int' is not followed"),
        (Bowls(vtype=bool, xl=np.array([1, 0, 0, 0]), xu=1), "xl and xu are not used"),
        (Bowls(n_var=-1, vars={"a": Real(bounds=(0, 9))}, xl=None, xu={"a": 1}), "xl and xu are not used"),
        (Bowls(exclude_from_serialization=["data"]), "exclude_from_serialization"),
        ("pymoo:df1", "time is never advanced"),
    ],
)
def test_a_setting_of_a_problem_that_is_not_followed_is_named(problem, words):
    (notice,) = notices("nsga2", problem)
    assert words in notice


def test_a_parallel_runner_is_used_here_and_stood_in_for_elsewhere():
    with ThreadPool(1) as pool:
        problem = from_pymoo(Bowls(elementwise=True, elementwise_runner=StarmapParallelization(pool.starmap)))
        assert "elementwise_runner" in notices("nsga2", problem)[0]
        assert np.array_equal(cloudpickle.loads(cloudpickle.dumps(problem)).assess(START)[0], problem.assess(START)[0])


def test_what_is_excluded_from_serialisation_is_still_there_in_this_process():
    assert from_pymoo(Bowls(model=7, exclude_from_serialization=["data"])).evaluate.problem.data == {"model": 7}


def test_the_report_has_the_notes_and_pymoos_names_for_constraints():
    class Hopeless(Bowls):
        def _evaluate(self, X, out):
            out["F"], out["G"], out["H"] = X[:, :2], X[:, 0] > 1, X[:, 1] + 5

    results = run(algorithm=NSGA2(10, seed=1), problem=Hopeless(n_ieq_constr=1, n_eq_constr=1), seeds=1, **QUICK)
    text = " ".join(Report(results).cautions)
    assert "Its seed is not used" in text
    assert "Booleans come from the constraint 'G[0]'" in text
    assert "fails most is the constraint 'H[0]'" in text
