"""Crossover and mutation for strings of bits, held as one byte each."""

from typing import NamedTuple

import numpy as np

from moealab.algorithms.parts.random_numbers import Stream, below, bits, chance
from moealab.algorithms.parts.solutions import copy
from moealab.core.compiler import kernel
from .real import Box, Parents, cross, mutate, next_mutated


class BitCrossover(NamedTuple):
    rate: float
    uniform: bool


class BitFlip(NamedTuple):
    spacing: float  # see `gap_scale`


@kernel
def one_point(stream: Stream, first: np.ndarray, second: np.ndarray, child: np.ndarray, sibling: np.ndarray) -> None:
    """Swap the tails after a cut that leaves at least one bit on each side."""
    cut = 1 + below(stream, len(child) - 1)
    copy(second[cut:], child[cut:])
    copy(first[cut:], sibling[cut:])


@kernel
def uniformly(stream: Stream, first: np.ndarray, second: np.ndarray, child: np.ndarray, sibling: np.ndarray) -> None:
    """Swap each bit with probability 1/2."""
    coins = np.uint64(0)
    for i in range(len(child)):
        coins = coins >> np.uint64(1) if i % 64 else bits(stream)
        swapped = (first[i] ^ second[i]) & coins
        child[i] ^= swapped
        if len(sibling):
            sibling[i] ^= swapped


@cross.of(BitCrossover)
def cross_bits(
    operator: BitCrossover, box: Box, stream: Stream, parents: Parents, child: np.ndarray, sibling: np.ndarray
) -> None:
    first, second, _ = parents
    copy(first, child)
    copy(second, sibling)
    if not chance(stream, operator.rate):
        return
    if operator.uniform:
        uniformly(stream, first, second, child, sibling)
    else:
        one_point(stream, first, second, child, sibling)


@mutate.of(BitFlip)
def flip(operator: BitFlip, box: Box, stream: Stream, x: np.ndarray) -> None:
    i = next_mutated(stream, operator.spacing, 0, len(x))
    while i < len(x):
        x[i] ^= 1
        i = next_mutated(stream, operator.spacing, i + 1, len(x))
