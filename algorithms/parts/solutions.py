"""A set of solutions, held as arrays with a row for each."""

from typing import NamedTuple

import numpy as np

from moealab.core.compiler import kernel

#: What a user's numpy code is told of a failed evaluation. Unlike infinity it survives a zero weight and a difference.
FAILURE = 1e100


class Solutions(NamedTuple):
    """Variables `X`, objectives to minimise `F`, and summed constraint violations `V`, a row for each solution.

    `V` is 0 for a feasible solution. A failed evaluation has `V` and all of `F` infinite, and so has an unused row.
    """

    X: np.ndarray
    F: np.ndarray
    V: np.ndarray


def empty_solutions(rows: int, like: Solutions) -> Solutions:
    """Unused rows for so many solutions of the same kind as `like`."""
    X = np.zeros((rows, like.X.shape[1]), like.X.dtype)
    return Solutions(X, np.full((rows, like.F.shape[1]), np.inf), np.full(rows, np.inf))


def joined(first: Solutions, second: Solutions) -> Solutions:
    """The rows of both."""
    return Solutions(*(np.concatenate(pair) for pair in zip(first, second, strict=True)))


@kernel
def copy(source: np.ndarray, target: np.ndarray) -> None:
    """Fill the vector `target` from `source`. Assigning to a slice would allocate, in case the two overlap."""
    for i in range(len(target)):
        target[i] = source[i]


@kernel
def copy_solution(source: Solutions, row: int, target: Solutions, place: int) -> None:
    """Copy one solution. A target with no columns in `X` takes no variables."""
    copy(source.X[row], target.X[place])
    copy(source.F[row], target.F[place])
    target.V[place] = source.V[row]


@kernel
def lower_ideal(ideal: np.ndarray, f: np.ndarray) -> bool:
    """Take `f` into the running minimum of each objective, and say whether that moved."""
    moved = False
    for i in range(len(f)):
        if f[i] < ideal[i]:
            ideal[i] = f[i]
            moved = True
    return moved
