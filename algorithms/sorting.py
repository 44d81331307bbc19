"""Dominance, and sorting by it."""

import numpy as np

from ..problems.compiler import allocating_kernel, kernel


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


@allocating_kernel
def sort_rows(F: np.ndarray, rows: np.ndarray) -> None:
    """Put the row numbers `rows` in the lexicographic order of their rows in `F`. Equal rows keep their order."""
    count = len(rows)
    source, target = rows, np.empty_like(rows)
    width = 1
    while width < count:
        for start in range(0, count, 2 * width):
            middle, end = min(start + width, count), min(start + 2 * width, count)
            left, right = start, middle
            for place in range(start, end):
                if right == end or (left < middle and compare(F, source[left], source[right]) <= 0):
                    target[place] = source[left]
                    left += 1
                else:
                    target[place] = source[right]
                    right += 1
        source, target = target, source
        width *= 2
    for place in range(count):
        rows[place] = source[place]


@kernel
def front_dominates(F: np.ndarray, newest: int, previous: np.ndarray, row: int) -> bool:
    """Whether a front, linked from `newest` through `previous`, dominates a row that is later than all its members."""
    member = newest
    while member >= 0:
        if covers(F, member, row):
            return compare(F, member, row) != 0
        if F.shape[1] == 2:  # the newest member has the least second objective
            return False
        member = previous[member]
    return False


@allocating_kernel
def rank_fronts(F: np.ndarray, V: np.ndarray, ranks: np.ndarray) -> None:
    """Fill `ranks` with each row's front, from 0. The infeasible follow the feasible, in order of violation.

    In lexicographic order only an earlier row can dominate a later one, so each row's front is found by bisection
    (Zhang, Tian, Cheng and Jin, IEEE TEVC 19(2):201-213, 2015).
    """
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
    newest, previous = np.empty_like(rows), np.empty_like(rows)
    fronts = 0
    for row in rows[:feasible]:
        low, high = 0, fronts
        while low < high:
            middle = (low + high) // 2
            if front_dominates(F, newest[middle], previous, row):
                low = middle + 1
            else:
                high = middle
        previous[row] = newest[low] if low < fronts else -1
        newest[low], ranks[row] = row, low
        fronts = max(fronts, low + 1)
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
