"""The offset S, which measures the asymmetry of a two-objective front (Michalak, 2014)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .normalisation import Directions, signs_of


def offset(points: ArrayLike, *, maximise: Directions = False) -> float:
    """Michalak's offset S of `points` `(points, 2)` from the diagonal: the mean of (f2 - f1) / sqrt(2).

    It is positive if the points lean to the end where the first objective is best. Objectives named by `maximise` are
    negated first. The result is NaN if there are no points, or not exactly two objectives.

    >>> round(offset([[0, 2], [1, 1]]), 4)
    0.7071
    """
    if not np.size(points):
        return math.nan
    rows = np.asarray(points, dtype=np.float64)
    shrink = 2.0**-64 if np.abs(rows).max() > 1e280 else 1.0  # or else a difference or the sum could overflow
    return float(point_offsets(rows * shrink, maximise).mean()) / shrink


def point_offsets(points: np.ndarray, maximise: Directions) -> np.ndarray:
    if points.shape[1] != 2:
        return np.full(len(points), np.nan)
    first, second = (points * signs_of(maximise)).T
    return (second - first) / math.sqrt(2)
