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

from .hypervolume import affordable_hypervolume
from .igd import igd, igd_plus
from .normalisation import Normaliser
from .offset import _offsets, offset

#: Stored with each run, and raised when a correction changes values, so that the earlier ones are computed again.
REVISION = 2
#: The default reference point lies beyond the front's worst values by this share of its ranges.
MARGIN = 0.1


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
    per_point: Callable[[ReferenceData, np.ndarray], np.ndarray] | None = None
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
