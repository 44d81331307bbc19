"""Finds the K best of thousands of solutions for one subproblem, as MOGLS must for every child.

The solutions are dealt round `LANES` lanes. The lanes' least values give a limit that little more than K solutions
meet, and only those are sorted. All else is passes without a branch, which the compiler turns into vector instructions.
"""

from typing import NamedTuple

import numpy as np

from moealab.core.compiler import kernel
from moealab.core.numba_internals.intrinsics import trailing_zeros
from .scalarisers import WEIGHTED_SUM, Subproblems
from .solutions import Solutions

LANES = 128
WORD = 64


class EliteIndex(NamedTuple):
    """The objectives of MOGLS's current solutions, laid out for `choose_elite`."""

    columns: np.ndarray  # (objectives, rows): F transposed, and padded with infinity to whole rounds of the lanes
    infeasible: np.ndarray  # a flag for each row
    infeasible_count: np.ndarray  # its one entry counts those flags. The shortcut knows nothing of violations.
    values: np.ndarray  # of each row
    minima: np.ndarray  # of each lane


def elite_index(solutions: Solutions, used: int) -> EliteIndex:
    """The `EliteIndex` of solutions whose first `used` rows are in use."""
    F = np.pad(solutions.F, [(0, -len(solutions.F) % LANES), (0, 0)], constant_values=np.inf)
    infeasible = ((solutions.V > 0) & (np.arange(len(solutions.V)) < used)).astype(np.int64)
    return EliteIndex(F.T.copy(), infeasible, np.array([infeasible.sum()]), np.zeros(len(F)), np.zeros(LANES))


@kernel
def record_solution(elite_index: EliteIndex, row: int, f: np.ndarray, violation: float) -> None:
    """Note the solution that now has a row."""
    for i in range(len(f)):
        elite_index.columns[i, row] = f[i]
    elite_index.infeasible_count[0] += (violation > 0) - elite_index.infeasible[row]
    elite_index.infeasible[row] = violation > 0


@kernel
def lesser(a: float, b: float) -> float:
    """`min` in the form of a single vector instruction."""
    return b if b < a else a


@kernel
def greater(a: float, b: float) -> float:
    return b if b > a else a


@kernel
def value_rows(elite_index: EliteIndex, subproblem: Subproblems, rows: int) -> None:
    """`scalarise` for the first rows, and the least in each lane. It takes two objectives at a time, to save passes."""
    values, minima, objectives = elite_index.values, elite_index.minima, len(subproblem.ideal)
    summed = subproblem.kind == WEIGHTED_SUM
    for i in range(0, objectives, 2):
        k = min(i + 1, objectives - 1)  # an odd one out is its own partner, which a sum must not count twice
        first, w, z, s = elite_index.columns[i], subproblem.coefficients[0, i], subproblem.ideal[i], subproblem.scale[i]
        second, v, y, t = (
            elite_index.columns[k],
            subproblem.coefficients[0, k],
            subproblem.ideal[k],
            subproblem.scale[k],
        )
        if summed:
            for row in range(rows):
                total = (values[row] if i else 0.0) + w * (first[row] * s)
                values[row] = total + v * (second[row] * t) if k > i else total
        else:
            for row in range(rows):
                worst = greater(w * ((first[row] - z) * s), v * ((second[row] - y) * t))
                values[row] = greater(values[row], worst) if i else worst
    for lane in range(LANES):
        minima[lane] = np.inf
    for start in range(0, rows, LANES):
        dealt = values[start:]
        for lane in range(LANES):
            minima[lane] = lesser(minima[lane], dealt[lane])


@kernel
def ceiling(minima: np.ndarray, count: int) -> float:
    """A value that `count` solutions, and few more, do not pass: the `count`-th least minimum of a pair of lanes."""
    result, half = -np.inf, LANES // 2
    for pair in range(half):
        candidate, below = lesser(minima[pair], minima[pair + half]), 0
        for other in range(half):
            below += lesser(minima[other], minima[other + half]) < candidate
        result = greater(result, candidate if below < count else -np.inf)
    return result


@kernel
def precedes(values: np.ndarray, V: np.ndarray, oldest: int, a: int, b: int) -> bool:
    """The lesser violation comes first, then the lesser value, and then the older solution."""
    if V[a] != V[b]:
        return V[a] < V[b]
    if values[a] != values[b] and V[a] < np.inf:
        return values[a] < values[b]
    return (a < b) == ((a < oldest) == (b < oldest))


@kernel
def within(values: np.ndarray, limit: float) -> int:
    """A bit for each of the first `WORD` values that does not pass the limit."""
    found = 0
    for place in range(WORD):
        found |= 0 if values[place] > limit else 1 << place
    return found


@kernel
def choose_elite(
    elite_index: EliteIndex, subproblem: Subproblems, V: np.ndarray, added: int, elite: np.ndarray
) -> None:
    """Fill `elite` with the best rows, in order, of a ring to which `added` solutions have been added."""
    used, oldest = min(added, len(V)), max(added, len(V)) % len(V)
    values, count = elite_index.values, 0
    value_rows(elite_index, subproblem, used + -used % LANES)
    limit = (
        ceiling(elite_index.minima, len(elite))
        if elite_index.infeasible_count[0] == 0 and len(elite) < LANES // 2
        else np.inf
    )
    for start in range(0, used, WORD):
        found = within(values[start:], limit)
        while found:
            row, found = start + trailing_zeros(found), found & (found - 1)
            if row >= used or (count == len(elite) and not precedes(values, V, oldest, row, elite[-1])):
                continue
            count = min(count + 1, len(elite))
            place = count - 1
            while place > 0 and precedes(values, V, oldest, row, elite[place - 1]):
                elite[place] = elite[place - 1]
                place -= 1
            elite[place] = row
