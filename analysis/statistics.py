"""Tests of significance, effect sizes and intervals. All tests are two-sided."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

LEVEL = 0.05
RESAMPLES = 2_000
#: With fewer values a bootstrap interval says little but where they lie.
LEAST_TO_RESAMPLE = 5


def unit_of(values: np.ndarray) -> float:
    """A power of two of the size of the finite values. Dividing by it changes no digit, and keeps squares in range."""
    return math.ldexp(0.5, math.frexp(np.abs(values[np.isfinite(values)]).max(initial=0))[1])


def rank_sum(first: np.ndarray, second: np.ndarray) -> float:
    """The two-sided p-value of the Wilcoxon rank-sum (Mann-Whitney) test. NaN unless each sample has two values.

    Exact for samples of up to 50, ties included, and for a small sample against a large one. Otherwise the normal
    approximation, corrected for ties and continuity.
    """
    small, both = min(first, second, key=len), np.concatenate([first, second])
    if len(small) < 2:
        return math.nan
    if (distinct := len(np.unique(both))) == 1:
        return 1.0
    if len(small) * len(both) > 50 * 100:
        return float(stats.mannwhitneyu(first, second, method="asymptotic").pvalue)
    if distinct == len(both) <= 100:
        return float(stats.mannwhitneyu(first, second, method="exact").pvalue)
    # scipy's exact test is for samples without ties. Doubled midranks are whole numbers, whose sums can be counted.
    doubled = (2 * stats.rankdata(both)).astype(int)
    ways = rank_sum_counts(doubled, len(small))
    own = doubled[: len(first)] if small is first else doubled[len(first) :]
    distances = np.abs(np.arange(len(ways)) - len(small) * (len(both) + 1))
    return float(ways[distances >= distances[own.sum()]].sum() / ways.sum())


def rank_sum_counts(ranks: np.ndarray, size: int) -> np.ndarray:
    """For each sum from 0 up, the number of ways in which `size` of these whole-numbered ranks have it."""
    ways = np.zeros((size + 1, np.sort(ranks)[len(ranks) - size :].sum() + 1))  # to take so many, with this sum
    ways[0, 0] = 1
    for rank in ranks:
        ways[1:, rank:] += ways[:-1, :-rank].copy()
    return np.asarray(ways[-1])


def least_rank_sum_p(first: int, second: int) -> float:
    """The least p-value that the exact test can give for samples of these sizes."""
    return min(1.0, 2 / math.comb(first + second, first))


def vargha_delaney(first: np.ndarray, second: np.ndarray) -> float:
    """A12: the probability that a value of `first` exceeds one of `second`, a tie counting half."""
    ranks = stats.rankdata(np.concatenate([first, second]))[: len(first)]
    return float((ranks.mean() - (len(first) + 1) / 2) / len(second))


def signed_rank(differences: np.ndarray) -> float:
    """The p-value of Wilcoxon's signed-rank test. NaN with fewer than two pairs.

    Zeros are dropped. Exact for up to 50 others, ties included; otherwise the normal approximation, corrected for ties
    and continuity.
    """
    if len(differences) < 2:
        return math.nan
    differences = differences[differences != 0]
    ranks = stats.rankdata(np.abs(differences))
    if len(differences) > 50:
        return float(stats.wilcoxon(np.sign(differences) * ranks, correction=True, method="approx").pvalue)
    doubled = (2 * ranks).astype(int)
    lesser = min(doubled[differences > 0].sum(), doubled[differences < 0].sum())
    return min(1.0, 2 * float(signed_rank_chances(doubled)[: lesser + 1].sum()))


def signed_rank_chances(ranks: np.ndarray) -> np.ndarray:
    """For each sum from 0 up, the chance that the positive ones of these whole-numbered ranks have it."""
    chances = np.ones(1)
    for rank in ranks:
        chances = (np.pad(chances, (0, rank)) + np.pad(chances, (rank, 0))) / 2
    return chances


def sign_test(differences: np.ndarray) -> float:
    """The p-value of the exact sign test. Zeros are dropped. NaN with fewer than two pairs."""
    if len(differences) < 2:
        return math.nan
    ahead, unequal = np.count_nonzero(differences > 0), np.count_nonzero(differences)
    return float(stats.binomtest(ahead, unequal).pvalue) if unequal else 1.0


def welch(first: np.ndarray, second: np.ndarray) -> float:
    """The p-value of Welch's t-test. NaN unless each sample has two values, all finite, and one of them varies."""
    both = np.concatenate([first, second])
    if min(len(first), len(second)) < 2 or not np.isfinite(both).all():
        return math.nan
    if np.ptp(first) == np.ptp(second) == 0:
        return 1.0 if np.ptp(both) == 0 else math.nan
    samples = first / unit_of(both), second / unit_of(both)
    moments = [moment for sample in samples for moment in (sample.mean(), sample.std(ddof=1), len(sample))]
    return float(stats.ttest_ind_from_stats(*moments, equal_var=False).pvalue)


def paired_t(differences: np.ndarray) -> float:
    """The p-value of Student's paired t-test. NaN unless there are two pairs, all finite, that differ or are all 0."""
    if len(differences) < 2 or not np.isfinite(differences).all():
        return math.nan
    return float(t_test(differences[:, None] / unit_of(differences)).p[0]) if differences.any() else 1.0


def bootstrap(values: np.ndarray, statistic: Callable[..., np.ndarray]) -> tuple[float, float]:
    """The 95% percentile interval of `np.mean` or `np.median`. The same values always give the same interval."""
    if len(values) < LEAST_TO_RESAMPLE:
        return math.nan, math.nan
    random, batches = np.random.default_rng(0), 1 + len(values) // 1000
    size = RESAMPLES // batches + 1, len(values)
    found = np.concatenate([statistic(random.choice(values, size), axis=1) for _ in range(batches)])
    low, high = np.quantile(found[:RESAMPLES], [LEVEL / 2, 1 - LEVEL / 2], method="inverted_cdf")
    return float(low), float(high)


def friedman(values: np.ndarray) -> float:
    """The p-value of Friedman's test on `(problems, algorithms)`. NaN without two problems and three algorithms."""
    if len(values) < 2 or values.shape[1] < 3:
        return math.nan
    return float(stats.friedmanchisquare(*values.T).pvalue) if np.ptp(values, axis=1).any() else 1.0


def rank_difference_p(differences: np.ndarray, algorithms: int, problems: int) -> np.ndarray:
    """The p-value of each difference of two mean ranks, by the z-test that follows Friedman's (Demšar, 2006)."""
    return np.asarray(2 * stats.norm.sf(np.abs(differences) / _rank_error(algorithms, problems)))


def critical_difference(algorithms: int, problems: int) -> float:
    """The least difference of two mean ranks that Nemenyi's test finds significant."""
    widest = stats.studentized_range.ppf(1 - LEVEL, algorithms, np.inf)
    return float(widest / math.sqrt(2) * _rank_error(algorithms, problems))


def _rank_error(algorithms: int, problems: int) -> float:
    return math.sqrt(algorithms * (algorithms + 1) / (6 * problems))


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


def holm(p_values: ArrayLike, others: int = 0) -> np.ndarray:
    """Holm's step-down correction of a family of p-values. NaN stands for no test, and is not counted.

    `others` is the number of the family's tests that were not made. They count as 1, which errs on the safe side.
    """
    p = np.asarray(p_values, dtype=np.float64)
    order = np.argsort(p)[: np.count_nonzero(~np.isnan(p))]
    corrected = np.full(len(p), np.nan)
    corrected[order] = np.minimum(np.maximum.accumulate(p[order] * (np.arange(len(order), 0, -1) + others)), 1)
    return corrected
