"""What a repair is told of the subproblem that each candidate was made for."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike


class RepairGuide(NamedTuple):
    """One scalar function of the objectives for each candidate: the sum, or else the largest, of w_i (f_i - z_i).

    A repair gets it in the objectives' own signs, so the weight of a maximised objective is negative.
    """

    weights: np.ndarray  # (rows, objectives)
    ideal: np.ndarray  # (rows, objectives)
    summed: np.ndarray  # (rows,)

    def __call__(self, F: ArrayLike) -> np.ndarray:
        """The values `(..., rows)` of objectives `(..., rows, objectives)`. Less is better.

        >>> RepairGuide(np.array([[1.0, 2.0]] * 2), np.zeros((2, 2)), np.array([True, False]))([[3, 4], [3, 4]])
        array([11.,  8.])
        """
        terms = self.weights * (np.asarray(F) - self.ideal)
        return np.where(self.summed, terms.sum(axis=-1), terms.max(axis=-1))

    @classmethod
    def sums(cls, weights: np.ndarray) -> Self:
        """Weighted sums, which need no ideal point."""
        return cls(weights, np.zeros(weights.shape), np.ones(len(weights), dtype=bool))
