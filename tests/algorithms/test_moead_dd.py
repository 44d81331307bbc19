import moocore
import numpy as np
import pytest

from moealab.algorithms.engine.batch import Batch, Recording, search
from moealab.algorithms.engine.stacking import unstack
from moealab.algorithms.parts.incremental_sorting import ABSENT, insert_row, levels_of, remove_row
from moealab.analysis import hypervolume
from moealab.problems import Problem
from support import bowls, shipped, watched, weight_vectors


def ranks(F):
    found = moocore.pareto_rank(F)
    return found - found.min()


@pytest.mark.parametrize(("objectives", "values"), [(2, 6), (2, 1000), (3, 4), (5, 1000)])
def test_levels_stay_those_of_a_full_sort(objectives, values):
    random = np.random.default_rng(0)
    F = random.integers(0, values, (40, objectives)).astype(float)
    levels = levels_of(F[:30], spare=10)
    for row in random.integers(0, 40, 1500):
        if levels.level[row] == ABSENT:
            F[row] = random.integers(0, values, objectives)
            insert_row(levels, F, row)
        else:
            remove_row(levels, F, row)
        present = levels.level != ABSENT
        assert np.array_equal(levels.level[present], ranks(F[present]))


def slow_leaver(F, V, ideal, weights):
    """The paper's cases one by one, with everything worked out afresh."""
    rays = weights / np.linalg.norm(weights, axis=1, keepdims=True)
    home = ((F - ideal) @ rays.T).argmax(axis=1)
    along = ((F - ideal) * rays[home]).sum(axis=1)
    pbi, level = along + 5 * np.linalg.norm(F - ideal - along[:, None] * rays[home], axis=1), ranks(F)

    def most_crowded(regions):
        return np.flatnonzero(home == max(regions, key=lambda j: ((home == j).sum(), pbi[home == j].sum())))

    def global_worst():
        members = most_crowded(home)
        return max(members[level[members] == level[members].max()], key=pbi.__getitem__)

    if V.any():
        infeasible = sorted(np.flatnonzero(V), key=lambda row: -V[row])
        return next((row for row in infeasible if (home == home[row]).sum() > 1), infeasible[0]), "infeasible"
    if level.max() == 0:
        return global_worst(), "one level"
    members = most_crowded(home[level == level.max()])
    if len(members) > 1:
        return max(members[level[members] == level.max()], key=pbi.__getitem__), "last level"
    return global_worst(), "isolated"


@pytest.mark.parametrize("rule", ["feasible_first", "published"])
def test_a_run_drops_whom_the_slow_version_drops(rule):
    cases, constrained = set(), [(3, lambda X: X[:, 3] - 0.5), (2, lambda X: np.abs(X[:, 2:] - 1.5) - 0.1)]
    for objectives, constraints in [(2, None), (3, None), *constrained]:
        shifted = bowls(objectives)
        plain = Problem(
            lambda X, of=shifted: of.evaluate(X) - 9, shifted.lower, shifted.upper, objectives, constraints=constraints
        )
        problem, seen = watched(plain)
        algorithm = shipped(
            "algorithm", "moead_dd", population=15, neighbours=4, mutation_rate=1.0, constraint_rule=rule
        )
        batch = Batch(algorithm, problem, [0], 600, Recording(0))
        batch.advance()
        X, (F, V) = seen[0], plain.assess(np.concatenate(seen))
        for count, child in enumerate(seen[1:], 16):
            X, feasible = np.concatenate([X, child]), V[:count] == 0
            ideal = F[:count][feasible | (rule == "published")].min(axis=0, initial=np.inf)
            if rule == "feasible_first" and not feasible.any():
                leaver, case = plain.assess(X)[1].argmax(), "infeasible"
            else:
                leaver, case = slow_leaver(*plain.assess(X), ideal, weight_vectors(algorithm, plain))
            X = np.delete(X, leaver, axis=0)
            cases.add(case)
        population = unstack(batch.runs.state, 0).population
        assert sorted(population.X[:-1].tolist()) == sorted(X.tolist())
    assert cases == {"infeasible", "one level", "last level", "isolated"}


def test_it_finds_the_lattice_on_the_sphere():
    run = search(shipped("algorithm", "moead_dd", population=120), shipped("problem", "dtlz2").build(), [0], 40_000)[0]
    assert hypervolume(run.F, [2, 2, 2]) == pytest.approx(7.422306, abs=0.002)
