"""Tests of significance and effect sizes."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

LEVEL = 0.05


def rank_sum(first: np.ndarray, second: np.ndarray) -> float:
    """The two-sided p-value of the Wilcoxon rank-sum (Mann-Whitney) test. NaN unless each sample has two values.

    Exact for samples of up to 50 without ties; otherwise the normal approximation, corrected for ties and continuity.
    """
    if min(len(first), len(second)) < 2:
        return math.nan
    distinct = len(np.unique(np.concatenate([first, second])))
    if distinct == 1:
        return 1.0
    exact = distinct == len(first) + len(second) and max(len(first), len(second)) <= 50
    return float(stats.mannwhitneyu(first, second, method="exact" if exact else "asymptotic").pvalue)


def least_rank_sum_p(first: int, second: int) -> float:
    """The least p-value that the exact test can give for samples of these sizes."""
    return min(1.0, 2 / math.comb(first + second, first))


def vargha_delaney(first: np.ndarray, second: np.ndarray) -> float:
    """A12: the probability that a value of `first` exceeds one of `second`, a tie counting half."""
    ranks = stats.rankdata(np.concatenate([first, second]))[: len(first)]
    return float((ranks.mean() - (len(first) + 1) / 2) / len(second))


def friedman(values: np.ndarray) -> float:
    """The p-value of Friedman's test on `(problems, algorithms)`. NaN without two problems and three algorithms."""
    if len(values) < 2 or values.shape[1] < 3:
        return math.nan
    return float(stats.friedmanchisquare(*values.T).pvalue) if np.ptp(values, axis=1).any() else 1.0


class MeanTest(NamedTuple):
    """For each column of a sample. All but `size` and `mean` are NaN where it is not testable."""

    size: np.ndarray
    mean: np.ndarray
    low: np.ndarray
    high: np.ndarray
    p: np.ndarray


def t_test(values: np.ndarray) -> MeanTest:
    """Student's two-sided test that each column of `(runs, columns)` has mean 0, with its 95% confidence interval.

    NaN is a missing value. A column is not testable with fewer than two values, or with no variance beyond rounding.
    """
    present = ~np.isnan(values)
    count = present.sum(axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        mean = np.nansum(values, axis=0) / count
        deviation = np.sqrt(np.nansum((values - mean) ** 2, axis=0) / (count - 1))
        error = np.where((count > 1) & (deviation > 1e-12 * np.abs(mean)), deviation / np.sqrt(count), np.nan)
    reach = stats.t.ppf(1 - LEVEL / 2, count - 1) * error
    return MeanTest(count, mean, mean - reach, mean + reach, 2 * stats.t.sf(np.abs(mean / error), count - 1))


def holm(p_values: ArrayLike) -> np.ndarray:
    """Holm's step-down correction of a family of p-values. NaN stands for no test, and is not counted."""
    p = np.asarray(p_values, dtype=np.float64)
    order = np.argsort(p)[: np.count_nonzero(~np.isnan(p))]
    corrected = np.full(len(p), np.nan)
    corrected[order] = np.minimum(np.maximum.accumulate(p[order] * np.arange(len(order), 0, -1)), 1)
    return corrected
