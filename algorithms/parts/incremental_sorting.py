"""Keeps non-domination levels up to date as single solutions are inserted and removed, with no new sort.

Only the rows that the newcomer or the leaver dominates can change level, each by one, and a level changes only if the
one before it did.
"""

from typing import NamedTuple

import numpy as np

from moealab.core.compiler import kernel
from .sorting import dominance, rank_fronts

ABSENT = -1


class Levels(NamedTuple):
    """The non-domination level of each row, which `insert_row` and `remove_row` keep up to date."""

    level: np.ndarray  # of each row, from 0, or ABSENT
    beaten: np.ndarray  # scratch space for row numbers
    movers: np.ndarray


def levels_of(F: np.ndarray, spare: int) -> Levels:
    """The levels of the rows of `F`, followed by `spare` absent rows."""
    level = np.full(len(F) + spare, ABSENT)
    rank_fronts(F, np.zeros(len(F)), level[: len(F)])
    return Levels(level, np.zeros_like(level), np.zeros_like(level))


@kernel
def find_level(levels: Levels, F: np.ndarray, row: int) -> tuple[int, int]:
    """The level that a row belongs on, and how many rows it dominates. Those are listed in `beaten`."""
    own, count = 0, 0
    for other in range(len(F)):
        relation = dominance(F, row, other)
        if relation != 0 and levels.level[other] != ABSENT:
            if relation > 0:
                own = max(own, levels.level[other] + 1)
            else:
                levels.beaten[count] = other
                count += 1
    return own, count


@kernel
def any_dominates(F: np.ndarray, rows: np.ndarray, row: int) -> bool:
    for other in rows:  # noqa: SIM110 (a kernel has no generators)
        if dominance(F, other, row) < 0:
            return True
    return False


@kernel
def insert_row(levels: Levels, F: np.ndarray, row: int) -> None:
    """Give an absent row its level. Whoever enters a level pushes those it dominates there down to the next."""
    level, movers = levels.level, levels.movers
    current, count = find_level(levels, F, row)
    level[row], movers[0] = current, row
    start, end = 0, 1
    while start < end:
        pushed = end
        for other in levels.beaten[:count]:
            if level[other] == current and any_dominates(F, movers[start:end], other):
                level[other], movers[pushed] = current + 1, other
                pushed += 1
        start, end, current = end, pushed, current + 1


@kernel
def remove_row(levels: Levels, F: np.ndarray, row: int) -> None:
    """Make a row absent. Those that nobody on the level above dominates any longer move up to it."""
    level, above = levels.level, levels.movers
    current, level[row] = level[row], ABSENT
    deepest = ABSENT
    for other in range(len(level)):
        deepest = max(deepest, level[other])
    if current >= deepest:
        return
    count, moved = find_level(levels, F, row)[1], True
    while moved:
        size, moved = 0, False
        for other in range(len(level)):
            above[size] = other
            size += level[other] == current
        for other in levels.beaten[:count]:
            if level[other] == current + 1 and not any_dominates(F, above[:size], other):
                level[other], moved = current, True
        current += 1
