"""Quality indicators of a set of points `(points, objectives)`.

Objectives keep their own signs; `maximise` says for each, or for all, whether more is better.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from .distances import Directions, Normaliser, igd, igd_norm, igd_plus, igd_plus_norm, signs_of
from .hypervolumes import affordable_hypervolume, hypervolume, is_estimated

__all__ = [
    "INDICATORS",
    "REVISION",
    "Indicator",
    "ReferenceData",
    "coverage",
    "hypervolume",
    "igd",
    "igd_norm",
    "igd_plus",
    "igd_plus_norm",
    "is_estimated",
    "offset",
]

#: Stored with each run, and raised when a correction changes values, so that the earlier ones are computed again.
REVISION = 2
#: The default reference point lies beyond the front's worst values by this share of its ranges.
MARGIN = 0.1
#: With more pairs of points than these, coverage stops looking at every pair.
MOST_COVERAGE_PAIRS = 2**16


def coverage(first: ArrayLike, second: ArrayLike, *, maximise: Directions = False) -> float:
    """C(first, second): the share of `second` that some point of `first` dominates. An equal point does not.

    NaN if `second` is empty.

    >>> coverage([[1, 1]], [[1, 1], [1, 2], [0, 5], [3, 3]])
    0.5
    """
    if not np.size(second):
        return math.nan
    if not np.size(first):
        return 0.0
    signs = signs_of(maximise)
    A, B = (np.ascontiguousarray((np.asarray(points) * signs).T) for points in (first, second))
    return _count_dominated(A, B) / B.shape[1]


def _count_dominated(A: np.ndarray, B: np.ndarray) -> int:
    """How many columns of B a column of A dominates. B is halved, and each half meets only those that could."""
    A = A.compress((np.fmax.reduce(B, axis=1, keepdims=True) >= A).all(axis=0), axis=1)
    if A.shape[1] * B.shape[1] > MOST_COVERAGE_PAIRS and B.shape[1] > 1:
        order = np.argsort(B[np.ptp(B / 2, axis=1).argmax()])
        return sum(_count_dominated(A, B.take(half, axis=1)) for half in np.array_split(order, 2))
    no_worse, better = np.ones((B.shape[1], A.shape[1]), dtype=bool), np.zeros((B.shape[1], A.shape[1]), dtype=bool)
    for ours, theirs in zip(A, B, strict=True):
        no_worse &= ours <= theirs[:, None]
        better |= ours < theirs[:, None]
    return int((no_worse & better).any(axis=1).sum())


def offset(points: ArrayLike, *, maximise: Directions = False) -> float:
    """Michalak's S: where a two-objective set lies across the diagonal, as the mean of (f2 - f1) / sqrt(2).

    It is above 0 if the set leans to the end where the first objective is best. NaN for an empty set, and for any
    other number of objectives.

    >>> round(offset([[0, 2], [1, 1]]), 4)
    0.7071
    """
    if not np.size(points):
        return math.nan
    rows = np.asarray(points, dtype=np.float64)
    shrink = 2.0**-64 if np.abs(rows).max() > 1e280 else 1.0  # or else a difference or the sum could overflow
    return float(_offsets(rows * shrink, maximise).mean()) / shrink


def _offsets(points: np.ndarray, maximise: Directions) -> np.ndarray:
    if points.shape[1] != 2:
        return np.full(len(points), np.nan)
    first, second = (points * signs_of(maximise)).T
    return (second - first) / math.sqrt(2)


@dataclass(frozen=True)
class ReferenceData:
    """What all runs on one problem are measured against. What is not known is None."""

    maximise: tuple[bool, ...]
    front: np.ndarray | None
    reference: np.ndarray | None

    @classmethod
    def of(cls, maximise: Sequence[bool], front: np.ndarray | None, reference: ArrayLike | None = None) -> Self:
        """With no `reference` given, it lies a tenth of the front's range beyond its worst value in each objective."""
        if reference is None and front is not None:
            low, high = front.min(axis=0), front.max(axis=0)
            margin = MARGIN * np.where(high > low, high - low, np.maximum(np.abs(high), 1))
            reference = np.where(maximise, low - margin, high + margin)
        return cls(tuple(maximise), front, None if reference is None else np.asarray(reference, dtype=np.float64))

    def score(self, name: str, points: np.ndarray) -> float:
        """The indicator `name` of a set, or NaN where it is not defined."""
        return INDICATORS[name].measure(self, points)

    def scores(self, names: Iterable[str], points: np.ndarray) -> dict[str, float]:
        """Several indicators of a set. Where normalising changes nothing, each distance is computed once."""
        is_plain = self.normaliser is not None and self.normaliser.changes_nothing
        sources = {name: name.removesuffix("_norm") if is_plain else name for name in names}
        found = {source: self.score(source, points) for source in set(sources.values())}
        return {name: found[source] for name, source in sources.items()}

    @cached_property
    def normaliser(self) -> Normaliser | None:
        """For the normalised distances."""
        return None if self.front is None else Normaliser(self.front)


class Indicator(NamedTuple):
    title: str
    better: Literal["lower", "higher", "nearer 0"]
    measure: Callable[[ReferenceData, np.ndarray], float]
    #: If the indicator is the mean of a value of each point, those values. All generations then take one pass.
    of_each: Callable[[ReferenceData, np.ndarray], np.ndarray] | None = None
    #: Whether a change of one objective's unit can change the order in which it puts two sets.
    depends_on_units: bool = False

    def loss(self, values: Any) -> Any:
        """Its values as something to minimise."""
        return {"lower": np.positive, "higher": np.negative, "nearer 0": np.abs}[self.better](values)


def _igd(against: ReferenceData, points: np.ndarray) -> float:
    return math.nan if against.front is None else igd(points, against.front)


def _igd_plus(against: ReferenceData, points: np.ndarray) -> float:
    return math.nan if against.front is None else igd_plus(points, against.front, maximise=against.maximise)


def _igd_norm(against: ReferenceData, points: np.ndarray) -> float:
    normalise = against.normaliser
    return math.nan if normalise is None else igd(normalise(points), normalise.front)


def _igd_plus_norm(against: ReferenceData, points: np.ndarray) -> float:
    normalise = against.normaliser
    return math.nan if normalise is None else igd_plus(normalise(points), normalise.front, maximise=against.maximise)


def _hypervolume(against: ReferenceData, points: np.ndarray) -> float:
    if against.reference is None:
        return math.nan
    return affordable_hypervolume(points, against.reference, against.maximise)


#: By the name of their column.
INDICATORS = {
    "igd": Indicator("IGD", "lower", _igd, depends_on_units=True),
    "igd_plus": Indicator("IGD+", "lower", _igd_plus, depends_on_units=True),
    "hv": Indicator("Hypervolume", "higher", _hypervolume),
    "offset": Indicator(
        "Offset S",
        "nearer 0",
        lambda against, points: offset(points, maximise=against.maximise),
        lambda against, points: _offsets(points, against.maximise),
        depends_on_units=True,
    ),
    "igd_norm": Indicator("Normalised IGD", "lower", _igd_norm),
    "igd_plus_norm": Indicator("Normalised IGD+", "lower", _igd_plus_norm),
}
