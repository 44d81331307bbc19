"""Two ways to normalise the objectives: a running estimate of their ranges, and NSGA-III's hyperplane.

The hyperplane is Algorithm 2 of Deb and Jain, with the safeguards of Blank, Deb and Roy, EMO 2019, 229-240.

The obvious running estimate, the population's worst value less the ideal one, fails in two ways. A zero
weight keeps a member that is far out in the objective it ignores, which inflates that range (ZDT4). And a population
that crowds into one corner has no range at all, which then holds it there (ZDT2). So the estimate reads a high
quantile, moves only part of the way each generation, and moves more slowly still while the range has collapsed.
"""

import math
from typing import NamedTuple

import numpy as np

from moealab.core.compiler import allocating_kernel, kernel
from .argsort import sort_rows
from .solutions import copy

QUANTILE = 0.9
RATE = 0.2
COLLAPSED = 0.1  # a range below this share of the estimate is followed at the slow rate
SLOW_RATE = 0.03
LEAST_RANGE = 1e-100
NORMALISE_HELP = "divide each objective by a running estimate of its range in the population"


class Scale(NamedTuple):
    """The factors by which the objectives are normalised."""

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


OFF_AXIS = 1e6  # the factor on the other objectives in the search for an extreme point
#: Below these, an objective counts as ideal in that search, and an intercept as none. They are absolute for an
#: objective whose range is 1 or more, and shares of a smaller range.
NEAR_IDEAL, NO_INTERCEPT = 1e-3, 1e-6
SINGULAR = 1e-12


class Hyperplane(NamedTuple):
    """NSGA-III's normalisation: the plane through the extreme points, and where it meets the axes."""

    ideal: np.ndarray
    worst: np.ndarray  # of all feasible solutions so far
    extremes: np.ndarray  # (objectives, objectives): a row for each axis, infinite until one is found
    intercepts: np.ndarray
    fixed: bool = False  # a preference has set the intercepts: one region of a front does not show them


def hyperplane(objectives: int) -> Hyperplane:
    """A `Hyperplane` that has seen no solution."""
    unknown = np.full(objectives, np.inf)
    return Hyperplane(unknown, -unknown, np.full((objectives, objectives), np.inf), np.ones(objectives))


@allocating_kernel
def fit_hyperplane(plane: Hyperplane, F: np.ndarray, feasible: np.ndarray, first: np.ndarray) -> None:
    """Bring the plane up to date. `feasible` lists the feasible rows of `F`, and `first` those of the first front."""
    m, intercepts = F.shape[1], plane.intercepts
    spans, units, known = np.empty(m), np.empty(m), np.empty((m + len(first), m))
    for i in range(m):
        for row in feasible:
            plane.ideal[i], plane.worst[i] = min(plane.ideal[i], F[row, i]), max(plane.worst[i], F[row, i])
        spans[i] = span(F, feasible, i, plane.ideal[i])
        units[i] = min(spans[i], 1.0)
    if plane.fixed:
        return
    for row in range(len(known)):
        copy(plane.extremes[row] if row < m else F[first[row - m]], known[row])
    system = np.ones((m, m + 1))
    for axis in range(m):
        copy(known[extreme(known, axis, plane.ideal, units)], plane.extremes[axis])
        for i in range(m):
            system[axis, i] = (plane.extremes[axis, i] - plane.ideal[i]) / (spans[i] or 1.0)
    is_valid = solve(system)
    for i in range(m):
        intercepts[i] = spans[i] / system[i, m]
        is_valid &= intercepts[i] > NO_INTERCEPT * units[i]
    for i in range(m):
        if is_valid:
            intercepts[i] = min(intercepts[i], plane.worst[i] - plane.ideal[i])
        else:
            intercepts[i] = span(F, first, i, plane.ideal[i])
        if intercepts[i] <= NO_INTERCEPT * units[i]:
            intercepts[i] = spans[i] or 1.0


@kernel
def span(F: np.ndarray, rows: np.ndarray, i: int, ideal: float) -> float:
    """How far the worst of these rows is from the ideal point in objective i."""
    widest = 0.0
    for row in rows:
        widest = max(widest, F[row, i] - ideal)
    return widest


@kernel
def extreme(F: np.ndarray, axis: int, ideal: np.ndarray, units: np.ndarray) -> int:
    """The row that minimises the achievement function of an axis."""
    best, least = len(F) - 1, np.inf
    for row in range(len(F)):
        value = 0.0
        for i in range(len(ideal)):
            excess = F[row, i] - ideal[i]
            if excess >= NEAR_IDEAL * units[i]:
                value = max(value, excess if i == axis else excess * OFF_AXIS)
        if value < least:
            best, least = row, value
    return best


@kernel
def solve(system: np.ndarray) -> bool:
    """Gauss-Jordan elimination of an augmented matrix, whose last column becomes the solution. False if singular."""
    m, largest = len(system), 0.0
    for column in range(m):
        pivot = column
        for row in range(column + 1, m):
            if abs(system[row, column]) > abs(system[pivot, column]):
                pivot = row
        divisor = system[pivot, column]
        largest = max(largest, abs(divisor))
        if not abs(divisor) > SINGULAR * largest:
            return False
        for k in range(column, m + 1):
            system[pivot, k], system[column, k] = system[column, k], system[pivot, k] / divisor
        for row in range(m):
            factor = system[row, column]
            if row != column:
                for k in range(column, m + 1):
                    system[row, k] -= factor * system[column, k]
    return True
