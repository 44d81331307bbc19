"""Algorithms compared, as DataFrames with a row for each algorithm on each problem."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from moealab.analysis import intervals, statistics
from moealab.analysis.indicators.coverage import coverage
from moealab.analysis.scores import Cell, Sample, Scores
from moealab.analysis.statistics import LEVEL, holm
from .evidence import Evidence

BETTER, WORSE, UNDECIDED, UNLIKE = "better", "worse", "no difference shown", "not comparable"
TEST_TITLES = {
    "rank_sum": "Wilcoxon rank-sum test",
    "signed_rank": "Wilcoxon signed-rank test on runs of the same seed",
    "welch": "Welch t-test",
    "paired_t": "paired t-test on runs of the same seed",
}
PAIRED = ("signed_rank", "paired_t")
SUMMARY_COLUMNS = ["empty", "mean", "sd", "median", "iqr", "mean_low", "mean_high", "median_low", "median_high"]


class Duel(NamedTuple):
    """One sample tested against another. All is NaN, or False, where there is no test."""

    p: float = math.nan
    a12: float = math.nan  # the probability that a run of the first beats one of the second
    ahead: bool = False  # by what the test itself measures
    least_p: float = math.nan  # that samples of these sizes can give


def duel(first: Sample, second: Sample, test: str) -> Duel:
    """The test that `report.test` names. An archive is not tested against a population."""
    if not first.is_comparable(second):
        return Duel()
    ours, theirs = first.losses, second.losses
    a12 = statistics.vargha_delaney(theirs, ours)
    if test == "rank_sum":
        return Duel(statistics.rank_sum(ours, theirs), a12, a12 > 0.5, least_p(test, len(ours), len(theirs)))
    if test == "welch":
        return Duel(statistics.welch(ours, theirs), a12, ours.mean() < theirs.mean(), 0)
    leads = _leads(first, second)
    if test == "paired_t":
        return Duel(statistics.paired_t(leads), a12, np.isfinite(leads).all() and leads.sum() > 0, 0)
    ahead = np.sign(leads[leads != 0]) @ rankdata(np.abs(leads[leads != 0])) > 0
    return Duel(statistics.signed_rank(leads), a12, ahead, least_p(test, len(leads), len(leads)))


def _leads(first: Sample, second: Sample) -> np.ndarray:
    """By how much the first's run is the better, for each seed that both have. Two runs without a value tie."""
    _, here, there = np.intersect1d(first.seeds, second.seeds, return_indices=True)
    ours, theirs = first.losses[here], second.losses[there]
    return np.subtract(theirs, ours, out=np.zeros(len(ours)), where=ours != theirs)


class Shift(NamedTuple):
    """The differences of a first sample's values from a second's that a test does not rule out."""

    low: float = math.nan
    high: float = math.nan
    share: float = math.nan  # the larger of the two in size, as a share of the second's median


def shift(first: Sample, second: Sample, test: str, level: float, better: str) -> Shift:
    """The interval that goes with `duel`'s test at a level. For "nearer 0" it is of the distances from 0."""
    if test in PAIRED:
        of_pairs = intervals.paired_t_interval if test == "paired_t" else intervals.signed_rank_interval
        low, high = of_pairs(-_leads(first, second), level)
    else:
        of_samples = intervals.welch_interval if test == "welch" else intervals.rank_sum_interval
        low, high = of_samples(first.losses, second.losses, level)
    widest, usual = max(abs(low), abs(high)), abs(float(np.median(second.losses)))
    share = 0.0 if widest == 0 else widest / usual if 0 < usual < math.inf else math.inf
    return Shift(0 - high, 0 - low, share) if better == "higher" else Shift(low, high, share)


def allowance(share: float) -> str:
    """The size of a difference that the data allow, in words that follow "a difference"."""
    if not math.isfinite(share):
        return "of any size"
    return f"of up to {share:,.0%}" if share >= 0.1 else f"of up to {float(f'{100 * share:.2g}'):g}%"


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


def against_leaders(scores: Scores, summary: str, test: str, others: int = 0) -> pd.DataFrame:
    """`summarise`, with each algorithm tested against the `leader`, which has the first place on its problem.

    The leader is chosen by the same runs, so the family for Holm's correction is every pair on every problem, and
    so many `others`.
    """
    table = summarise(scores, summary)
    placed = table[table.place.notna()]
    leaders = dict(placed.sort_values("place", kind="stable").groupby("problem").algorithm.first())
    sizes = _entrants(scores)
    untested = others + int(((sizes - 1) * (sizes - 2) // 2).sum())
    return _tested(scores, table, leaders, test, untested).assign(leader=table.problem.map(leaders))


def count_pairs(scores: Scores) -> int:
    """How many pairs of algorithms could be tested, over all problems."""
    sizes = _entrants(scores)
    return int((sizes * (sizes - 1) // 2).sum())


def _entrants(scores: Scores) -> pd.Series:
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
    p, a12, ahead, least = np.array([duel(*samples[row], test) if row in samples else Duel() for row in rows]).T
    p_holm, family = holm(p, others), int(np.count_nonzero(~np.isnan(p))) + others
    unlike = np.array([row in samples and not Sample.is_comparable(*samples[row]) for row in rows])
    verdict = np.select([unlike, np.isnan(p), p_holm > LEVEL, ahead > 0], [UNLIKE, "", UNDECIDED, BETTER], WORSE)
    # Bonferroni's level: the intervals then hold all together, and one holds 0 wherever no difference is shown.
    level = LEVEL / max(family, 1)
    shifts = [Shift() if np.isnan(p[row]) else shift(*samples[row], test, level, scores.better) for row in rows]
    table = pd.DataFrame(pairs, columns=["problem", "algorithm", "other"])
    table = table.assign(p=p, p_holm=p_holm, a12=a12, verdict=verdict).join(pd.DataFrame(shifts).add_prefix("shift_"))
    table.attrs = {"family": family, "least_p": np.where(np.isnan(p), 1, least).min()}
    return table


def room_left(table: pd.DataFrame) -> str:
    """A sentence on the largest difference that is allowed by those tests of a table that show none, if any."""
    shares = table.shift_share[table.verdict == UNDECIDED].dropna()
    return f" {still_allowed(allowance(shares.max()))}" if len(shares) else ""


def still_allowed(sizes: str) -> str:
    """The sentence that gives the sizes of the differences that are neither shown nor ruled out."""
    return f"Where no difference is shown, the data still allow one {sizes}."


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


def coverages(evidence: Evidence, first: Cell, second: Cell) -> tuple[pd.Series, pd.Series]:
    """The per cent of the other's set that each of two cells dominates, in each pair of runs of the same seed."""
    ours, theirs = (evidence.samples[cell].seed.reset_index() for cell in (first, second))
    pairs = ours.merge(theirs, on="seed")[["run_id_x", "run_id_y"]].to_numpy()
    sets, maximise = dict(evidence.sets(pairs.ravel())), evidence.records[first[1]].maximise

    def shares(ids: np.ndarray) -> pd.Series:
        return pd.Series([100 * coverage(sets[a], sets[b], maximise=maximise) for a, b in ids], dtype=float)

    return shares(pairs), shares(pairs[:, ::-1])


def cover(evidence: Evidence) -> pd.DataFrame:
    """Mean set coverage in per cent, both ways between the baseline and each other algorithm."""
    rows = []
    for algorithm, problem in evidence.samples:
        if algorithm != evidence.baseline and (base := (evidence.baseline, problem)) in evidence.samples:
            directions = (evidence.baseline, algorithm), (algorithm, evidence.baseline)
            for (first, second), shares in zip(
                directions, coverages(evidence, base, (algorithm, problem)), strict=True
            ):
                published = evidence.published((first, problem), f"coverage:{second}")
                rows.append((problem, first, second, shares.count(), shares.mean(), shares.std(), published))
    table = pd.DataFrame(rows, columns=["problem", "algorithm", "other", "pairs", "mean", "sd", "published"])
    return table.assign(difference=table["mean"] - table.published)
