"""Objectives that are compiled, so that a search can call them without returning to Python."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.extending import intrinsic

from .compiler import kernel
from .problem import Problem


class Routine(NamedTuple):
    """A kernel known by its address, with the numbers that it needs.

    Calling by address lets one compiled search serve every problem. Address 0 means that there is no such kernel.
    """

    address: int
    parameters: np.ndarray


class CompiledObjectives:
    """The `evaluate` of a `Problem`, made from a kernel `(x, f, parameters)` that fills `f` for one point."""

    def __init__(self, point: Callable[..., None], objectives: int, parameters: Sequence[float] = ()) -> None:
        self.point: Any = point
        self.objectives = objectives
        self.parameters = np.array(parameters, dtype=np.float64)

    def routine(self) -> Routine:
        """The kernel, compiled for this process."""
        signature = (numba.float64[::1],) * 3
        self.point.compile(signature)
        built = self.point.overloads[signature]
        return Routine(built.library.get_pointer_to_function(built.fndesc.llvm_func_name), self.parameters)

    def __call__(self, X: np.ndarray) -> np.ndarray:
        """The objectives `(rows, objectives)` of the points `(rows, variables)`."""
        F = np.empty((len(X), self.objectives))
        evaluate_rows(self.routine(), np.array(X, dtype=np.float64, order="C"), F, len(X))
        return F


def routine_of(problem: Problem) -> Routine:
    """The kernel that is all there is to evaluating this problem, if there is one."""
    if isinstance(problem.evaluate, CompiledObjectives) and problem.constraints is None:
        return problem.evaluate.routine()
    return Routine(0, np.empty(0))


@intrinsic
def call(_: Any, address: Any, arguments: Any) -> Any:
    """Call the kernel at `address`. It returns nothing, and was compiled for exactly these types of argument."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        types = tuple(arguments)
        pointer = builder.inttoptr(values[0], context.call_conv.get_function_type(numba.none, types).as_pointer())
        unpacked = [builder.extract_value(values[1], index) for index in range(len(types))]
        context.call_conv.call_function(builder, pointer, numba.none, types, unpacked)
        return context.get_dummy_value()

    return numba.none(address, arguments), generate


@kernel
def evaluate_rows(objectives: Routine, X: np.ndarray, F: np.ndarray, rows: int) -> None:
    """Fill the first `rows` rows of `F` with the objectives of those of `X`."""
    for row in range(rows):
        call(objectives.address, (X[row], F[row], objectives.parameters))
