"""Tests of significance and effect sizes."""

import math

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


def holm(p_values: ArrayLike) -> np.ndarray:
    """Holm's step-down correction of a family of p-values. NaN stands for no test, and is not counted."""
    p = np.asarray(p_values, dtype=np.float64)
    order = np.argsort(p)[: np.count_nonzero(~np.isnan(p))]
    corrected = np.full(len(p), np.nan)
    corrected[order] = np.minimum(np.maximum.accumulate(p[order] * np.arange(len(order), 0, -1)), 1)
    return corrected
