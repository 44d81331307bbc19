"""Algorithms compared, as DataFrames with a row for each algorithm on each problem."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from moealab.analysis import intervals, statistics
from moealab.analysis.scores import Sample, Scores
from moealab.analysis.statistics import LEVEL, holm
from .scored_study import ScoredStudy

BETTER, WORSE, UNDECIDED, NOT_COMPARABLE = "better", "worse", "no difference shown", "not comparable"
TEST_TITLES = {
    "rank_sum": "Wilcoxon rank-sum test",
    "signed_rank": "Wilcoxon signed-rank test on runs of the same seed",
    "welch": "Welch t-test",
    "paired_t": "paired t-test on runs of the same seed",
}
PAIRED = ("signed_rank", "paired_t")
SUMMARY_COLUMNS = ["empty", "mean", "sd", "median", "iqr", "mean_low", "mean_high", "median_low", "median_high"]


class TwoSampleTest(NamedTuple):
    """One sample tested against another. All is NaN, or False, where there is no test."""

    p: float = math.nan
    a12: float = math.nan  # the probability that a run of the first beats one of the second
    ahead: bool = False  # by what the test itself measures
    least_p: float = math.nan  # that samples of these sizes can give


def two_sample_test(first: Sample, second: Sample, test: str) -> TwoSampleTest:
    """The test that `report.test` names. An archive is not tested against a population."""
    if not first.is_comparable(second):
        return TwoSampleTest()
    ours, theirs = first.losses, second.losses
    a12 = statistics.vargha_delaney(theirs, ours)
    if test == "rank_sum":
        return TwoSampleTest(statistics.rank_sum(ours, theirs), a12, a12 > 0.5, least_p(test, len(ours), len(theirs)))
    if test == "welch":
        return TwoSampleTest(statistics.welch(ours, theirs), a12, ours.mean() < theirs.mean(), 0)
    leads = _paired_differences(first, second)
    if test == "paired_t":
        return TwoSampleTest(statistics.paired_t(leads), a12, np.isfinite(leads).all() and leads.sum() > 0, 0)
    ahead = np.sign(leads[leads != 0]) @ rankdata(np.abs(leads[leads != 0])) > 0
    return TwoSampleTest(statistics.signed_rank(leads), a12, ahead, least_p(test, len(leads), len(leads)))


def _paired_differences(first: Sample, second: Sample) -> np.ndarray:
    """By how much the first's run is the better, for each seed that both have. Two runs without a value tie."""
    _, here, there = np.intersect1d(first.seeds, second.seeds, return_indices=True)
    ours, theirs = first.losses[here], second.losses[there]
    return np.subtract(theirs, ours, out=np.zeros(len(ours)), where=ours != theirs)


class ShiftInterval(NamedTuple):
    """The differences of a first sample's values from a second's that a test does not rule out."""

    low: float = math.nan
    high: float = math.nan
    share: float = math.nan  # the larger of the two in size, as a share of the second's median


def shift_interval(first: Sample, second: Sample, test: str, level: float, better: str) -> ShiftInterval:
    """The interval that goes with `two_sample_test`'s test at a level. For "nearer 0" it is of the distances from 0."""
    if test in PAIRED:
        of_pairs = intervals.paired_t_interval if test == "paired_t" else intervals.signed_rank_interval
        low, high = of_pairs(-_paired_differences(first, second), level)
    else:
        of_samples = intervals.welch_interval if test == "welch" else intervals.rank_sum_interval
        low, high = of_samples(first.losses, second.losses, level)
    widest, usual = max(abs(low), abs(high)), abs(float(np.median(second.losses)))
    share = 0.0 if widest == 0 else widest / usual if 0 < usual < math.inf else math.inf
    return ShiftInterval(0 - high, 0 - low, share) if better == "higher" else ShiftInterval(low, high, share)


def least_p(test: str, first: int, second: int) -> float:
    """The least p-value that the exact form of a test of ranks can give for samples of these sizes."""
    return statistics.least_rank_sum_p(first, second) if test == "rank_sum" else 2.0 ** (1 - min(first, second))


@lru_cache(maxsize=8)
def summarise(scores: Scores, summary: str = "mean") -> pd.DataFrame:
    """Each cell's statistics with their 95% bootstrap intervals, and its `place` on its problem by the `summary`.

    Means, deviations and quartiles are over the runs that have a value. For the place by the mean, a run that failed
    or has none counts as the worst on its problem, and cells in which half of the runs or more have none come last.
    """
    rows, counts = [], scores.runs.groupby(["algorithm", "problem"]).size().to_dict()
    for (algorithm, problem), planned in scores.planned.items():
        sample = scores.samples.get((algorithm, problem))
        row = {"problem": problem, "algorithm": algorithm, "runs": counts.get((algorithm, problem), 0)}
        row |= {"planned": planned, "empty": 0, "failed": len(scores.failures.get((algorithm, problem), ()))}
        row |= _described(sample, scores) if sample else {}
        rows.append(row | {"published": scores.published.get((algorithm, problem), np.nan)})
    columns = ["problem", "algorithm", "runs", "planned", *SUMMARY_COLUMNS, "published", "failed"]
    table = pd.DataFrame(rows, columns=columns)
    samples, loss, failing = [scores.samples.get(cell) for cell in scores.planned], scores.loss(table[summary]), 0
    if summary == "mean":
        lacking = pd.Series([np.isnan(sample.values).mean() if sample else np.nan for sample in samples])
        worst = table.problem.map(scores.loss(scores.runs.value).groupby(scores.runs.problem.to_numpy()).max())
        loss = loss + lacking * (worst - loss)
        failing = lacking.mask(lacking < 0.5, 0).groupby(table.problem).rank(method="dense")
    order = loss.fillna(np.inf).where([sample is not None for sample in samples]).groupby(table.problem).rank()
    place = (failing * len(table) + order).groupby(table.problem).rank()
    return table.assign(difference=table[summary] - table.published, place=place)


def _described(sample: Sample, scores: Scores) -> dict[str, float]:
    scaled = sample.values / (unit := statistics.unit_of(sample.values))
    if not len(values := scaled[~np.isnan(scaled)]):
        return {"empty": sample.empty}
    padded = np.where(np.isnan(scaled), -np.inf if scores.better == "higher" else np.inf, scaled)
    padded = values if scores.better == "nearer 0" else padded  # that has no worst end
    with np.errstate(invalid="ignore"):  # a hypervolume can be beyond the range of doubles
        middle = np.array([np.median(padded), *statistics.bootstrap(padded, np.median)])
        median, *median_interval = np.where(np.isfinite(middle), middle, np.nan)
        sizes = (
            values.mean(),
            values.std(ddof=1) if len(values) > 1 else np.nan,
            median,
            np.ptp(np.quantile(values, [0.25, 0.75])) if len(values) > 1 else np.nan,
            *statistics.bootstrap(values, np.mean),
            *median_interval,
        )
    found = sample.empty, *(size * unit for size in sizes)
    return dict(zip(SUMMARY_COLUMNS, found, strict=True))


def compare(scores: Scores, baseline: str, summary: str = "mean", test: str = "rank_sum") -> pd.DataFrame:
    """`summarise`, with each algorithm tested against the baseline. All tests are one family for Holm's correction."""
    return _tested(scores, summarise(scores, summary), dict.fromkeys(scores.problems, baseline), test)


def compare_with_best(scores: Scores, summary: str, test: str, others: int = 0) -> pd.DataFrame:
    """`summarise`, with each algorithm tested against the `leader`, which has the first place on its problem.

    The leader is chosen by the same runs, so the family for Holm's correction is every pair on every problem, and
    so many `others`.
    """
    table = summarise(scores, summary)
    placed = table[table.place.notna()]
    leaders = dict(placed.sort_values("place", kind="stable").groupby("problem").algorithm.first())
    sizes = _testable_counts(scores)
    untested = others + int(((sizes - 1) * (sizes - 2) // 2).sum())
    return _tested(scores, table, leaders, test, untested).assign(leader=table.problem.map(leaders))


def count_pairs(scores: Scores) -> int:
    """How many pairs of algorithms could be tested, over all problems."""
    sizes = _testable_counts(scores)
    return int((sizes * (sizes - 1) // 2).sum())


def _testable_counts(scores: Scores) -> pd.Series:
    """For each problem that has any, how many algorithms have enough runs for a test."""
    return pd.Series([cell[1] for cell, sample in scores.samples.items() if len(sample.losses) > 1]).value_counts()


def _tested(scores: Scores, table: pd.DataFrame, rivals: Mapping[str, str], test: str, others: int = 0) -> pd.DataFrame:
    pairs = [(problem, algorithm, rivals.get(problem, "")) for algorithm, problem in scores.planned]
    tests = pairs_tested(scores, pairs, test, others)
    table = table.assign(**tests.drop(columns=["problem", "algorithm", "other"]))
    table.attrs = tests.attrs
    return table


def pairs_tested(scores: Scores, pairs: Sequence[tuple[str, str, str]], test: str, others: int = 0) -> pd.DataFrame:
    """A row for each problem, algorithm and other. The tests and so many `others` are one family for Holm."""
    samples = {}
    for row, (problem, *names) in enumerate(pairs):
        ours, theirs = (scores.samples.get((name, problem)) for name in names)
        if ours and theirs and ours is not theirs:
            samples[row] = ours, theirs
    rows = range(len(pairs))
    p, a12, ahead, least = np.array(
        [two_sample_test(*samples[row], test) if row in samples else TwoSampleTest() for row in rows]
    ).T
    p_holm, family = holm(p, others), int(np.count_nonzero(~np.isnan(p))) + others
    unlike = np.array([row in samples and not Sample.is_comparable(*samples[row]) for row in rows])
    verdict = np.select(
        [unlike, np.isnan(p), p_holm > LEVEL, ahead > 0], [NOT_COMPARABLE, "", UNDECIDED, BETTER], WORSE
    )
    # Bonferroni's level: the intervals then hold all together, and one holds 0 wherever no difference is shown.
    level = LEVEL / max(family, 1)
    shifts = [
        ShiftInterval() if np.isnan(p[row]) else shift_interval(*samples[row], test, level, scores.better)
        for row in rows
    ]
    table = pd.DataFrame(pairs, columns=["problem", "algorithm", "other"])
    table = table.assign(p=p, p_holm=p_holm, a12=a12, verdict=verdict).join(pd.DataFrame(shifts).add_prefix("shift_"))
    table.attrs = {"family": family, "least_p": np.where(np.isnan(p), 1, least).min()}
    return table


def seeds_needed(table: pd.DataFrame, test: str) -> int | None:
    """If the samples of a tested table are too small for any difference to be significant, the size that would do."""
    family = table.attrs["family"]
    if not family or table.attrs["least_p"] * family <= LEVEL or (table.p_holm <= LEVEL).any():
        return None
    return next(size for size in range(2, 100) if least_p(test, size, size) * family <= LEVEL)


def places(table: pd.DataFrame) -> pd.DataFrame:
    """The places `(problems, algorithms)` of the algorithms that have any, on the problems where all of them do."""
    placed = table[table.place.notna()]
    wide = placed.pivot(index="problem", columns="algorithm", values="place")
    return wide.loc[placed.problem.unique(), placed.algorithm.unique()].dropna()


def overall_p(ranks: pd.DataFrame) -> tuple[str, float]:
    """The name and p-value of the test that all algorithms rank alike over the problems."""
    if ranks.shape[1] == 2:
        return "the sign test", statistics.sign_test(np.diff(ranks.to_numpy()).ravel())
    return "Friedman's test", statistics.friedman(ranks.to_numpy())


#: A figure tells this many algorithms apart.
MOST_PLOTTED = 14


def plotted_algorithms(study: ScoredStudy, scores: Scores) -> tuple[list[str], str]:
    """The algorithms for a figure that shows them together, and a sentence if they are not all."""
    ranks = summarise(scores, study.settings.summary).groupby("algorithm", sort=False).place.mean().dropna()
    if len(ranks) <= MOST_PLOTTED:
        return list(ranks.index), ""
    kept = ranks.mask(ranks.index == study.baseline, 0).nsmallest(MOST_PLOTTED).index
    sentence = f" Of the {len(ranks):,} algorithms, the baseline and the {MOST_PLOTTED - 1} best ranked are shown."
    return [name for name in ranks.index if name in kept], sentence
