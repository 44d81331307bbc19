"""Each interval holds just the shifts that its test does not reject."""

import math

import numpy as np
import pytest
from scipy import stats

from moealab.analysis import intervals, statistics

TESTS = {
    "rank_sum": (intervals.rank_sum_interval, statistics.rank_sum),
    "signed_rank": (
        lambda a, b, level: intervals.signed_rank_interval(a - b, level),
        lambda a, b: statistics.signed_rank(a - b),
    ),
    "welch": (intervals.welch_interval, lambda a, b: stats.ttest_ind(a, b, equal_var=False).pvalue),
    "paired_t": (lambda a, b, level: intervals.paired_t_interval(a - b, level), lambda a, b: stats.ttest_rel(a, b)[1]),
}


@pytest.mark.parametrize("level", [0.05, 0.002])
@pytest.mark.parametrize("size", [12, 31, 80])
@pytest.mark.parametrize("test", TESTS)
def test_the_test_rejects_shifts_just_outside_and_none_just_inside(test, size, level):
    interval, p = TESTS[test]
    first, second = np.random.default_rng(size).lognormal(size=(2, size)) * [[1], [3]]
    low, high = interval(first, second, level)
    for end, outwards in (low, -1e-7), (high, 1e-7):
        assert p(first - (end + outwards), second) <= level < p(first - (end - outwards), second)


@pytest.mark.parametrize("unit", [2.0**-700, 2.0**700])
@pytest.mark.parametrize("test", TESTS)
def test_intervals_and_p_values_hold_in_units_of_any_magnitude(test, unit):
    first, second = np.random.default_rng(0).normal(size=(2, 15))
    assert np.array(TESTS[test][0](first * unit, second * unit, 0.05)) / unit == pytest.approx(
        TESTS[test][0](first, second, 0.05)
    )
    assert statistics.welch(first * unit, second * unit) == pytest.approx(TESTS["welch"][1](first, second))
    assert statistics.paired_t((first - second) * unit) == pytest.approx(TESTS["paired_t"][1](first, second))


def test_too_few_runs_or_too_many_failures_bound_nothing():
    few = np.arange(3.0)
    assert intervals.rank_sum_interval(few, few + 9, 0.05) == intervals.signed_rank_interval(few, 0.05)
    assert intervals.signed_rank_interval(few, 0.05) == (-math.inf, math.inf)
    assert intervals.rank_sum_interval(np.array([1, 2, 3, *[np.inf] * 7]), np.arange(10.0), 0.05)[1] == math.inf


def test_a_very_large_sample_is_stood_for_by_its_quantiles():
    first, second = np.random.default_rng(0).normal(size=(2, 20_000))
    low, high = intervals.rank_sum_interval(first + 1, second, 0.05)
    assert (high - low) / 2 == pytest.approx(1.96 * math.sqrt(2 / 20_000 * math.pi / 3), rel=0.05)
    assert (low + high) / 2 == pytest.approx(1 + first.mean() - second.mean(), abs=0.005)
