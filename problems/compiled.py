"""Objectives, constraints and repairs that are compiled, so that a search can call them without returning to Python."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from moealab.core.compiler import is_interpreted, kernel
from moealab.core.numba_internals.dispatcher import address_of
from moealab.core.numba_internals.intrinsics import call_address
from .repair import RepairGuide


class Routine(NamedTuple):
    """A kernel known by its address, with the numbers that it needs.

    Calling by address lets one compiled search serve every problem. Address 0 means that there is no such kernel.
    """

    address: int
    parameters: np.ndarray


class Routines(NamedTuple):
    """All that a search calls of a problem. Without `objectives` it leaves the repair to Python too."""

    objectives: Routine
    repair: Routine
    constraints: Routine
    values: np.ndarray  # scratch space for one point's constraints


@functools.lru_cache(maxsize=256)
def _address(dispatcher: Any, dtype: np.dtype, repairs: bool = False) -> int:
    vector = np.empty(1)
    return address_of(dispatcher, np.empty(1, dtype), vector, *((vector, True) if repairs else ()), vector)


class CompiledObjectives:
    """The `evaluate` of a `Problem`, made from a kernel `(x, f, parameters)` that fills `f` for one point.

    `dtype` is that of the problem. One that fills `f` with the values of constraints serves as its `constraints`.
    """

    def __init__(
        self, point: Callable[..., None], objectives: int, parameters: ArrayLike = (), dtype: DTypeLike = np.float64
    ) -> None:
        self.dtype = dtype
        self.point: Any = point
        self.objectives = objectives
        self.parameters = np.array(parameters, dtype=np.float64)

    def routine(self) -> Routine:
        """The kernel, compiled for this process."""
        return Routine(_address(self.point.dispatcher, np.dtype(self.dtype)), self.parameters)

    def __call__(self, X: np.ndarray) -> np.ndarray:
        """The objectives `(rows, objectives)` of the points `(rows, variables)`."""
        F = np.empty((len(X), self.objectives))
        evaluate_rows(self.routine(), np.array(X, dtype=self.dtype, order="C"), F, len(X))
        return F


class CompiledRepair:
    """The `repair` of a `Problem`, made from a kernel `(x, weights, ideal, summed, parameters)` that changes `x`.

    The kernel gets one row of a `RepairGuide`, and may use `parameters` as scratch space. It must leave `x` feasible: a
    compiled search does not look at the constraints again.
    """

    def __init__(self, point: Callable[..., None], parameters: ArrayLike, dtype: DTypeLike) -> None:
        self.point: Any = point
        self.parameters, self.dtype = np.array(parameters, dtype=np.float64), dtype

    def routine(self) -> Routine:
        """The kernel, compiled for this process."""
        return Routine(_address(self.point.dispatcher, np.dtype(self.dtype), repairs=True), self.parameters)

    def __call__(self, X: np.ndarray, guide: RepairGuide) -> np.ndarray:
        """The repaired points `(rows, variables)`."""
        points = np.array(X, dtype=self.dtype, order="C")
        weights, ideal = (np.array(part, dtype=np.float64, order="C") for part in (guide.weights, guide.ideal))
        repair_rows(
            self.routine(), points, RepairGuide(weights, ideal, np.array(guide.summed, dtype=bool)), len(points)
        )
        return points


def routines_of(problem: Any) -> Routines:
    """The kernels that are all there is to repairing and evaluating this problem's points, if there are such."""
    evaluate, repair, constraints = problem.evaluate, problem.repair, problem.constraints
    absent, no_room = Routine(0, np.empty(0)), np.empty(0)
    if isinstance(evaluate, CompiledObjectives) and evaluate.dtype == problem.dtype and not is_interpreted():
        if isinstance(repair, CompiledRepair) and repair.dtype == problem.dtype:
            return Routines(evaluate.routine(), repair.routine(), absent, no_room)
        if repair is None and constraints is None:
            return Routines(evaluate.routine(), absent, absent, no_room)
        if repair is None and isinstance(constraints, CompiledObjectives) and constraints.dtype == problem.dtype:
            return Routines(evaluate.routine(), absent, constraints.routine(), np.empty(constraints.objectives))
    return Routines(absent, absent, absent, no_room)


@kernel
def evaluate_rows(objectives: Routine, X: np.ndarray, F: np.ndarray, rows: int) -> None:
    """Fill the first `rows` rows of `F` with the objectives of those of `X`."""
    for row in range(rows):
        call_address(objectives.address, (X[row], F[row], objectives.parameters))


@kernel
def assess_rows(problem: Routines, X: np.ndarray, F: np.ndarray, V: np.ndarray, rows: int) -> None:
    """`evaluate_rows`, and the summed violations in `V`."""
    evaluate_rows(problem.objectives, X, F, rows)
    for row in range(rows):
        V[row] = 0.0
        if problem.constraints.address:
            call_address(problem.constraints.address, (X[row], problem.values, problem.constraints.parameters))
            for value in problem.values:
                V[row] += 0.0 if value <= 0 else value  # NaN is kept, and marks a failure


@kernel
def repair_rows(repair: Routine, X: np.ndarray, guide: RepairGuide, rows: int) -> None:
    """Repair the first `rows` rows of `X` in place."""
    for row in range(rows):
        call_address(
            repair.address, (X[row], guide.weights[row], guide.ideal[row], guide.summed[row], repair.parameters)
        )
