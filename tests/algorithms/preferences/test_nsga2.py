import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from moealab.algorithms.engine.batch import search
from moealab.algorithms.preferences.nsga2 import (
    REFERENCE_POINTS,
    REFERENCE_POINTS_BY_FRONT,
    Ranking,
    assign_fitness,
    g_ranks,
    r_ranks,
)
from moealab.algorithms.preferences.r_dominance import fronts_of_relation
from support import dominates, shipped, zdt

tables = arrays(float, st.tuples(st.integers(1, 25), st.just(3)), elements=st.integers(0, 8), fill=st.nothing())
aspirations = arrays(float, (1, 3), elements=st.integers(0, 8), fill=st.nothing())


def peeled(size, beats):
    ranks, left, rank = np.zeros(size, dtype=int), set(range(size)), 0
    while left:
        counts = {b: sum(bool(beats(a, b)) for a in left) for b in left}
        front = {b for b in left if counts[b] == min(counts.values())}
        ranks[list(front)], left, rank = rank, left - front, rank + 1
    return ranks


def dense(ranks):
    return np.unique(ranks, return_inverse=True)[1]


@given(tables, aspirations)
def test_g_dominance_by_its_definition(F, aspiration):
    flag, ranks = (aspiration >= F).all(axis=1) | (aspiration <= F).all(axis=1), np.empty(len(F), dtype=np.int64)
    g_ranks(F, np.zeros(len(F)), aspiration, ranks)
    expected = peeled(len(F), lambda a, b: flag[a] > flag[b] or (flag[a] == flag[b] and dominates(F[a], F[b])))
    assert np.array_equal(dense(ranks), expected)


@given(tables, aspirations, st.sampled_from([0.0137, 0.1137, 0.6137, 1.0]))
def test_r_dominance_by_its_definition(F, aspiration, threshold):
    spans, ranks = np.ptp(F, axis=0), np.empty(len(F), dtype=np.int64)
    distance = np.sqrt((((F - aspiration) / np.where(spans > 0, spans, np.inf)) ** 2).mean(axis=1))

    def beats(a, b):
        nearer = distance[a] - distance[b] < -threshold * np.ptp(distance) - 1e-12
        return dominates(F[a], F[b]) or (not dominates(F[b], F[a]) and nearer)

    r_ranks(F, np.zeros(len(F)), aspiration, threshold, ranks)
    assert np.array_equal(ranks, peeled(len(F), beats))


def test_a_cycle_of_r_dominance_ends_and_loses_nobody():
    # The first dominates the second, which is nearer than the third, which is nearer than the first.
    F, ranks = np.array([[1.0, 1.0], [9.0, 9.0], [0.0, 11.0], [12.0, 12.0]]), np.empty(4, dtype=np.int64)
    r_ranks(F, np.zeros(4), np.array([[9.0, 9.0]]), 0.05, ranks)
    assert ranks.tolist() == [0, 0, 0, 1]


@given(arrays(np.uint8, (9, 9), elements=st.integers(0, 1), fill=st.nothing()))
def test_any_relation_is_peeled_to_the_end(relation):
    np.fill_diagonal(relation, 0)
    assert np.array_equal(fronts_of_relation(relation), peeled(9, lambda a, b: relation[a, b]))


def test_reference_points_rank_by_nearness_and_clear_close_neighbours():
    t = np.array([0.0, 0.2, 0.21, 0.3, 0.85, 1.0])
    F, fitness, order = np.column_stack([t, 1 - t]), np.empty((6, 2)), np.empty(6, dtype=np.int64)
    preference = Ranking(REFERENCE_POINTS, 0.05, np.array([[0.19, 0.81], [0.9, 0.1]]), False)
    assign_fitness(F, np.zeros(6), preference, 0.0, fitness, order, 6)
    assert order.tolist() == [1, 4, 5, 3, 0, 2]


@pytest.mark.parametrize(("kind", "kept"), [(REFERENCE_POINTS, 1), (REFERENCE_POINTS_BY_FRONT, 3)])
def test_a_far_off_child_shrinks_all_distances_unless_the_ranges_are_the_first_fronts(kind, kept):
    F, fitness = np.array([[0.0, 1.0], [0.5, 0.5], [1.0, 0.0], [900.0, 900.0]]), np.empty((4, 2))
    preference = Ranking(kind, 0.01, np.array([[0.4, 0.4]]), False)
    assign_fitness(F, np.zeros(4), preference, 0.0, fitness, np.empty(4, dtype=np.int64), 3)
    assert (fitness[:3, 1] < 3).sum() == kept


@pytest.mark.parametrize("name", ["g_nsga2", "r_nsga2", "rp_nsga2"])
def test_each_gathers_on_the_front_near_its_aspiration(name):
    F = search(shipped("algorithm", name, aspiration=(0.4, 0.25), population=40), zdt(), [0], 8000)[0].F
    assert np.abs(F[:, 1] - (1 - np.sqrt(F[:, 0]))).max() < 0.02
    assert 0.35 < F[:, 0].min() < F[:, 0].max() < 0.65
