"""What every shipped problem must do."""

import pickle

import moocore
import numpy as np
import pytest

from moealab.algorithms.engine.batch import search
from moealab.algorithms.parts.random_numbers import generator
from moealab.runner.study import catalogue
from support import shipped


@pytest.fixture(params=catalogue.names("problem"))
def definition(request):
    return shipped("problem", request.param)


def sample(problem):
    return shipped("algorithm", "nsga2", population=200).sample(problem, generator(0))


def test_objectives_are_finite_in_the_box_and_at_its_corners(definition):
    problem = definition.build()
    X = sample(problem)
    if not problem.permutation:
        X[0], X[1] = problem.lower, problem.upper
    before = X.copy()
    F, V = problem.assess(X)
    assert F.shape == (200, problem.objectives)
    assert np.isfinite(F).all()
    assert (V >= 0).all()
    assert np.array_equal(X, before)


def test_a_row_does_not_depend_on_the_others(definition):
    problem = definition.build()
    X = sample(problem)
    assert np.array_equal(problem.assess(X)[0], np.concatenate([problem.assess(x[None])[0] for x in X]))


def test_it_is_the_same_after_the_journey_to_a_worker(definition):
    problem, copy = definition.build(), pickle.loads(pickle.dumps(definition)).build()
    assert np.array_equal(problem.assess(sample(problem))[0], copy.assess(sample(problem))[0])


def test_the_front_is_non_dominated_and_no_search_passes_it(definition):
    problem = definition.build()
    if problem.bits and problem.bits * problem.objectives > 500:
        pytest.skip("its linear programs take long, and the smaller instances run the same code")
    if problem.front is None:
        pytest.skip("no front is known")
    front = problem.front * problem.signs
    # A knapsack's reference set has a point for each weight, and some weights give the same point up to rounding.
    assert moocore.is_nondominated(np.unique(front.round(5), axis=0) if problem.bits else front).all()
    found = search(shipped("algorithm", "nsga2", population=20), problem, [0], 2000)[0].F * problem.signs
    assert not any((f < front - 1e-6).all(axis=1).any() for f in found)
