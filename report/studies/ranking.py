"""Algorithms ranked over all problems, and held against a paper's table, by the first indicator."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from moealab.analysis.indicators.registry import INDICATORS
from moealab.analysis.statistics import LEVEL
from moealab.report.comparisons import compare
from moealab.report.evidence import Evidence

#: A mean that is worse than the published one by more than this share of it is pointed out.
TOLERANCE = 0.02
#: A published mark is a number: 1 if the baseline was the better.
MARKS = {1.0: "+", 0.0: "≈", -1.0: "−"}


def standings(evidence: Evidence) -> pd.DataFrame:
    """`compare`, by means and the rank-sum test, with how each mean stands to the published figures.

    `shortfall` is the share by which it is worse than its own published mean, and `reaches` says whether it is as good
    as the best published mean of the problem. `mark` is the test from the baseline's side, without correction.
    """
    name, indicator = evidence.primary, INDICATORS[evidence.primary]
    data = compare(evidence.scores(name), evidence.baseline)
    # A mean over only the runs that found something does not compete with one over all.
    loss = indicator.loss(data["mean"]).where(data["empty"] + data.failed == 0, np.inf)
    printed = indicator.loss(data.published)
    best_printed = printed.groupby(data.problem).transform("min")
    return data.assign(
        variance=data.sd**2,
        mark=np.select([data.p.isna(), data.p > LEVEL, data.a12 < 0.5], ["", "≈", "+"], "−"),
        published_variance=[evidence.published(cell, f"{name}_variance") for cell in evidence.cells],
        published_mark=[MARKS.get(evidence.published(cell, f"{name}_mark"), "") for cell in evidence.cells],
        published_place=printed.groupby(data.problem).rank(),
        shortfall=(loss - printed) / printed.abs(),
        reaches=loss <= best_printed,
    )


class Agreement(NamedTuple):
    """How our means agree with the published ones. A count that shuffled labels would reach too shows nothing."""

    near: float  # means within the tolerance, either way
    no_worse: float  # means that are better, or within it
    same_best: float  # problems on which the best of the paper's algorithms is the paper's best


def agreement(compared: pd.DataFrame, indicator: str) -> tuple[Agreement, Agreement]:
    """From the `standings` that have a published mean: as it is, and on average with each problem's labels shuffled."""
    loss, counts = INDICATORS[indicator].loss, np.zeros((2, 3))
    for _, rows in compared.groupby("problem"):
        printed = loss(rows.published.to_numpy())
        ours = np.where(np.isinf(rows.shortfall), np.inf, loss(rows["mean"].to_numpy()))
        # Each of our means against each published one. The diagonal has the true labels.
        excess, allowed = ours[:, None] - printed, TOLERANCE * np.abs(printed)
        is_best = np.outer(np.arange(len(ours)) == ours.argmin(), printed == printed.min())
        for column, met in enumerate((np.abs(excess) <= allowed, excess <= allowed, is_best)):
            counts[:, column] += met.trace(), met.sum() / len(met)
    return Agreement(*counts[0]), Agreement(*counts[1])
