"""Tells the user when an algorithm compares objectives whose ranges are far apart."""

from collections.abc import Iterable, Mapping

import numpy as np

from .folder import CellRecord

#: Ranges that differ by more than this factor are pointed out.
MOST_RATIO = 10
MOST_NAMED = 3


def scale_notices(cells: Iterable[CellRecord], fronts: Mapping[str, np.ndarray | None]) -> list[str]:
    """A line for each problem, by whose label `fronts` has its true or pooled front, that needs `normalise`."""
    exposed: dict[str, list[str]] = {}
    for cell in cells:
        if cell.config.get("needs_like_ranges"):
            exposed.setdefault(cell.problem, []).append(cell.algorithm)
    lines = []
    for problem, labels in exposed.items():
        if (front := fronts.get(problem)) is not None and (ratio := range_ratio(front)) > MOST_RATIO:
            who = ", ".join(labels) if len(labels) <= MOST_NAMED else f"{len(labels)} of the algorithms"
            lines.append(
                f"{problem}: the objectives' ranges on the front differ by a factor of {float(f'{ratio:.2g}'):,.0f}, "
                f"so the widest will outweigh the others in {who}. Set algorithm.normalise=true."
            )
    return lines


def range_ratio(front: np.ndarray) -> float:
    """Of the widest range to the narrowest. An objective that is constant, but for rounding, has none."""
    ranges = np.ptp(front, axis=0)
    ranges = ranges[ranges > 1e-12 * np.abs(front).max(axis=0)]
    return float(ranges.max() / ranges.min()) if len(ranges) else 1.0
