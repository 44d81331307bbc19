"""A run's set at any generation, from the stays of its points."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from .indicators import Yardstick


class StayTable(NamedTuple):
    """One run's archive. `died` is -1 for a point that lasts."""

    F: np.ndarray
    born: np.ndarray
    died: np.ndarray

    def at(self, generation: int) -> np.ndarray:
        """The set at a generation, in lexicographic order."""
        points = self.F[self.present(generation)]
        return points[np.lexsort(points.T[::-1])]

    def present(self, generation: int) -> np.ndarray:
        """Which rows make up the set at a generation."""
        return (self.born <= generation) & ((generation < self.died) | (self.died < 0))

    def scores(self, against: Yardstick, names: Sequence[str], generations: Sequence[int]) -> dict[str, np.ndarray]:
        """Each named indicator at each of the generations."""
        sets = (self.F[self.present(generation)] for generation in generations)
        values = np.array([[against.score(name, points) for name in names] for points in sets])
        return dict(zip(names, values.reshape(len(generations), len(names)).T, strict=True))


def matrix(lists: pa.ChunkedArray, width: int) -> np.ndarray:
    """A column of lists of one length as an array `(rows, width)`."""
    return np.array(lists.combine_chunks().flatten()).reshape(-1, width)
