"""A problem: the user's own, or one that is shipped."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .errors import BadInput
from .guide import Guide

MOST_OBJECTIVES = 100
MOST_VARIABLES = 1_000_000


class Problem:
    """A multi-objective problem over a box, or over strings of bits.

    Args:
        evaluate: maps points `(rows, variables)` to their objectives `(rows, objectives)`.
        lower: each variable's least value.
        upper: each variable's greatest value.
        objectives: how many objectives there are.
        bits: in place of `lower` and `upper`, the length of a string of bits. The functions get them as 0.0 and 1.0.
        repair: maps candidates `(rows, variables)` and a guide to the points that are evaluated and kept in their
            place. `guide(F)` gives each row's objectives a value, less being better, to its candidate's subproblem.
        constraints: maps points to values `(rows, constraints)`; a point is feasible when all of its are at most 0.
        maximise: for each objective, or for all at once, whether more is better.
        integer: the indices of the variables that take whole values.
        vectorised: false if the functions take one point `(variables,)` a call.
        front: points of the true front in the objectives' own signs, or a function that returns them.
        name: the label in tables and figures.
        front_note: a sentence on what `front` is or lacks, shown before the run and in the report.

    >>> line = Problem(lambda X: np.column_stack([X[:, 0], 1 - X[:, 0]]), lower=[0], upper=[1], objectives=2)
    >>> line.assess(np.array([[0.25]]))
    (array([[0.25, 0.75]]), array([0.]))
    """

    def __init__(
        self,
        evaluate: Callable[[np.ndarray], ArrayLike],
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        objectives: int | None = None,
        *,
        bits: int | None = None,
        repair: Callable[[np.ndarray, Guide], ArrayLike] | None = None,
        constraints: Callable[[np.ndarray], ArrayLike] | None = None,
        maximise: bool | Sequence[bool] = False,
        integer: Sequence[int] = (),
        vectorised: bool = True,
        front: ArrayLike | Callable[[], ArrayLike] | None = None,
        name: str | None = None,
        front_note: str = "",
    ) -> None:
        if not callable(evaluate):
            raise BadInput(f"Problem(evaluate={evaluate!r}): must be a function.")
        if constraints is not None and not callable(constraints):
            raise BadInput(f"Problem(constraints={constraints!r}): must be one function that returns all of them.")
        if repair is not None and not callable(repair):
            raise BadInput(f"Problem(repair={repair!r}): must be a function of the candidates and a guide.")
        if not isinstance(objectives, int | np.integer) or not 2 <= objectives <= MOST_OBJECTIVES:
            raise BadInput(f"Problem(objectives={objectives!r}): must be a whole number from 2 to {MOST_OBJECTIVES}.")
        if name is not None and not (isinstance(name, str) and name.strip()):
            raise BadInput(f"Problem(name={name!r}): must be text.")
        self.evaluate = evaluate
        self.constraints = constraints
        self.objectives = int(objectives)
        self.repair = repair
        self.lower, self.upper = _box(lower, upper) if bits is None else _string(bits, lower, upper, integer)
        self.bits = None if bits is None else int(bits)
        self.maximise = _directions(maximise, self.objectives)
        self.integer = _whole_variables(integer, self.lower, self.upper)
        self.vectorised = vectorised
        self.name = name
        self.front_note = str(front_note)
        self._front = front

    def __repr__(self) -> str:
        return f"<Problem {self.name or 'without a name'}: {self.variables} variables, {self.objectives} objectives>"

    @property
    def variables(self) -> int:
        """The number of variables."""
        return len(self.lower)

    @property
    def dtype(self) -> np.dtype:
        """How a search holds the variables."""
        return np.dtype(np.uint8 if self.bits else np.float64)

    @property
    def signs(self) -> np.ndarray:
        """The factors that turn the objectives into ones to minimise, and back."""
        return np.where(self.maximise, -1.0, 1.0)

    @property
    def front(self) -> np.ndarray | None:
        """Points `(points, objectives)` of the true front, if it is known."""
        if self._front is None:
            return None
        if callable(self._front):
            self._front = self._front()
        front = _numbers("front", self._front)
        if front.ndim != 2 or front.shape[1] != self.objectives or len(front) == 0:
            raise BadInput(f"Problem(front=...) has the shape {front.shape}: expected (points, {self.objectives}).")
        return front

    def assess(self, X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The objectives `(rows, objectives)` in their own signs, and the summed constraint violations `(rows,)`."""
        F = self._apply("evaluate", self.evaluate, X)
        if F.shape != (len(X), self.objectives):
            raise self._wrong_shape("evaluate", F, X, self.objectives)
        if self.constraints is None:
            return F, np.zeros(len(X))
        G = self._apply("constraints", self.constraints, X)
        if G.ndim not in (1, 2) or len(G) != len(X):
            raise self._wrong_shape("constraints", G, X, "constraints")
        return F, np.maximum(G, 0).reshape(len(X), -1).sum(axis=1)

    def repaired(self, X: np.ndarray, guide: Guide) -> np.ndarray:
        """The points that the repair makes of the candidates `X`, each with its row of `guide`."""
        if self.repair is None:
            return X
        points = self._apply("repair", self.repair, X, guide)
        if points.shape != X.shape:
            raise self._wrong_shape("repair", points, X, self.variables)
        valid = (self.lower <= points) & (points <= self.upper)
        whole = slice(None) if self.bits else list(self.integer)
        valid[:, whole] &= points[:, whole] == np.floor(points[:, whole])
        for row, index in np.argwhere(~valid):
            kind = "whole number" if self.bits or index in self.integer else "number"
            raise BadInput(
                f"the problem's repair gave variable {index} the value {points[row, index]:g}: it must be a {kind} "
                f"from {self.lower[index]:g} to {self.upper[index]:g}."
            )
        return points.astype(self.dtype)

    def _apply(self, role: str, function: Callable[..., ArrayLike], X: np.ndarray, *guides: Guide) -> np.ndarray:
        # A copy, so that a function that writes to its argument harms nothing. Bytes would wrap round in arithmetic.
        X = X.astype(np.float64, order="C")
        values: Any
        if self.vectorised:
            values = function(X, *guides)
        else:
            values = [function(x, *(Guide(*(part[row] for part in g)) for g in guides)) for row, x in enumerate(X)]
        try:
            return np.array(values, dtype=np.float64, order="C")
        except (TypeError, ValueError) as error:
            raise BadInput(f"the problem's {role} did not return a table of numbers: {error}") from None

    def _wrong_shape(self, role: str, values: np.ndarray, X: np.ndarray, columns: int | str) -> BadInput:
        if not self.vectorised:
            return BadInput(f"the problem's {role} returned the shape {values.shape[1:]}: expected ({columns},).")
        return BadInput(
            f"the problem's {role} returned the shape {values.shape} for points of the shape {X.shape}: expected "
            f"({len(X)}, {columns}), a row for each point. Join the columns with numpy.column_stack, or pass "
            "vectorised=False if the function takes one point a call."
        )


def _numbers(key: str, values: Any) -> np.ndarray:
    try:
        array = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError):
        raise BadInput(f"Problem({key}=...): must hold numbers only.") from None
    if not np.isfinite(array).all():
        raise BadInput(f"Problem({key}=...): must hold finite numbers only.")
    return array


def _string(bits: int, lower: Any, upper: Any, integer: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
    if isinstance(bits, bool) or not isinstance(bits, int | np.integer) or not 1 <= bits <= MOST_VARIABLES:
        raise BadInput(f"Problem(bits={bits!r}): must be the length of the string, from 1 to {MOST_VARIABLES:,}.")
    if lower is not None or upper is not None or len(integer):
        raise BadInput(
            "Problem(bits=...) takes no lower, upper or integer. For bits among other variables, leave out bits and "
            "list them in integer, with the bounds 0 and 1."
        )
    return np.zeros(bits), np.ones(bits)


def _box(lower: ArrayLike | None, upper: ArrayLike | None) -> tuple[np.ndarray, np.ndarray]:
    if lower is None or upper is None:
        raise BadInput("Problem: give the bounds as lower and upper, or the length of a string of bits as bits.")
    low, high = _numbers("lower", lower), _numbers("upper", upper)
    if low.ndim != 1 or low.shape != high.shape or not 1 <= len(low) <= MOST_VARIABLES:
        raise BadInput(
            f"Problem(lower=..., upper=...) have the shapes {low.shape} and {high.shape}: each must be a list with "
            f"one number for each variable, of which there can be 1 to {MOST_VARIABLES:,}."
        )
    for index in np.flatnonzero(low > high):
        raise BadInput(f"Problem: variable {index} has lower={low[index]:g}, which is above upper={high[index]:g}.")
    return low, high


def _directions(maximise: bool | Sequence[bool], objectives: int) -> tuple[bool, ...]:
    flags = np.asarray(maximise)
    if flags.dtype != bool or flags.shape not in ((), (objectives,)):
        raise BadInput(f"Problem(maximise={maximise!r}): must be True, False, or a list of {objectives} of them.")
    return tuple(np.broadcast_to(flags, objectives).tolist())


def _whole_variables(integer: Sequence[int], lower: np.ndarray, upper: np.ndarray) -> tuple[int, ...]:
    indices = np.asarray(integer)
    if indices.size == 0:
        return ()
    if indices.ndim != 1 or indices.dtype.kind not in "iu" or indices.min() < 0 or indices.max() >= len(lower):
        raise BadInput(f"Problem(integer={integer!r}): must be a list of indices from 0 to {len(lower) - 1}.")
    for index in indices[np.ceil(lower[indices]) > np.floor(upper[indices])]:
        raise BadInput(f"Problem: variable {index} has no whole value from {lower[index]:g} to {upper[index]:g}.")
    return tuple(sorted(set(indices.tolist())))
