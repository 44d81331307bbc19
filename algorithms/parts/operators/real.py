"""SBX, differential evolution and polynomial mutation, for real and integer variables.

SBX: Deb and Agrawal, Complex Systems 9(2):115-148, 1995. Polynomial mutation: Deb and Goyal, Computer Science and
Informatics 26(4):30-45, 1996. The bounded forms are those of Deb's NSGA-II.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from moealab.algorithms.parts.random_numbers import Stream, bits, chance, fraction, uniform
from moealab.algorithms.parts.solutions import copy
from moealab.core.compiler import kernel, step
from moealab.core.numba_internals.intrinsics import on_stack, trailing_zeros
from .powers import Power, raise_all, raised, root

#: The two parents, and the base vector that only differential evolution uses.
Parents = tuple[np.ndarray, np.ndarray, np.ndarray]

#: How a child is kept inside the box: the values of the setting `bounds`, in order.
SCALE, CLIP, REDRAW = range(3)
TINY = 1e-300
#: The bits of a random word, and the numbers that the widest CPUs take at a time.
WORD, LANES = 64, 8


class Box(NamedTuple):
    """The bounds. Those of an integer variable are half a step wider, so that all values are equally likely."""

    lower: np.ndarray
    upper: np.ndarray
    is_whole: np.ndarray
    whole: np.ndarray  # the indices of the integer variables
    rule: int


class SBX(NamedTuple):
    rate: float
    power: Power  # of the distribution index plus 1


class Differential(NamedTuple):
    rate: float
    scale: float


class Polynomial(NamedTuple):
    spacing: float  # see `gap_scale`
    power: Power


@step
def cross(operator: Any, box: Box, stream: Stream, parents: Parents, child: np.ndarray, sibling: np.ndarray) -> None:
    """Fill `child`, and `sibling` unless it is empty."""


@step
def mutate(operator: Any, box: Box, stream: Stream, x: np.ndarray) -> None:
    """Mutate `x`, and leave it a valid point."""


@kernel
def clip(value: float, least: float, most: float) -> float:
    return min(max(value, least), most)


@kernel
def sbx_values(
    operator: SBX, box: Box, parents: Parents, places: np.ndarray, words: np.ndarray, side: int, values: np.ndarray
) -> None:
    """The crossed variables `places` of the first child (`side` 0) or of the second, from a random word for each.

    The loops have no branch and no draw, so the compiler takes several variables at a time.
    """
    first, second, _ = parents
    middles, halves = on_stack(WORD, np.float64), on_stack(WORD, np.float64)
    for k in range(len(values)):
        i, upwards = places[k], words[k] & np.uint64(1) != side
        low, high = min(first[i], second[i]), max(first[i], second[i])
        gap, room_below, room_above = high - low, low - box.lower[i], box.upper[i] - high
        middles[k], halves[k] = 0.5 * (low + high), (0.5 if upwards else -0.5) * gap
        values[k] = gap / (gap + 2 * (room_above if upwards else room_below) + TINY)  # 1 / beta
    raise_all(operator.power, values)
    for k in range(len(values)):
        alpha = 2 - (values[k] if box.rule == SCALE else 0.0)
        t = fraction(words[k]) * alpha
        # The spread is t^(1/E) up to t = 1, and (2 - t)^(-1/E) beyond.
        contraction = root(operator.power, min(t, 2 - t))
        expansion = 1 / contraction
        values[k] = middles[k] + halves[k] * (contraction if t <= 1 else expansion)


@cross.of(SBX)
def sbx(operator: SBX, box: Box, stream: Stream, parents: Parents, child: np.ndarray, sibling: np.ndarray) -> None:
    """Each variable crosses with probability 1/2, and then a fair coin says which child gets the upper value."""
    copy(parents[0], child)
    copy(parents[1], sibling)
    if not chance(stream, operator.rate):
        return
    places, words, values = on_stack(WORD, np.uint64), on_stack(WORD, np.uint64), on_stack(WORD, np.float64)
    for start in range(0, len(child), WORD):
        crossing, count = bits(stream) >> np.uint64(max(0, start + WORD - len(child))), 0  # a coin for each variable
        while crossing:
            places[count], words[count] = np.uint64(start) + trailing_zeros(crossing), bits(stream)
            crossing &= crossing - np.uint64(1)
            count += 1
        padded = (count + LANES - 1) // LANES * LANES
        for k in range(count, padded):
            places[k] = words[k] = 0
        for side in range(2 if len(sibling) else 1):
            sbx_values(operator, box, parents, places, words, side, values[:padded])
            target = sibling if side else child
            for k in range(count):
                target[places[k]] = values[k]


@cross.of(Differential)
def differential(
    operator: Differential, box: Box, stream: Stream, parents: Parents, child: np.ndarray, sibling: np.ndarray
) -> None:
    """The base plus a scaled difference, in each variable with probability CR (Li and Zhang, 2009). One child only."""
    first, second, base = parents
    for i in range(len(child)):
        child[i] = base[i] + operator.scale * (first[i] - second[i])
    if operator.rate < 1:
        for i in range(len(child)):
            child[i] = child[i] if uniform(stream) < operator.rate else base[i]


def gap_scale(rate: float) -> float:
    """What `next_mutated` needs to know of the probability with which each variable mutates."""
    if rate in (0, 1):
        return 0.0 if rate else math.inf
    return -1 / math.log1p(-rate)


@kernel
def next_mutated(stream: Stream, spacing: float, start: int, count: int) -> int:
    """The next variable to mutate from `start` on, or `count`. The gaps are geometric: one draw spans many tosses."""
    gap = -math.log(1 - uniform(stream)) * spacing
    return start + int(gap) if gap < count - start else count


@kernel
def repair_bounds(box: Box, stream: Stream, x: np.ndarray) -> None:
    """Bring every variable inside its bounds."""
    if box.rule == REDRAW:
        for i in range(len(x)):
            if not box.lower[i] <= x[i] <= box.upper[i]:
                x[i] = box.lower[i] + uniform(stream) * (box.upper[i] - box.lower[i])
    for i in range(len(x)):
        x[i] = clip(x[i], box.lower[i], box.upper[i])


@mutate.of(Polynomial)
def polynomial(operator: Polynomial, box: Box, stream: Stream, x: np.ndarray) -> None:
    if box.rule == SCALE:
        repair_bounds(box, stream, x)  # the bounded form is defined only inside the box
    i = next_mutated(stream, operator.spacing, 0, len(x))
    while i < len(x):
        u, span = uniform(stream), box.upper[i] - box.lower[i]
        upwards = u > 0.5
        t = 2 * min(u, 1 - u)
        if box.rule == SCALE:
            behind = x[i] - box.lower[i] if upwards else box.upper[i] - x[i]
            t += (1 - t) * raised(operator.power, behind / (span + TINY))
        move = (1 - root(operator.power, t)) * span
        if box.is_whole[i]:
            move = max(move, 1.0)  # a shorter step would be rounded away
        x[i] += move if upwards else -move
        i = next_mutated(stream, operator.spacing, i + 1, len(x))
    repair_bounds(box, stream, x)
    for i in box.whole:
        x[i] = clip(np.floor(x[i] + 0.5), box.lower[i] + 0.5, box.upper[i] - 0.5)
