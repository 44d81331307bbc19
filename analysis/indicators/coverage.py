"""Set coverage, also known as the C-metric (Zitzler and Thiele, 1999)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .normalisation import Directions, signs_of

#: With more pairs of points than these, coverage stops looking at every pair.
MOST_COVERAGE_PAIRS = 2**16


def coverage(first: ArrayLike, second: ArrayLike, *, maximise: Directions = False) -> float:
    """The set coverage C(first, second): the share of the points of `second` that a point of `first` dominates.

    Both are arrays `(points, objectives)`, and equal points do not dominate each other. `maximise` says, for all
    objectives or for each, whether more is better. The result is NaN if `second` is empty.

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
    """How many columns of B are dominated by a column of A. B is halved repeatedly, and A pruned for each half."""
    A = A.compress((np.fmax.reduce(B, axis=1, keepdims=True) >= A).all(axis=0), axis=1)
    if A.shape[1] * B.shape[1] > MOST_COVERAGE_PAIRS and B.shape[1] > 1:
        order = np.argsort(B[np.ptp(B / 2, axis=1).argmax()])
        return sum(_count_dominated(A, B.take(half, axis=1)) for half in np.array_split(order, 2))
    no_worse, better = np.ones((B.shape[1], A.shape[1]), dtype=bool), np.zeros((B.shape[1], A.shape[1]), dtype=bool)
    for ours, theirs in zip(A, B, strict=True):
        no_worse &= ours <= theirs[:, None]
        better |= ours < theirs[:, None]
    return int((no_worse & better).any(axis=1).sum())
