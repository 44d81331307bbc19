"""The inverted generational distances IGD and IGD+, plain and normalised."""

import math

import moocore
import numpy as np
from numpy.typing import ArrayLike

from .normalisation import Directions, Normaliser, signs_of

#: With more pairs of points than these, IGD stops looking at every pair.
MOST_PAIRS = 2**20
#: Below this, a mean distance may have lost squares that were too small for a double, and is computed without them.
LEAST_SQUARABLE = 1e-100


def igd(points: ArrayLike, front: ArrayLike) -> float:
    """The inverted generational distance: the mean distance from a point of `front` to the nearest of `points`.

    Both are arrays `(points, objectives)`, and lower is better. Zhang and Li call it the D-metric. The result is NaN if
    `points` is empty or any value is NaN.

    >>> igd([[0, 1]], [[0, 1], [3, 5]])
    2.5
    """
    if _lacks_values(A := _rows(points), B := _rows(front)):
        return math.nan
    if len(A) * len(B) <= MOST_PAIRS or not (np.isfinite(A).all() and np.isfinite(B).all()):
        distance = moocore.igd(A, B)
    else:
        from scipy.spatial import KDTree

        distance = KDTree(A, leafsize=32, balanced_tree=False).query(B)[0].mean()
    return float(distance) if _is_accurate(distance, A, B) else _without_squares(A, B, -math.inf)


def igd_plus(points: ArrayLike, front: ArrayLike, *, maximise: Directions = False) -> float:
    """IGD+: like `igd`, but a distance counts only the objectives in which the point is worse than the front's.

    See Ishibuchi, Masuda, Tanigaki and Nojima, 2015. `maximise` says, for all objectives or each, if more is better.

    >>> igd_plus([[1, 1]], [[0, 3]])
    1.0
    """
    signs = signs_of(maximise)
    if _lacks_values(A := _rows(points), B := _rows(front)):
        return math.nan
    distance = moocore.igd_plus(A, B, maximise=maximise)
    return float(distance) if _is_accurate(distance, A, B) else _without_squares(A * signs, B * signs, 0)


def igd_norm(points: ArrayLike, front: ArrayLike) -> float:
    """`igd` with each objective divided by the range of `front` in it, so that the result does not depend on units.

    >>> igd_norm([[0, 1]], [[0, 1], [1024, 0]]) == igd([[0, 1]], [[0, 1], [1, 0]])
    True
    """
    return igd(*_normalised(points, front)) if np.size(points) else math.nan


def igd_plus_norm(points: ArrayLike, front: ArrayLike, *, maximise: Directions = False) -> float:
    """`igd_plus` with each objective divided by the range of `front`, so that the result does not depend on units.

    >>> igd_plus_norm([[0, 1]], [[0, 1], [1024, 0]])
    0.5
    """
    return igd_plus(*_normalised(points, front), maximise=maximise) if np.size(points) else math.nan


def _rows(points: ArrayLike) -> np.ndarray:
    return np.atleast_2d(np.asarray(points, dtype=np.float64))


def _lacks_values(A: np.ndarray, B: np.ndarray) -> bool:
    """Whether A is empty or a value is NaN, which moocore would take for a distance of 0."""
    return not A.size or math.isnan(A.min()) or math.isnan(B.min(initial=0))


def _normalised(points: ArrayLike, front: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    normalise = Normaliser(_rows(front))
    return normalise(_rows(points)), normalise.front


def _is_accurate(distance: float, A: np.ndarray, B: np.ndarray) -> bool:
    """Whether a mean distance that was computed from squares cannot have suffered from their overflow or underflow."""
    return LEAST_SQUARABLE < distance < 1 / LEAST_SQUARABLE or not (np.isfinite(A).all() and np.isfinite(B).all())


def _without_squares(A: np.ndarray, B: np.ndarray, least_gap: float) -> float:
    """A slow IGD that is right for any finite values. A gap in one objective counts as at least `least_gap`."""
    shrink = 2.0**-8 if max(np.abs(A).max(), np.abs(B).max()) > 1e300 else 1.0
    A, B, nearest = A * shrink, B * shrink, []
    for some in np.array_split(B, min(len(B), 1 + len(A) * len(B) // MOST_PAIRS)):
        distances = np.zeros((len(some), len(A)))
        for ours, theirs in zip(A.T, some.T, strict=True):
            np.hypot(distances, np.maximum(ours - theirs[:, None], least_gap), out=distances)
        nearest.append(distances.min(axis=1))
    return float((np.concatenate(nearest) / len(B)).sum()) / shrink
