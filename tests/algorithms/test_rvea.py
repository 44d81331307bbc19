import numpy as np
import pytest

from moealab.algorithms.engine import Batch, Recording, search
from moealab.algorithms.stacking import unstack
from moealab.analysis import hypervolume
from moealab.problems import Problem
from support import bowls, shipped, watched


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def slow_selection(F, V, vectors, penalty):
    shifted = F - F.min(axis=0)
    between = np.arccos(np.clip(vectors @ vectors.T, -1, 1)) + np.diag(np.full(len(vectors), np.inf))
    angles = np.arccos(np.clip(unit(shifted + 1e-300) @ vectors.T, -1, 1))
    groups = angles.argmin(axis=1)
    distance = (1 + penalty * angles.min(axis=1) / between.min(axis=1)[groups]) * np.linalg.norm(shifted, axis=1)
    return [min(np.flatnonzero(groups == j), key=lambda row: (V[row], distance[row])) for j in set(groups)]


@pytest.mark.parametrize(
    ("objectives", "constraints", "adaptation"), [(2, None, 0.1), (3, None, 0.25), (3, lambda X: 0.5 - X[:, 0], 0)]
)
def test_a_run_keeps_whom_the_slow_version_keeps(objectives, constraints, adaptation):
    plain = bowls(objectives, constraints=constraints)
    problem, seen = watched(plain)
    algorithm = shipped("algorithm", "rvea", population=28, adaptation=adaptation)
    batch = Batch(algorithm, problem, [0], 28 * 21, Recording(0))
    batch.advance()
    first = vectors = unit(algorithm.weights(problem))
    X = seen[0]
    for generation, children in enumerate(seen[1:], 1):
        X = np.concatenate([X, children])
        X = X[slow_selection(*plain.assess(X), vectors, objectives * (generation / 20) ** 2)]
        if adaptation and generation % (adaptation * 20) == 0:
            vectors = unit(first * np.ptp(plain.evaluate(X), axis=0))
    state = unstack(batch.runs.state, 0)
    assert len(seen) == 21
    assert np.array_equal(np.unique(state.population.X[np.isfinite(state.population.V)], axis=0), np.unique(X, axis=0))
    np.testing.assert_allclose(state.vectors.rays.columns.T, vectors)


def test_an_objective_with_no_range_leaves_the_vectors_apart():
    problem = Problem(lambda X: np.column_stack([X[:, 0], 1 - X[:, 0], 0 * X[:, 0]]), [0], [1], 3)
    assert len(search(shipped("algorithm", "rvea", population=28), problem, [0], 2000)[0].F) == 7


def test_it_finds_the_lattice_on_the_sphere():
    run = search(shipped("algorithm", "rvea", population=120), shipped("problem", "dtlz2").build(), [0], 40_000)[0]
    assert hypervolume(run.F, [2, 2, 2]) == pytest.approx(7.422306, abs=0.002)
