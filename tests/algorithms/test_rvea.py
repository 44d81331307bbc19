import moocore
import numpy as np
import pytest

from moealab.algorithms.engine.batch import Batch, Recording, search
from moealab.algorithms.engine.stacking import unstack
from moealab.analysis import hypervolume, igd
from moealab.problems import Problem
from support import bowls, same, shipped, watched, weight_vectors, zdt


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def slow_selection(F, V, vectors, penalty, feasible_first, enough):
    if feasible_first and not enough:
        return np.argsort(V, kind="stable")[: len(vectors)]
    counted, ranks = (V == 0) | (not feasible_first), np.zeros(len(F))
    if feasible_first:
        ranks[counted] = moocore.pareto_rank(F[counted])
    shifted = F - F[counted].min(axis=0)
    between = np.arccos(np.clip(vectors @ vectors.T, -1, 1)) + np.diag(np.full(len(vectors), np.inf))
    angles = np.arccos(np.clip(unit(shifted + 1e-100) @ vectors.T, -1, 1))
    groups = angles.argmin(axis=1)
    distance = (1 + penalty * angles.min(axis=1) / between.min(axis=1)[groups]) * np.linalg.norm(shifted, axis=1)
    return [min(np.flatnonzero(groups == j), key=lambda row: (V[row], ranks[row], distance[row])) for j in set(groups)]


@pytest.mark.parametrize(
    ("objectives", "constraints", "adaptation", "rule"),
    [
        (2, None, 0.1, "feasible_first"),
        (3, None, 0.25, "feasible_first"),
        (3, lambda X: 0.5 - X[:, 0], 0, "published"),
        (2, lambda X: 0.5 - X[:, 0], 0.25, "published"),
        (3, lambda X: 0.5 - X[:, 0], 0.25, "feasible_first"),
        (2, lambda X: np.abs(X[:, 2:] - 1.5) - 0.05, 0.5, "feasible_first"),
    ],
)
def test_a_run_keeps_whom_the_slow_version_keeps(objectives, constraints, adaptation, rule):
    plain = bowls(objectives, constraints=constraints)
    problem, seen = watched(plain)
    algorithm = shipped("algorithm", "rvea", population=28, adaptation=adaptation, constraint_rule=rule)
    batch = Batch(algorithm, problem, [0], 28 * 21, Recording(0))
    batch.advance()
    first = vectors = unit(weight_vectors(algorithm, problem))
    X, feasible_first = seen[0], rule == "feasible_first" and constraints is not None
    enough = False
    for generation, children in enumerate(seen[1:], 1):
        X = np.concatenate([X, children])
        enough |= (plain.assess(X)[1] == 0).sum() >= 28
        X = X[slow_selection(*plain.assess(X), vectors, objectives * (generation / 20) ** 2, feasible_first, enough)]
        if adaptation and generation % (adaptation * 20) == 0:
            F, V = plain.assess(X)
            vectors = unit(first * np.ptp(F[V == 0] if feasible_first else F, axis=0))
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


def test_a_constraint_that_is_never_violated_changes_nothing():
    problems = bowls(), bowls(constraints=lambda X: X[:, 0] - 9)
    assert same(*(search(shipped("algorithm", "rvea", population=28), problem, [0], 1000)[0] for problem in problems))


@pytest.mark.parametrize("normalise", [False, True])
@pytest.mark.parametrize("factors", [(1, 1), (1, 1000), (-100, 1), (1e-6, -1e-3)], ids=str)
def test_half_of_zdt1_is_covered_in_any_units_and_signs(factors, normalise):
    whole = zdt(1, 10)
    problem = Problem(
        lambda X: whole.evaluate(X) * factors,
        whole.lower,
        whole.upper,
        2,
        constraints=lambda X: 0.5 - X[:, 0],
        maximise=np.less(factors, 0),
    )
    runs = search(shipped("algorithm", "rvea", normalise=normalise), problem, range(5), 10_000, Recording(0))
    assert min(len(run.F) for run in runs) > 70
    assert max(igd(run.F / factors, whole.front[whole.front[:, 0] >= 0.5]) for run in runs) < 0.005
