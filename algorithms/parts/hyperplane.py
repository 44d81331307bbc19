"""NSGA-III's scale for each objective: where the plane through the extreme points meets its axis.

Algorithm 2 of Deb and Jain, with the safeguards of Blank, Deb and Roy, EMO 2019, 229-240.
"""

from typing import NamedTuple

import numpy as np

from moealab.core.compiler import allocating_kernel, kernel
from .solutions import copy

OFF_AXIS = 1e6  # the factor on the other objectives in the search for an extreme point
#: Below these, an objective counts as ideal in that search, and an intercept as none. They are absolute for an
#: objective whose range is 1 or more, and shares of a smaller range.
NEAR_IDEAL, NO_INTERCEPT = 1e-3, 1e-6
SINGULAR = 1e-12


class Hyperplane(NamedTuple):
    ideal: np.ndarray
    worst: np.ndarray  # of all feasible solutions so far
    extremes: np.ndarray  # (objectives, objectives): a row for each axis, infinite until one is found
    intercepts: np.ndarray
    fixed: bool = False  # a preference has set the intercepts: one region of a front does not show them


def hyperplane(objectives: int) -> Hyperplane:
    """One that has seen no solution."""
    unknown = np.full(objectives, np.inf)
    return Hyperplane(unknown, -unknown, np.full((objectives, objectives), np.inf), np.ones(objectives))


@allocating_kernel
def fit(plane: Hyperplane, F: np.ndarray, feasible: np.ndarray, first: np.ndarray) -> None:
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
