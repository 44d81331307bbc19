import numpy as np
import pytest
from pymoo.problems import get_problem

from moealab.analysis import igd
from support import shipped

NAMES = ["zdt1", "zdt2", "zdt3", "zdt4", "zdt6"]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("variables", [None, 2, 77])
def test_bounds_and_objectives_are_pymoos(name, variables):
    ours = shipped("problem", name, **({"variables": variables} if variables else {})).build()
    theirs = get_problem(name, **({"n_var": variables} if variables else {}))
    assert np.array_equal(ours.lower, theirs.xl)
    assert np.array_equal(ours.upper, theirs.xu)
    X = np.random.default_rng(0).uniform(ours.lower, ours.upper, (300, ours.variables))
    np.testing.assert_allclose(ours.evaluate(X), theirs.evaluate(X), rtol=1e-12, atol=1e-14)


@pytest.mark.parametrize("name", NAMES)
def test_the_front_is_what_the_optimal_solutions_give(name):
    problem = shipped("problem", name).build()
    X = np.zeros((400_001, problem.variables))
    X[:, 0] = np.linspace(0, 1, len(X))
    F = problem.evaluate(X)
    F = F[np.lexsort(F.T[::-1])]
    F = F[F[:, 1] <= np.minimum.accumulate(F[:, 1])]
    assert problem.front.shape == (500, 2)
    assert igd(F, problem.front) < 1e-5
    assert igd(problem.front, F[::50]) < 1.5e-3
    np.testing.assert_allclose(problem.front[[0, -1]], F[[0, -1]], atol=1e-5)
