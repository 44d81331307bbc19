"""Tells the user when an algorithm compares objectives whose ranges are far apart."""

from collections.abc import Iterable, Mapping

import numpy as np

from moealab.analysis.indicators.normalisation import flat_objectives
from moealab.core.wording import FEW_NAMED
from moealab.store.manifest import CellRecord

#: Ranges that differ by more than this factor are pointed out.
MOST_RATIO = 10
#: Likewise for an algorithm that adapts to the ranges without `normalise`, as RVEA does.
MOST_ADAPTED_RATIO = 10_000


def scale_notices(cells: Iterable[CellRecord], fronts: Mapping[str, np.ndarray | None]) -> list[str]:
    """A line for each problem, by whose label `fronts` has its true or pooled front, that needs `normalise`."""
    exposed: dict[str, dict[str, float]] = {}
    for cell in cells:
        if cell.config.get("needs_like_ranges") or cell.config["algorithm"].get("normalise") is False:
            most = MOST_RATIO if cell.config.get("needs_like_ranges") else MOST_ADAPTED_RATIO
            exposed.setdefault(cell.problem, {})[cell.algorithm] = most
    lines = []
    for problem, limits in exposed.items():
        ratio = 1.0 if (front := fronts.get(problem)) is None else range_ratio(front)
        if labels := [label for label, most in limits.items() if ratio > most]:
            who = ", ".join(labels) if len(labels) <= FEW_NAMED else f"{len(labels)} of the algorithms"
            lines.append(
                f"{problem}: the objectives' ranges on the front differ by a factor of {_rounded(ratio)}, "
                f"so the widest will outweigh the others in {who}. Set algorithm.normalise=true."
            )
    return lines


def range_ratio(front: np.ndarray) -> float:
    """Of the widest range to the narrowest. An objective that is constant, but for rounding, has none."""
    ranges = np.ptp(front, axis=0)[~flat_objectives(front)]
    return float(ranges.max()) / float(ranges.min()) if len(ranges) else 1.0


def _rounded(ratio: float) -> str:
    return f"{float(f'{ratio:.2g}'):,.0f}" if ratio < 1e12 else f"{ratio:.2g}"
