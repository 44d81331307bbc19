"""A running estimate of each objective's range, for algorithms whose result would depend on the objectives' units.

The obvious estimate, the population's worst value less the ideal one, fails in two ways. A subproblem with a zero
weight keeps a member that is far out in the objective it ignores, which inflates that range (ZDT4). And a population
that crowds into one corner has no range at all, which then holds it there (ZDT2). So the estimate reads a high
quantile, moves only part of the way each generation, and moves more slowly still while the range has collapsed.
"""

import math
from typing import NamedTuple

import numpy as np

from moealab.core.compiler import allocating_kernel
from .argsort import sort_rows

QUANTILE = 0.9
RATE = 0.2
COLLAPSED = 0.1  # a range below this share of the estimate is followed at the slow rate
SLOW_RATE = 0.03
LEAST_RANGE = 1e-100
NORMALISE_HELP = "divide each objective by a running estimate of its range in the population"


class Scale(NamedTuple):
    factors: np.ndarray  # on each objective: 1, or the inverse of its range
    follows: bool  # whether `rescale` is to keep them up to date


class Ranges(NamedTuple):
    """What is known beforehand of the objectives, as ones to minimise. If they are `fixed`, the search keeps them."""

    ideal: np.ndarray  # infinite if it is unknown
    span: np.ndarray  # 1 if it is unknown
    fixed: bool
    reference: np.ndarray | None = None  # a point to measure from in place of the ideal point

    def scale(self, normalise: bool) -> Scale:
        """The scale with which a run starts."""
        return Scale(1 / self.span if normalise else np.ones(len(self.span)), normalise and not self.fixed)

    def impose(self, ideal: np.ndarray, scale: np.ndarray) -> None:
        """Bring a run's ideal point and scale into line with what is known."""
        scale[:] = 1 / self.span
        ideal[:] = np.minimum(ideal, self.ideal) if self.reference is None else self.reference


@allocating_kernel
def rescale(scale: np.ndarray, ideal: np.ndarray, F: np.ndarray, afresh: bool) -> None:
    """Move `scale`, the inverse of each range, towards what `F` shows; with `afresh`, all the way."""
    rows, valid = np.empty(len(F), dtype=np.int64), 0
    for row in range(len(F)):
        rows[valid] = row
        valid += F[row, 0] < np.inf
    if valid == 0:
        return
    column = np.empty((len(F), 1))
    for i in range(len(scale)):
        for row in range(len(F)):
            column[row, 0] = F[row, i]
        sort_rows(column, rows[:valid])
        seen = column[rows[math.ceil(QUANTILE * (valid - 1))], 0] - ideal[i]
        estimate = 1 / scale[i]
        estimate = (
            seen if afresh else estimate + (RATE if seen > COLLAPSED * estimate else SLOW_RATE) * (seen - estimate)
        )
        if estimate > LEAST_RANGE:
            scale[i] = 1 / estimate
