"""Confidence intervals of the difference of two samples: each holds the shifts that its test would not reject."""

import functools
import math

import numpy as np
from scipy import stats

from .statistics import rank_sum_counts, signed_rank_chances, unit_of

Interval = tuple[float, float]
UNBOUNDED = -math.inf, math.inf
#: With more values, a sample is stood for by so many of its quantiles, as the intervals look at all pairs.
MOST_VALUES = 2_000
#: The statistics of ranks have their exact distributions for samples of up to this size, and else the normal one.
MOST_EXACT = 50


def rank_sum_interval(first: np.ndarray, second: np.ndarray, level: float) -> Interval:
    """Hodges and Lehmann's interval of the shift of `first` from `second`. Two infinite values tie."""
    ours, theirs = _thinned(first)[:, None], _thinned(second)
    differences = np.subtract(ours, theirs, out=np.zeros((len(ours), len(theirs))), where=ours != theirs)
    return _trimmed(differences.ravel(), _rank_sum_tail(len(first), len(second), level), len(first) * len(second))


def signed_rank_interval(differences: np.ndarray, level: float) -> Interval:
    """The interval of the centre of paired differences, from the means of each two of them (Walsh averages)."""
    count, halves = len(differences), _thinned(differences) / 2
    one, other = (halves[places] for places in np.triu_indices(len(halves)))
    means = np.add(one, other, out=np.zeros(len(one)), where=one != -other)
    return _trimmed(means, _signed_rank_tail(count, level), count * (count + 1) // 2)


def welch_interval(first: np.ndarray, second: np.ndarray, level: float) -> Interval:
    """Welch's interval of the difference of two means, for finite samples."""
    unit = unit_of(np.concatenate([first, second]))
    ours, theirs = first / unit, second / unit
    variances = np.array([sample.var(ddof=1) / len(sample) for sample in (ours, theirs)])
    shares = variances / variances.sum() if variances.any() else np.ones(2)
    freedom = 1 / (shares**2 / [len(first) - 1, len(second) - 1]).sum()
    return _around(ours.mean() - theirs.mean(), math.sqrt(variances.sum()), freedom, level, unit)


def paired_t_interval(differences: np.ndarray, level: float) -> Interval:
    """Student's interval of the mean of finite paired differences."""
    values = differences / (unit := unit_of(differences))
    return _around(values.mean(), values.std(ddof=1) / math.sqrt(len(values)), len(values) - 1, level, unit)


def _around(centre: float, error: float, freedom: float, level: float, unit: float) -> Interval:
    reach = float(stats.t.isf(level / 2, freedom)) * error
    return float(centre - reach) * unit, float(centre + reach) * unit


def _thinned(values: np.ndarray) -> np.ndarray:
    if len(values) <= MOST_VALUES:
        return values
    return np.sort(values)[((np.arange(MOST_VALUES) + 0.5) * len(values) / MOST_VALUES).astype(int)]


def _trimmed(values: np.ndarray, tail: int, whole: int) -> Interval:
    """From the `tail`-th least to the `tail`-th greatest of `whole` values, for which `values` stand."""
    if tail < 1:
        return UNBOUNDED
    place = (tail - 1) * len(values) // whole
    ordered = np.partition(values, [place, len(values) - 1 - place])
    return float(ordered[place]), float(ordered[-1 - place])


@functools.cache
def _rank_sum_tail(first: int, second: int, level: float) -> int:
    """How many of the least values of Mann and Whitney's U are significant at a two-sided level."""
    if max(first, second) > MOST_EXACT:
        return _normal_tail(first * second / 2, first * second * (first + second + 1) / 12, level)
    ways = rank_sum_counts(np.arange(1, first + second + 1), first)
    return _exact_tail(ways[first * (first + 1) // 2 :], level)


@functools.cache
def _signed_rank_tail(count: int, level: float) -> int:
    """Likewise for Wilcoxon's sum of the positive ranks."""
    if count > MOST_EXACT:
        return _normal_tail(count * (count + 1) / 4, count * (count + 1) * (2 * count + 1) / 24, level)
    return _exact_tail(signed_rank_chances(np.arange(1, count + 1)), level)


def _exact_tail(ways: np.ndarray, level: float) -> int:
    return int(np.count_nonzero(np.cumsum(ways) <= ways.sum() * level / 2))


def _normal_tail(mean: float, variance: float, level: float) -> int:
    return math.floor(mean + 0.5 - float(stats.norm.isf(level / 2)) * math.sqrt(variance))
