"""Pareto dominance and non-dominated sorting."""

import numpy as np

from moealab.core.compiler import allocating_kernel, kernel, shared
from moealab.core.numba_internals.intrinsics import trailing_zeros
from .argsort import sort_rows


@kernel
def compare(F: np.ndarray, a: int, b: int) -> int:
    """-1, 0 or 1 as row a comes before row b in lexicographic order, equals it, or comes after it."""
    for i in range(F.shape[1]):
        if F[a, i] != F[b, i]:
            return -1 if F[a, i] < F[b, i] else 1
    return 0


@kernel
def covers(F: np.ndarray, a: int, b: int) -> bool:
    """Whether row a dominates or equals row b."""
    worse = False
    for i in range(F.shape[1]):
        worse |= F[a, i] > F[b, i]
    return not worse


@kernel
def dominance(F: np.ndarray, a: int, b: int) -> int:
    """-1 if row a dominates row b, 1 if b dominates a, and otherwise 0."""
    better, worse = False, False
    for i in range(F.shape[1]):
        better |= F[a, i] < F[b, i]
        worse |= F[a, i] > F[b, i]
    return int(worse) - int(better)


@kernel
def keep_distinct(F: np.ndarray, rows: np.ndarray) -> int:
    """Bring the first of each run of equal rows to the start of the sorted `rows`, and count them."""
    count = 0
    for row in rows:
        rows[count] = row
        count += count == 0 or compare(F, rows[count - 1], row) != 0
    return count


@allocating_kernel
def fronts_by_bisection(F: np.ndarray, rows: np.ndarray, deepest: int, fronts: np.ndarray) -> None:
    """With two objectives, a front dominates a later row if its least second objective is no greater."""
    least, count = np.empty(len(rows)), 0
    for place in range(len(rows)):
        low, high, second = 0, min(count, deepest), F[rows[place], 1]
        while low < high:
            middle = (low + high) // 2
            if least[middle] <= second:
                low = middle + 1
            else:
                high = middle
        least[low], fronts[place], count = second, low, max(count, low + 1)


@allocating_kernel
def fronts_by_bits(F: np.ndarray, rows: np.ndarray, deepest: int, fronts: np.ndarray) -> None:
    """A row's dominators are those that come before it in every objective's order. They are found 64 at a time."""
    count, objectives = len(rows), F.shape[1]
    orders, column = np.empty((objectives, count), dtype=np.int64), np.empty((count, 1))
    for i in range(objectives):
        for place in range(count):
            orders[i, place], column[place, 0], fronts[place] = place, F[rows[place], i], 0
        sort_rows(column, orders[i])
    dominators = np.empty(count, dtype=np.uint64)
    for start in range(0, count, 64):
        for place in range(count):
            dominators[place] = ~np.uint64(0)
        for i in range(objectives):
            passed = np.uint64(0)
            for place in orders[i]:
                dominators[np.uint64(place)] &= passed
                bit = np.uint64(place - start)
                passed |= np.uint64(bit < np.uint64(64)) << (bit & np.uint64(63))
        for place in range(start, count):
            left = dominators[place]
            while left and fronts[place] < deepest:
                fronts[place] = max(fronts[place], fronts[np.uint64(start) + trailing_zeros(left)] + 1)
                left &= left - np.uint64(1)
            fronts[place] = min(fronts[place], deepest)


@kernel
def find_fronts(F: np.ndarray, rows: np.ndarray, deepest: int, fronts: np.ndarray) -> None:
    """The front of each of the distinct, sorted `rows`, from 0, but no more than `deepest`.

    In lexicographic order only an earlier row can dominate a later one.
    """
    if F.shape[1] == 2:
        fronts_by_bisection(F, rows, deepest, fronts)
    else:
        fronts_by_bits(F, rows, deepest, fronts)


@shared
@allocating_kernel
def rank_fronts(F: np.ndarray, V: np.ndarray, ranks: np.ndarray) -> None:
    """Fill `ranks` with each row's front, from 0. The infeasible follow the feasible, in order of violation."""
    rows = np.empty(len(F), dtype=np.int64)
    feasible, infeasible = 0, len(F)
    for row in range(len(F)):
        if V[row] == 0:
            rows[feasible] = row
            feasible += 1
        else:
            infeasible -= 1
            rows[infeasible] = row
    sort_rows(F, rows[:feasible])
    distinct, found = rows.copy(), np.empty_like(rows)
    find_fronts(F, distinct[: keep_distinct(F, distinct[:feasible])], len(F), found)
    fronts = twin = 0
    for row in rows[:feasible]:
        twin += compare(F, distinct[twin], row) != 0
        ranks[row], fronts = found[twin], max(fronts, found[twin] + 1)
    sort_rows(V.reshape(-1, 1), rows[feasible:])
    for place in range(feasible, len(F)):
        fronts += place > feasible and V[rows[place]] != V[rows[place - 1]]
        ranks[rows[place]] = fronts


@allocating_kernel
def by_front(F: np.ndarray, V: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The row numbers, front by front, and where each front starts among them. One more start marks the end."""
    ranks, order = np.empty(len(F), dtype=np.int64), np.empty(len(F), dtype=np.int64)
    rank_fronts(F, V, ranks)
    starts = np.zeros(len(F) + 2, dtype=np.int64)
    for rank in ranks:
        starts[rank + 2] += 1
    for front in range(2, len(starts)):
        starts[front] += starts[front - 1]
    for row in range(len(F)):
        order[starts[ranks[row] + 1]] = row
        starts[ranks[row] + 1] += 1
    return order, starts
