"""A run's set at every generation, kept as each point's stay in it: from `born` up to, but without, `died`.

The set is the distinct, feasible, non-dominated points: of the population, or of all that was ever evaluated.
"""

from typing import NamedTuple

import numpy as np

from moealab.algorithms.parts.argsort import sort_rows
from moealab.algorithms.parts.solutions import Solutions, joined, unused
from moealab.algorithms.parts.sorting import compare, covers, find_fronts, keep_distinct
from moealab.core.compiler import allocating_kernel, kernel
from .dominance_tree import enter, leave, plant, search

#: `died` of a point that is still in the set, and `born` of one that never entered it.
NEVER = -1


class Lifetimes(NamedTuple):
    """A row for each stay."""

    X: np.ndarray
    F: np.ndarray
    born: np.ndarray
    died: np.ndarray

    def taken(self, rows: np.ndarray) -> "Lifetimes":
        return Lifetimes(*(column.take(rows, axis=0) for column in self))  # several times as fast as indexing


class Sweep(NamedTuple):
    """What the kernels work on: the present set in lexicographic order, and after it the rows offered to it."""

    F: np.ndarray
    V: np.ndarray
    born: np.ndarray
    died: np.ndarray
    members: np.ndarray  # its first entries are the rows of the set, in lexicographic order


class Archive:
    """One run's set, and the stays that have ended."""

    def __init__(self, like: Solutions, external: bool, variables: bool) -> None:
        self.members = unused(0, like)
        self._born = np.empty(0, dtype=np.int32)
        self._ended: list[Lifetimes] = []
        #: Whether each `record` builds a tree over the whole set, and so should be given many rows at a time.
        self.in_bulk = external and like.F.shape[1] > 2
        self._follow = follow_by_tree if self.in_bulk else follow_external if external else follow_population
        self._columns = slice(None if variables else 0)

    def record(self, offered: Solutions, spans: np.ndarray) -> None:
        """Bring the set up to date. Each row of `spans` is a generation, and the start and end of its offered rows.

        Those rows are the whole population, or for an external population the points evaluated since the last span.
        """
        size = len(self._born)
        X, F, V = joined(self.members, offered)
        born, died = np.full((2, len(V)), NEVER, dtype=np.int32)
        born[:size] = self._born
        sweep = Sweep(F, V, born, died, np.arange(len(V)))
        for_sweep = spans + np.array([0, size, size])
        members = sweep.members[: self._follow(sweep, size, for_sweep)]
        ended = np.flatnonzero(died > born)
        self._ended.append(Lifetimes(X[:, self._columns], F, born, died).taken(ended))
        self.members, self._born = Solutions(X[members], F[members], V[members]), born[members]

    def lifetimes(self) -> Lifetimes:
        """Every stay so far, in order of birth and then of the objectives."""
        lasting = Lifetimes(
            self.members.X[:, self._columns], self.members.F, self._born, np.full_like(self._born, NEVER)
        )
        lifetimes = Lifetimes(*(np.concatenate(column) for column in zip(*self._ended, lasting, strict=True)))
        order = np.arange(len(lifetimes.born))
        sort_rows(np.column_stack([lifetimes.born, lifetimes.F]), order)
        return lifetimes.taken(order)


def front_of(solutions: Solutions) -> Solutions:
    """The distinct, feasible, non-dominated ones, in lexicographic order."""
    archive = Archive(solutions, external=False, variables=False)
    archive.record(solutions, np.array([[0, 0, len(solutions.V)]]))
    return archive.members


@allocating_kernel
def follow_population(sweep: Sweep, size: int, spans: np.ndarray) -> int:
    """For each span, make the set the front of the span's rows. Returns its last size."""
    F, members = sweep.F, sweep.members
    rows, fronts = np.empty(len(F), dtype=np.int64), np.empty(len(F), dtype=np.int64)
    for span in range(len(spans)):
        generation, feasible, count = spans[span, 0], 0, 0
        for row in range(spans[span, 1], spans[span, 2]):
            rows[feasible] = row
            feasible += sweep.V[row] == 0
        sort_rows(F, rows[:feasible])
        distinct = keep_distinct(F, rows[:feasible])
        find_fronts(F, rows[:distinct], 1, fronts)
        for place in range(distinct):
            rows[count] = rows[place]
            count += fronts[place] == 0
        # The old set and the new are both sorted, so one pass pairs the points that stay.
        old = 0
        for place in range(count):
            while old < size and compare(F, members[old], rows[place]) < 0:
                sweep.died[members[old]] = generation
                old += 1
            if old < size and compare(F, members[old], rows[place]) == 0:
                rows[place] = members[old]
                old += 1
            else:
                sweep.born[rows[place]] = generation
        for member in members[old:size]:
            sweep.died[member] = generation
        for place in range(count):
            members[place] = rows[place]
        size = count
    return size


@kernel
def place_after(F: np.ndarray, members: np.ndarray, row: int) -> int:
    """By bisection, how many of the sorted `members` come no later than `row`."""
    low, high = 0, len(members)
    while low < high:
        middle = (low + high) // 2
        if compare(F, members[middle], row) <= 0:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def admit(sweep: Sweep, size: int, row: int, generation: int) -> int:
    """Add a row of two objectives unless a member covers it, and drop those that it dominates. Returns the size."""
    F, members = sweep.F, sweep.members
    place = place_after(F, members[:size], row)
    if place and covers(F, members[place - 1], row):  # of the earlier members, it has the least second objective
        return size
    sweep.born[row] = generation
    # The second objective falls along the set, so the dominated members are the next ones, and no others are read.
    end = place
    while end < size and covers(F, row, members[end]):
        sweep.died[members[end]] = generation
        end += 1
    rest, moved = members[end:size], members[place + 1 :]
    if end == place:
        for k in range(len(rest) - 1, -1, -1):
            moved[k] = rest[k]
    elif end > place + 1:
        for k in range(len(rest)):
            moved[k] = rest[k]
    members[place] = row
    return place + 1 + len(rest)


@kernel
def follow_external(sweep: Sweep, size: int, spans: np.ndarray) -> int:
    """Offer the set each feasible row of each span (MOEA/D's step 2.5). Returns its last size.

    Two objectives take one bisection a row. More would take a scan of the set, which `follow_by_tree` avoids.
    """
    for span in range(len(spans)):
        for row in range(spans[span, 1], spans[span, 2]):
            if sweep.V[row] == 0:
                size = admit(sweep, size, row, spans[span, 0])
    return size


@allocating_kernel
def follow_by_tree(sweep: Sweep, size: int, spans: np.ndarray) -> int:
    """`follow_external` for three objectives and more."""
    F, members, feasible = sweep.F, sweep.members, 0
    rows, places, found = np.empty_like(members), np.empty_like(members), np.empty_like(members)
    for row in range(spans[-1, 2] if len(spans) else size):
        rows[feasible] = row
        feasible += sweep.V[row] == 0
    tree = plant(F, rows[:feasible])
    for place in range(feasible):
        places[rows[place]] = place
        if rows[place] < size:
            enter(tree, place, F[rows[place]])
    for span in range(len(spans)):
        for row in range(spans[span, 1], spans[span, 2]):
            if sweep.V[row] == 0 and not search(tree, F[row], places[row], 1.0, found[:1]):
                for place in found[: search(tree, F[row], places[row], -1.0, found)]:
                    leave(tree, place)
                    sweep.died[rows[place]] = spans[span, 0]
                enter(tree, places[row], F[row])
                sweep.born[row] = spans[span, 0]
    size = 0
    for row in range(len(F)):
        members[size] = row
        size += sweep.born[row] != NEVER and sweep.died[row] == NEVER
    sort_rows(F, members[:size])
    return size
