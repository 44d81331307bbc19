"""The indicators that a study computes for every run, and the reference data that they are measured against.

To add an indicator, write its function in a new file in this folder, and add it to `IndicatorName` and `INDICATORS`.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from .hypervolume import affordable_hypervolume
from .igd import igd, igd_plus
from .normalisation import Normaliser
from .offset import offset, point_offsets

#: Stored with each run, and raised when a correction changes values, so that the earlier ones are computed again.
REVISION = 2
#: The default reference point lies beyond the front's worst values by this share of its ranges.
MARGIN = 0.1


@dataclass(frozen=True)
class ReferenceData:
    """The reference front and the hypervolume's reference point of one problem. Either is None if unknown."""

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
        """The indicator `name` of the points, or NaN where it is not defined."""
        return INDICATORS[name].measure(self, points)

    def scores(self, names: Iterable[str], points: np.ndarray) -> dict[str, float]:
        """Several indicators of the points. Where normalising changes nothing, each distance is computed once."""
        is_plain = self.normaliser is not None and self.normaliser.changes_nothing
        sources = {name: name.removesuffix("_norm") if is_plain else name for name in names}
        found = {source: self.score(source, points) for source in set(sources.values())}
        return {name: found[source] for name, source in sources.items()}

    @cached_property
    def normaliser(self) -> Normaliser | None:
        """Maps points to the scale on which the reference front spans 0 to 1."""
        return None if self.front is None else Normaliser(self.front)


IndicatorName = Literal["igd", "igd_plus", "hv", "offset", "igd_norm", "igd_plus_norm"]


class Indicator(NamedTuple):
    title: str
    better: Literal["lower", "higher", "nearer 0"]
    measure: Callable[[ReferenceData, np.ndarray], float]
    #: If the indicator is the mean of a value of each point, those values. All generations then take one pass.
    per_point: Callable[[ReferenceData, np.ndarray], np.ndarray] | None = None
    #: Whether a change of one objective's unit can change the order in which it ranks two fronts.
    depends_on_units: bool = False

    def loss(self, values: Any) -> Any:
        """The indicator's values, turned so that lower is better."""
        return {"lower": np.positive, "higher": np.negative, "nearer 0": np.abs}[self.better](values)


def _igd(data: ReferenceData, points: np.ndarray, plus: bool = False, normalised: bool = False) -> float:
    if (front := data.front) is None:
        return math.nan
    if normalised and data.normaliser:
        points, front = data.normaliser(points), data.normaliser.front
    return igd_plus(points, front, maximise=data.maximise) if plus else igd(points, front)


def _hypervolume(data: ReferenceData, points: np.ndarray) -> float:
    return math.nan if data.reference is None else affordable_hypervolume(points, data.reference, data.maximise)


#: The key is the name of the indicator's column in the results.
INDICATORS = {
    "igd": Indicator("IGD", "lower", _igd, depends_on_units=True),
    "igd_plus": Indicator("IGD+", "lower", partial(_igd, plus=True), depends_on_units=True),
    "hv": Indicator("Hypervolume", "higher", _hypervolume),
    "offset": Indicator(
        "Offset S",
        "nearer 0",
        lambda data, points: offset(points, maximise=data.maximise),
        lambda data, points: point_offsets(points, data.maximise),
        depends_on_units=True,
    ),
    "igd_norm": Indicator("Normalised IGD", "lower", partial(_igd, normalised=True)),
    "igd_plus_norm": Indicator("Normalised IGD+", "lower", partial(_igd, plus=True, normalised=True)),
}
