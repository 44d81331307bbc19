"""The archive stores each point once, with the generations in which it entered and left the front: its lifetime.

A point is in the front from generation `born` up to, but without, `died`. The front is the distinct, feasible,
non-dominated points of the population or, with an external population, of all that were ever evaluated.
"""

from typing import NamedTuple

import numpy as np

from moealab.algorithms.parts.argsort import sort_rows
from moealab.algorithms.parts.solutions import Solutions, empty_solutions, joined
from moealab.algorithms.parts.sorting import compare, covers, find_fronts, keep_distinct
from moealab.core.compiler import allocating_kernel, kernel
from .dominance_tree import build_tree, enter, leave, search

#: `died` of a point that is still in the front, and `born` of one that never entered it.
NEVER = -1


class Lifetimes(NamedTuple):
    """A row for each lifetime."""

    X: np.ndarray
    F: np.ndarray
    born: np.ndarray
    died: np.ndarray

    def taken(self, rows: np.ndarray) -> "Lifetimes":
        return Lifetimes(*(column.take(rows, axis=0) for column in self))  # several times as fast as indexing


class Workspace(NamedTuple):
    """What the kernels work on: the present front in lexicographic order, and after it the rows offered to it."""

    F: np.ndarray
    V: np.ndarray
    born: np.ndarray
    died: np.ndarray
    members: np.ndarray  # its first entries are the rows of the front, in lexicographic order


class Archive:
    """One run's front, and the lifetimes that have ended."""

    def __init__(self, like: Solutions, external: bool, variables: bool) -> None:
        self.members = empty_solutions(0, like)
        self._born = np.empty(0, dtype=np.int32)
        self._ended: list[Lifetimes] = []
        #: Whether each `record` builds a tree over the whole front, and so should be given many rows at a time.
        self.in_bulk = external and like.F.shape[1] > 2
        self._update = (
            update_external_by_tree if self.in_bulk else update_external if external else update_from_population
        )
        self._columns = slice(None if variables else 0)

    def record(self, offered: Solutions, spans: np.ndarray) -> None:
        """Bring the front up to date. Each row of `spans` is a generation, and the start and end of its offered rows.

        Those rows are the whole population, or for an external population the points evaluated since the last span.
        """
        size = len(self._born)
        X, F, V = joined(self.members, offered)
        born, died = np.full((2, len(V)), NEVER, dtype=np.int32)
        born[:size] = self._born
        work = Workspace(F, V, born, died, np.arange(len(V)))
        shifted = spans + np.array([0, size, size])
        members = work.members[: self._update(work, size, shifted)]
        ended = np.flatnonzero(died > born)
        self._ended.append(Lifetimes(X[:, self._columns], F, born, died).taken(ended))
        self.members, self._born = Solutions(X[members], F[members], V[members]), born[members]

    def lifetimes(self) -> Lifetimes:
        """Every lifetime so far, in order of birth and then of the objectives."""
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
def update_from_population(work: Workspace, size: int, spans: np.ndarray) -> int:
    """For each span, replace the front with that of the span's rows. Returns its last size."""
    F, members = work.F, work.members
    rows, fronts = np.empty(len(F), dtype=np.int64), np.empty(len(F), dtype=np.int64)
    for span in range(len(spans)):
        generation, feasible, count = spans[span, 0], 0, 0
        for row in range(spans[span, 1], spans[span, 2]):
            rows[feasible] = row
            feasible += work.V[row] == 0
        sort_rows(F, rows[:feasible])
        distinct = keep_distinct(F, rows[:feasible])
        find_fronts(F, rows[:distinct], 1, fronts)
        for place in range(distinct):
            rows[count] = rows[place]
            count += fronts[place] == 0
        # The old front and the new are both sorted, so one pass pairs the points that stay.
        old = 0
        for place in range(count):
            while old < size and compare(F, members[old], rows[place]) < 0:
                work.died[members[old]] = generation
                old += 1
            if old < size and compare(F, members[old], rows[place]) == 0:
                rows[place] = members[old]
                old += 1
            else:
                work.born[rows[place]] = generation
        for member in members[old:size]:
            work.died[member] = generation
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
def admit(work: Workspace, size: int, row: int, generation: int) -> int:
    """Add a row of two objectives unless a member covers it, and drop those that it dominates. Returns the size."""
    F, members = work.F, work.members
    place = place_after(F, members[:size], row)
    if place and covers(F, members[place - 1], row):  # of the earlier members, it has the least second objective
        return size
    work.born[row] = generation
    # The second objective falls along the front, so the dominated members are the next ones, and no others are read.
    end = place
    while end < size and covers(F, row, members[end]):
        work.died[members[end]] = generation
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
def update_external(work: Workspace, size: int, spans: np.ndarray) -> int:
    """Offer the front each feasible row of each span (MOEA/D's step 2.5). Returns its last size.

    Two objectives take one bisection a row. More would take a scan of the front, and so use a tree instead.
    """
    for span in range(len(spans)):
        for row in range(spans[span, 1], spans[span, 2]):
            if work.V[row] == 0:
                size = admit(work, size, row, spans[span, 0])
    return size


@allocating_kernel
def update_external_by_tree(work: Workspace, size: int, spans: np.ndarray) -> int:
    """`update_external` for three objectives and more."""
    F, members, feasible = work.F, work.members, 0
    rows, places, found = np.empty_like(members), np.empty_like(members), np.empty_like(members)
    for row in range(spans[-1, 2] if len(spans) else size):
        rows[feasible] = row
        feasible += work.V[row] == 0
    tree = build_tree(F, rows[:feasible])
    for place in range(feasible):
        places[rows[place]] = place
        if rows[place] < size:
            enter(tree, place, F[rows[place]])
    for span in range(len(spans)):
        for row in range(spans[span, 1], spans[span, 2]):
            if work.V[row] == 0 and not search(tree, F[row], places[row], 1.0, found[:1]):
                for place in found[: search(tree, F[row], places[row], -1.0, found)]:
                    leave(tree, place)
                    work.died[rows[place]] = spans[span, 0]
                enter(tree, places[row], F[row])
                work.born[row] = spans[span, 0]
    size = 0
    for row in range(len(F)):
        members[size] = row
        size += work.born[row] != NEVER and work.died[row] == NEVER
    sort_rows(F, members[:size])
    return size
