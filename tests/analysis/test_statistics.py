import math
from itertools import combinations

import numpy as np
import pytest

from moealab.analysis.statistics import holm, least_rank_sum_p, rank_sum, vargha_delaney


def test_the_rank_sum_test_counts_the_arrangements():
    first, second = np.array([1.1, 2.2, 3.3, 7.7]), np.array([2.5, 4.4, 5.5, 8.8, 9.9])
    sums = [sum(ranks) for ranks in combinations(range(1, 10), 4)]
    assert rank_sum(first, second) == pytest.approx(2 * np.mean(np.array(sums) <= 1 + 2 + 4 + 7))
    assert rank_sum(first, second + 10) == pytest.approx(least_rank_sum_p(4, 5))


def test_ties_single_runs_and_runs_without_a_value():
    assert rank_sum(np.ones(5), np.ones(5)) == 1
    assert math.isnan(rank_sum(np.ones(1), np.zeros(5)))
    assert rank_sum(np.arange(10.0), np.full(10, np.inf)) < 0.001


def test_the_effect_size_is_the_share_of_pairs_won():
    first, second = np.array([1, 3, 3, 8.0]), np.array([2, 3, 9.0])
    assert vargha_delaney(first, second) == pytest.approx(
        np.mean([(a > b) + (a == b) / 2 for a in first for b in second])
    )


def test_holm_by_hand():
    np.testing.assert_allclose(holm([0.01, 0.04, np.nan, 0.03, 0.005]), [0.03, 0.06, np.nan, 0.06, 0.02])
    assert holm([0.6, 0.7]).tolist() == [1, 1]
