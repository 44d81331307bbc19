"""Crossover and mutation for permutations of 0 .. n - 1.

Order crossover is Davis's (1985), and partially mapped crossover Goldberg and Lingle's (1985). A permutation is held
in the same type as real variables, so one compiled search serves both. These kernels are called and not inlined, which
keeps them out of the way of the real ones.
"""

from typing import Literal, NamedTuple

import numpy as np

from moealab.algorithms.parts.random_numbers import Stream, below, chance, distinct_pair
from moealab.algorithms.parts.solutions import copy
from moealab.core.compiler import allocating_kernel, kernel
from .real import next_mutated

Move = Literal["inversion", "insertion", "swap"]
INVERSION, INSERTION, SWAP = range(3)


class PermutationOperators(NamedTuple):
    active: bool  # whether the variables are a permutation
    rate: float
    mapped: bool
    spacing: float  # see `gap_scale`
    move: int


@allocating_kernel
def cross_permutations(
    operators: PermutationOperators,
    stream: Stream,
    first: np.ndarray,
    second: np.ndarray,
    child: np.ndarray,
    sibling: np.ndarray,
) -> None:
    """Fill `child`, and `sibling` unless it is empty. Each keeps one parent's items between the same two cuts."""
    if not chance(stream, operators.rate):
        copy(first, child)
        copy(second, sibling)
        return
    one, other = distinct_pair(stream, len(child) + 1)
    start, end = min(one, other), max(one, other)
    room = np.empty(len(child), dtype=np.int64)
    for keeper, donor, target in ((first, second, child), (second, first, sibling)):
        if len(target) and operators.mapped:
            by_mapping(keeper, donor, start, end, target, room)
        elif len(target):
            by_order(keeper, donor, start, end, target, room)


@kernel
def by_order(keeper: np.ndarray, donor: np.ndarray, start: int, end: int, child: np.ndarray, kept: np.ndarray) -> None:
    """The other items follow in the donor's order, read and written from the second cut on, and round the end."""
    count, place = len(child), end
    for i in range(count):
        child[i], kept[int(keeper[i])] = keeper[i], start <= i < end
    for i in range(end, end + count):
        item = donor[i if i < count else i - count]
        if not kept[int(item)]:
            child[place if place < count else place - count] = item
            place += 1


@kernel
def by_mapping(
    keeper: np.ndarray, donor: np.ndarray, start: int, end: int, child: np.ndarray, places: np.ndarray
) -> None:
    """The other items keep the donor's places, but for those that a kept item displaces, which swap with it."""
    for i in range(len(child)):
        child[i], places[int(donor[i])] = donor[i], i
    for i in range(start, end):
        other, displaced = places[int(keeper[i])], child[i]
        child[other], places[int(displaced)] = displaced, other
        child[i] = keeper[i]


@allocating_kernel
def mutate_permutation(operators: PermutationOperators, stream: Stream, x: np.ndarray) -> None:
    """Each place, with probability p_m, starts a move to another place, drawn uniformly."""
    i = next_mutated(stream, operators.spacing, 0, len(x))
    while i < len(x):
        other = below(stream, len(x) - 1)
        move(operators.move, x, i, other + (other >= i))
        i = next_mutated(stream, operators.spacing, i + 1, len(x))


@kernel
def move(kind: int, x: np.ndarray, origin: int, target: int) -> None:
    """Take the item at `origin` to `target`. Those between are reversed, close up, or stay."""
    step = 1 if target > origin else -1
    if kind == INVERSION:
        for k in range((abs(target - origin) + 1) // 2):
            x[origin + k * step], x[target - k * step] = x[target - k * step], x[origin + k * step]
    elif kind == INSERTION:
        for i in range(origin, target, step):
            x[i], x[i + step] = x[i + step], x[i]
    else:
        x[origin], x[target] = x[target], x[origin]
