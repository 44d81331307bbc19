"""R-HV and R-IGD, the indicators for preference-based search (Li, Deb and Yao, IEEE TEVC 22(6), 2018)."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import moocore
import numpy as np
from numpy.typing import ArrayLike

from .hypervolume import affordable_hypervolume
from .igd import igd
from .normalisation import Directions, signs_of

#: The worst point z^w lies this far beyond the aspiration in each objective.
WORST = 2.0


class RegionalScore(NamedTuple):
    """Both are NaN for a set that the others dominate entirely, and `r_igd` also without a front."""

    r_hv: float
    r_igd: float


def r_metrics(
    sets: Sequence[ArrayLike],
    aspiration: ArrayLike,
    front: ArrayLike | None = None,
    *,
    width: float = 0.2,
    scale: ArrayLike = 1.0,
    maximise: Directions = False,
) -> list[RegionalScore]:
    """R-HV and R-IGD of each of `sets`: how well its points `(points, objectives)` cover the region of interest.

    `aspiration` is the decision maker's reference point, and R-IGD needs the true `front`. Points that another set
    dominates are removed, so each score depends on all the sets. Only points within a cube of side `width` (the paper's
    Delta) around a set's best point count. `width` and the scores are in objectives divided by `scale`.

    >>> r_metrics([[[0.5, 1.0]], [[3.0, 3.0]]], aspiration=[0, 0])
    [RegionalScore(r_hv=1.0, r_igd=nan), RegionalScore(r_hv=nan, r_igd=nan)]
    """
    centre = np.asarray(aspiration, dtype=np.float64)

    def relative(points: ArrayLike) -> np.ndarray:
        return (np.reshape(points, (-1, len(centre))) - centre) * signs_of(maximise) / np.asarray(scale)

    parts = [relative(points) for points in sets]
    pool = np.concatenate(parts)
    survives = moocore.is_nondominated(pool, keep_weakly=True) if len(pool) else np.zeros(0, dtype=bool)
    target = None if front is None else _near_pivot(relative(front), width)[0]
    scores = []
    for points, kept in zip(parts, np.split(survives, np.cumsum([len(part) for part in parts])[:-1]), strict=True):
        if not kept.any():
            scores.append(RegionalScore(math.nan, math.nan))
            continue
        near, pivot = _near_pivot(points[kept], width)
        moved = near + (pivot.max() - pivot)  # the pivot goes to the line from the aspiration to the worst point
        volume = affordable_hypervolume(moved, np.full(len(centre), WORST))
        scores.append(RegionalScore(volume, math.nan if target is None else igd(moved, target)))
    return scores


def _near_pivot(points: np.ndarray, width: float) -> tuple[np.ndarray, np.ndarray]:
    """The points round the one that best achieves the aspiration, and that one."""
    pivot = points[points.max(axis=1).argmin()]
    return points[(np.abs(points - pivot) <= width / 2).all(axis=1)], pivot
