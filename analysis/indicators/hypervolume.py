"""The hypervolume: exact where that is quick, and otherwise an estimate."""

import math

import moocore
import numpy as np
from numpy.typing import ArrayLike

from .hypervolume_estimate import STANDARD_ERROR, log_volume
from .normalisation import Directions, signs_of

#: The exact hypervolume's cost grows exponentially with the objectives.
MOST_EXACT_OBJECTIVES = 6
MOST_ESTIMATED_OBJECTIVES = 31
#: By number of objectives: in a study, larger fronts get the estimate too, as the exact value would take many seconds.
MOST_EXACT_POINTS = {4: 100_000, 5: 10_000, 6: 1_000}
ESTIMATE = f"an estimate with a standard error of at most {STANDARD_ERROR:.2%}"
#: Products of a few values below this cannot overflow, and what they lose by underflow is below 1e-150.
SAFE_SIZE = 1e30


def hypervolume(points: ArrayLike, reference: ArrayLike, *, maximise: Directions = False) -> float:
    """The volume that `points` `(points, objectives)` dominate, up to the point `reference`. Higher is better.

    It is exact for up to 6 objectives. For up to 31 it is a deterministic estimate with a standard error of at most
    0.15%, and for more it is NaN. `maximise` says, for all objectives or for each, whether more is better.

    >>> hypervolume([[1, 2], [2, 1]], [3, 3])
    3.0
    """
    rows = np.atleast_2d(np.asarray(points, dtype=np.float64))
    return _volume(rows, reference, maximise, rows.shape[1] > MOST_EXACT_OBJECTIVES)


def is_estimated(points: int, objectives: int) -> bool:
    """Whether a study estimates the hypervolume of a set of this size."""
    return objectives > MOST_EXACT_OBJECTIVES or points > MOST_EXACT_POINTS.get(objectives, math.inf)


def affordable_hypervolume(points: np.ndarray, reference: np.ndarray, maximise: Directions = False) -> float:
    """The hypervolume as a study computes it: large fronts get the estimate, so that it takes seconds at most."""
    return _volume(points, reference, maximise, is_estimated(*points.shape))


def _volume(points: np.ndarray, reference: ArrayLike, maximise: Directions, estimated: bool) -> float:
    if max(np.size(reference), points.shape[1]) > MOST_ESTIMATED_OBJECTIVES:
        return math.nan
    if not points.size:
        return 0.0
    if np.size(reference) not in (1, points.shape[1]):
        raise ValueError(f"the points have {points.shape[1]} objectives, and the reference point {np.size(reference)}")
    signs = signs_of(maximise)
    if not estimated and max(np.abs(points).max(), np.abs(reference).max()) < SAFE_SIZE:
        volume = moocore.hypervolume(points, reference, maximise=maximise)
        if volume > SAFE_SIZE**-3:
            return float(volume)
    return _in_any_units(points * signs, np.broadcast_to(np.ravel(reference) * signs, points.shape[1]), estimated)


def _in_any_units(points: np.ndarray, corner: np.ndarray, estimated: bool) -> float:
    """The hypervolume of minimised objectives, rescaled so that only the result itself can overflow or underflow."""
    if not len(inside := points[(points < corner).all(axis=1)]):
        return 0.0
    sizes = np.maximum(np.abs(inside).max(axis=0), np.abs(corner))
    if np.isinf(sizes).any():
        return math.inf
    # Powers of two change no digit. Without them, a product of some sides could overflow though the volume does not.
    powers = np.frexp(sizes)[1]
    inside, corner = np.ldexp(inside, -powers), np.ldexp(corner, -powers)
    if estimated:
        twos = log_volume(corner - inside) / math.log(2)
        volume, power = 2 ** (twos % 1), powers.sum() + math.floor(twos)
    else:
        volume, power = moocore.hypervolume(inside, corner), powers.sum()
    with np.errstate(over="ignore", under="ignore"):
        return float(np.ldexp(volume, power))
