"""A running estimate of each objective's range, for algorithms whose result would depend on the objectives' units.

The obvious estimate, the population's worst value less the ideal one, fails in two ways. A subproblem with a zero
weight keeps a member that is far out in the objective it ignores, which inflates that range (ZDT4). And a population
that crowds into one corner has no range at all, which then holds it there (ZDT2). So the estimate reads a high
quantile, moves only part of the way each generation, and moves more slowly still while the range has collapsed.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from moealab.core.compiler import allocating_kernel
from moealab.core.settings import setting
from .algorithm import Algorithm
from .argsort import sort_rows

QUANTILE = 0.9
RATE = 0.2
COLLAPSED = 0.1  # a range below this share of the estimate is followed at the slow rate
SLOW_RATE = 0.03
LEAST_RANGE = 1e-100


class Scale(NamedTuple):
    factors: np.ndarray  # on each objective: 1, or the inverse of its range
    follows: bool  # whether `rescale` is to keep them up to date


@dataclass(frozen=True)
class Normalising(Algorithm):
    """An algorithm that compares objectives with each other."""

    normalise: bool = setting(False, "divide each objective by a running estimate of its range in the population")

    @property
    def needs_like_ranges(self) -> bool:
        return not self.normalise

    def scale(self, span: np.ndarray, fixed: bool) -> Scale:
        """The scale at the start, given the ranges of a frame. Those that a preference has fixed are kept."""
        return Scale(1 / span if self.normalise else np.ones(len(span)), self.normalise and not fixed)


@allocating_kernel
def rescale(scale: np.ndarray, ideal: np.ndarray, F: np.ndarray, afresh: bool) -> None:
    """Move `scale`, the inverse of each range, towards what `F` shows; with `afresh`, all the way."""
    rows, sound = np.empty(len(F), dtype=np.int64), 0
    for row in range(len(F)):
        rows[sound] = row
        sound += F[row, 0] < np.inf
    if sound == 0:
        return
    column = np.empty((len(F), 1))
    for i in range(len(scale)):
        for row in range(len(F)):
            column[row, 0] = F[row, i]
        sort_rows(column, rows[:sound])
        seen = column[rows[math.ceil(QUANTILE * (sound - 1))], 0] - ideal[i]
        estimate = 1 / scale[i]
        estimate = (
            seen if afresh else estimate + (RATE if seen > COLLAPSED * estimate else SLOW_RATE) * (seen - estimate)
        )
        if estimate > LEAST_RANGE:
            scale[i] = 1 / estimate
