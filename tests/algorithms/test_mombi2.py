import numpy as np
import pytest

from moealab.algorithms.engine.batch import search
from moealab.algorithms.mombi2 import Bounds, assign_fitness, move_upper, survive
from moealab.analysis import hypervolume
from moealab.problems import BadInput
from support import bowls, shipped, solutions


def bounds(ideal, upper):
    m = len(ideal)
    counters = np.zeros(1, dtype=np.int64), np.zeros(m, dtype=np.int64)
    return Bounds(np.array(ideal, float), np.array(upper, float), np.zeros((5, m)), *counters, 0.5, 1e-3)


def slow_standing(F, V, factors, limits):
    scaled = (F - limits.ideal) / (limits.upper - limits.ideal)
    norms, ranks = (scaled**2).sum(axis=1) * (V == 0), np.full(len(F), np.inf)
    for factor in factors:
        order = sorted(np.flatnonzero(V == 0), key=lambda row, by=factor: ((scaled[row] * by).max(), norms[row]))
        ranks[order] = np.minimum(ranks[order], np.arange(len(order)))
    return np.column_stack([V, ranks, norms])


@pytest.mark.parametrize("seed", range(30))
def test_ranks_and_survivors_are_those_of_sorting_for_every_weight(seed):
    random = np.random.default_rng(seed)
    m, size = random.integers(2, 6), random.integers(2, 40)
    F = random.integers(0, 5 if seed % 2 else 1000, (2 * size, m)).astype(float)
    V = random.random(2 * size) * (random.random(2 * size) < seed % 3 * 0.4)
    factors, limits = 1 / random.dirichlet(np.ones(m), size), bounds([-1] * m, 2.0 ** random.integers(1, 9, m) - 1)
    expected = slow_standing(F, V, factors, limits)
    assert np.array_equal(assign_fitness(F, V, factors, limits, len(F)), expected)
    population, fitness = solutions(F[:size], V[:size]), np.empty((size, 3))
    survive(population, fitness, factors, limits, solutions(F[size:], V[size:]), size)
    best = sorted(range(len(F)), key=lambda row: tuple(expected[row]))[:size]
    assert sorted(np.hstack([fitness, population.F]).tolist()) == sorted(np.hstack([expected, F])[best].tolist())


@pytest.mark.parametrize(
    ("upper", "maxima", "expected"),
    [
        ([9, 9], [[1, 2]] * 4, [9, 9]),  # too few records
        ([9, 9], [[1, 8]] * 4 + [[1, 3]], [3, 3]),  # one variance is large
        ([1e-4, 4], [[0, 3.9]] * 4 + [[0, 3.8]], [4, 4]),  # a range has collapsed
        ([2, 4], [[2, 3.9]] * 4 + [[2.5, 3.8]], [3, 4]),  # a maximum passes its bound
        ([9, 5], [[1, 3]] * 9, [5, 4]),  # nothing moves: half way down, and then a rest
        ([9, 5], [[1, 3]] * 10, [3, 3.5]),
    ],
)
def test_each_rule_for_the_upper_bounds(upper, maxima, expected):
    limits = bounds([0, 0], upper)
    for row in maxima:
        move_upper(limits, np.array([[0, 0], row, [np.inf, np.inf]]))
    assert limits.upper.tolist() == expected


def test_with_a_tiny_zero_weight_it_finds_the_lattice_on_the_sphere():
    algorithm = shipped("algorithm", "mombi2", population=120, zero_weight=1e-6)
    run = search(algorithm, shipped("problem", "dtlz2").build(), [0], 40_000)[0]
    assert hypervolume(run.F, [2, 2, 2]) == pytest.approx(7.422306, abs=0.005)


def test_a_population_too_large_for_its_table_is_refused():
    with pytest.raises(BadInput, match="at most 3,000"):
        shipped("algorithm", "mombi2", population=3001).check(bowls())
