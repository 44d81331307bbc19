import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

from moealab.algorithms.nsga2 import survive
from moealab.algorithms.parts.argsort import sort_rows
from moealab.algorithms.parts.random_numbers import continue_from, generator
from moealab.algorithms.parts.selection import binary_tournaments
from moealab.algorithms.parts.sorting import rank_fronts
from support import dominates, solutions

tables = arrays(float, st.tuples(st.integers(1, 40), st.integers(2, 4)), elements=st.integers(0, 4), fill=st.nothing())


@given(tables)
def test_sorting_is_numpys_stable_lexicographic_sort(F):
    rows = np.arange(len(F))
    sort_rows(F, rows)
    assert np.array_equal(rows, np.lexsort(F.T[::-1]))


@pytest.mark.parametrize("count", [16, 17, 33, 200, 1025])
@pytest.mark.parametrize("values", [2, 30, 10**6])
def test_so_is_a_long_one_of_some_rows(count, values):
    random = np.random.default_rng(count)
    F, rows = random.integers(values, size=(2000, 3)).astype(float), random.permutation(2000)[:count]
    F[F == 1] = np.inf
    expected = rows[np.lexsort(F[rows].T[::-1])]
    sort_rows(F, rows)
    assert np.array_equal(rows, expected)


@pytest.mark.parametrize("objectives", [2, 3, 8])
@pytest.mark.parametrize("values", [3, 12, 10**6])
def test_many_rows_are_ranked_as_by_pymoo(objectives, values):
    F, ranks = np.random.default_rng(0).integers(values, size=(333, objectives)).astype(float), np.empty(333, np.int64)
    rank_fronts(F, np.zeros(333), ranks)
    assert np.array_equal(ranks, NonDominatedSorting().do(F, return_rank=True)[1])


@given(tables, st.data())
def test_ranks_are_those_of_peeling_off_fronts_under_the_feasibility_rule(F, data):
    V = data.draw(arrays(float, len(F), elements=st.sampled_from([0, 0, 0, 1, 2.5, np.inf]), fill=st.nothing()))
    expected, left, rank = np.zeros(len(F), dtype=int), set(range(len(F))), 0
    while left:
        front = {b for b in left if not any(V[a] < V[b] or (V[a] == V[b] == 0 and dominates(F[a], F[b])) for a in left)}
        expected[list(front)], left, rank = rank, left - front, rank + 1
    ranks = np.empty(len(F), dtype=np.int64)
    rank_fronts(F, V, ranks)
    assert np.array_equal(ranks, expected)


@pytest.mark.parametrize("objectives", [2, 3, 5])
@pytest.mark.parametrize("children", [50, 17])
def test_survivors_and_their_crowding_are_pymoos(objectives, children):
    F = np.random.default_rng(objectives).random((100, objectives))
    population, offspring, fitness = solutions(F[:50]), solutions(F[50:]), np.empty((50, 2))
    survive(population, fitness, offspring, children)
    expected = []
    for rank, front in enumerate(NonDominatedSorting().do(F[: 50 + children])):
        crowding = calc_crowding_distance(F[front]) * objectives  # pymoo takes the mean of the sides
        expected += [(rank, -distance, row) for row, distance in zip(front, crowding, strict=True)]
    expected = {tuple(F[row]): (rank, score) for rank, score, row in sorted(expected)[:50]}
    assert {tuple(f) for f in population.F} == set(expected)
    np.testing.assert_allclose(fitness, [expected[tuple(f)] for f in population.F])


def test_the_best_wins_two_tournaments_and_the_worst_none():
    fitness, winners = np.column_stack([np.arange(10) // 2, np.arange(10.0)]), np.empty(10, dtype=np.int64)
    stream = continue_from(generator(0))
    for _ in range(20):
        binary_tournaments(fitness, np.arange(10), stream, winners)
        assert (winners == 0).sum() == 2
        assert 9 not in winners
