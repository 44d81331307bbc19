"""Random numbers for kernels. Each run has its own stream.

It is numpy's SFC64, written out so that kernels can draw from it. Python code starts a run with a numpy `Generator`,
and the kernels carry on from where that stopped.
"""

import numpy as np

from moealab.core.compiler import kernel

#: The four words of SFC64's state.
Stream = np.ndarray


def generator(seed: int, stream: int = 0) -> np.random.Generator:
    """The generator of a run. Different `stream` numbers give independent runs for the same seed."""
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=(stream,))))


def continue_from(source: np.random.Generator) -> Stream:
    """The stream that gives what `source` would give next."""
    return np.array(source.bit_generator.state["state"]["state"], dtype=np.uint64)


@kernel
def bits(stream: Stream) -> np.uint64:
    """64 random bits."""
    a, b, c, counter = stream[0], stream[1], stream[2], stream[3]
    result = a + b + counter
    stream[0] = b ^ (b >> np.uint64(11))
    stream[1] = c + (c << np.uint64(3))
    stream[2] = ((c << np.uint64(24)) | (c >> np.uint64(40))) + result
    stream[3] = counter + np.uint64(1)
    return result


@kernel
def fraction(word: np.uint64) -> float:
    """The top 53 bits of a word as a number in [0, 1). The low 11 are free to serve as coins."""
    return np.int64(word >> np.uint64(11)) * 2.0**-53


@kernel
def uniform(stream: Stream) -> float:
    """A number in [0, 1), as `Generator.random` gives."""
    return fraction(bits(stream))


@kernel
def chance(stream: Stream, probability: float) -> bool:
    """True with the given probability. Certainty takes no draw."""
    return probability >= 1 or uniform(stream) < probability


@kernel
def below(stream: Stream, count: int) -> int:
    """A random whole number from 0 to count - 1."""
    return int(uniform(stream) * count)


@kernel
def distinct_pair(stream: Stream, count: int) -> tuple[int, int]:
    """Two different random whole numbers from 0 to count - 1."""
    first, second = below(stream, count), below(stream, count - 1)
    return first, second + (second >= first)


@kernel
def draw_next(stream: Stream, items: np.ndarray, drawn: int) -> int:
    """Draw without replacement: bring one of `items[drawn:]` to the place `drawn`, and return it."""
    other = drawn + below(stream, len(items) - drawn)
    items[drawn], items[other] = items[other], items[drawn]
    return items[drawn]


@kernel
def shuffle(stream: Stream, items: np.ndarray) -> None:
    """Put the items in random order."""
    for drawn in range(len(items) - 1):
        draw_next(stream, items, drawn)
