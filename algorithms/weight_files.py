"""Weights from a user's file."""

import hashlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..problems import BadInput
from .weights import MOST_POPULATION, on_simplex

#: A negative component no larger than this share of its weight's largest is what rounding left of a zero.
ROUNDING = 1e-6


class WeightTable(NamedTuple):
    """Weights with a common sum, in a form that frozen settings can hold and hash."""

    objectives: int
    packed: bytes
    header: tuple[str, ...] = ()  # the columns' names, if the file gives them
    notes: tuple[str, ...] = ()  # on how the file was read

    @property
    def points(self) -> np.ndarray:
        return np.frombuffer(self.packed, "<f8").reshape(-1, self.objectives)

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.packed).hexdigest()[:16]

    def contradicts(self, names: Sequence[str]) -> bool:
        """Whether the header has one of the objectives' names in the place of another."""
        from ..problems.headers import matched  # here, so that it is no source of the algorithms' kernels

        columns = matched(self.header, names, range(self.objectives))
        return any(column not in (None, place) for place, column in enumerate(columns))


def read_weights(file: str) -> WeightTable:
    """A row for each weight. Only its proportions count."""
    # Here, so that the reader is no source of the algorithms' kernels.
    from ..problems.columns import counts_rows, unread, value_columns
    from ..problems.tables import open_table

    table, where = open_table(file), f"algorithm.weight_file={file}"
    columns, notes = value_columns(table)
    points = table.numbers(columns)
    # No weight's component grows by 1 from row to row while the others keep a sum of 1.
    if len(columns) > 2 and counts_rows(table, columns[0]) and np.allclose(points[:, 1:].sum(axis=1), 1, atol=1e-3):
        columns, points = columns[1:], points[:, 1:].copy()
    notes += unread(table, columns)
    if _starts_with_its_size(points):
        notes.append(f"The first row, {points[0, 0]:g} {points[0, 1]:g}, is taken for the size of the table.")
        points = points[1:]
    if not 2 <= len(points) <= MOST_POPULATION:
        raise BadInput(f"{where}: must have from 2 to {MOST_POPULATION:,} rows of numbers, and has {len(points):,}.")
    if (rounded := (points < 0) & (-points <= ROUNDING * points.max(axis=1, keepdims=True, initial=0))).any():
        notes.append(f"Negative components down to {points[rounded].min():g} are read as 0.")
        points[rounded] = 0.0
    sums = points.sum(axis=1)
    for row in np.flatnonzero(~((points >= 0).all(axis=1) & (sums > 0) & (sums < 1e100))):
        raise BadInput(f"{where}: weight {row + 1} is {points[row].tolist()}. None may be negative, or all zero.")
    shares = on_simplex(points)
    _, firsts, groups = np.unique(shares.round(12), axis=0, return_index=True, return_inverse=True)
    if len(firsts) == 1:
        raise BadInput(f"{where}: the weights all point the same way.")
    for row in np.flatnonzero(firsts[groups.ravel()] != np.arange(len(points)))[:1]:
        notes.append(
            f"The {len(points):,} weights have {len(firsts):,} directions: weights {firsts[groups.ravel()[row]] + 1} "
            f"and {row + 1} are the first to point the same way. All are used."
        )
    # Whole numbers with a common sum are left so, which keeps the ties of a lattice exact.
    packed = (points if (sums == sums[0]).all() else shares).astype("<f8").tobytes()
    header = tuple(table.names[column] for column in columns if table.names)
    return WeightTable(len(columns), packed, header, tuple(table.told(notes)))


def _starts_with_its_size(points: np.ndarray) -> bool:
    """Whether the first row counts the others and their columns, and is not, as they are, a weight with a sum of 1."""
    counts = len(points) > 2 and sorted(points[0]) == sorted([len(points) - 1, points.shape[1]])
    return counts and bool(np.allclose(points[1:].sum(axis=1), 1, atol=1e-3))
