"""The transformations from which WFG problems are put together. Each takes [0, 1] to [0, 1].

Huband, Hingston, Barone and While, IEEE TEVC 10(5):477-506, 2006, Table XI, with its names and its A, B and C.
"""

import math

import numpy as np

from moealab.core.compiler import allocating_kernel, kernel

#: Where a shift puts the optimum of a distance variable.
OPTIMUM = 0.35


@kernel
def unit(y: float) -> float:
    """Undo rounding that has left [0, 1]."""
    return min(max(y, 0.0), 1.0)


@kernel
def b_flat(y: float, a: float, b: float, c: float) -> float:
    """The value A all the way from B to C."""
    if y < b:
        return a * y / b
    return a if y <= c else unit(a + (1 - a) * (y - c) / (1 - c))


@kernel
def b_param(y: float, u: float) -> float:
    """A power of y between 0.02 and 50, set by u, the mean of other variables. WFG7 to WFG9 share the constants."""
    a, b, c = 0.98 / 49.98, 0.02, 50.0
    return y ** (b + (c - b) * (a - (1 - 2 * u) * abs(math.floor(0.5 - u) + a)))


@kernel
def s_linear(y: float) -> float:
    return unit(abs(y - OPTIMUM) / (OPTIMUM if y <= OPTIMUM else 1 - OPTIMUM))


@kernel
def s_decept(y: float) -> float:
    """A well 0.002 wide at the optimum, and false minima of 0.05 at both ends."""
    a, b, c = OPTIMUM, 0.001, 0.05
    below = math.floor(y - a + b) * (1 - c + (a - b) / b) / (a - b)
    above = math.floor(a + b - y) * (1 - c + (1 - a - b) / b) / (1 - a - b)
    return unit(1 + (abs(y - a) - b) * (below + above + 1 / b))


@kernel
def s_multi(y: float, a: float, b: float) -> float:
    """2 A local minima, between hills whose size B sets."""
    d = abs(y - OPTIMUM) / (2 * (math.floor(OPTIMUM - y) + OPTIMUM))
    return unit((1 + math.cos((4 * a + 2) * math.pi * (0.5 - d)) + 4 * b * d**2) / (b + 2))


@kernel
def r_sum(y: np.ndarray) -> float:
    """With equal weights."""
    total = 0.0
    for value in y:
        total += value
    return total / len(y)


@kernel
def r_nonsep(y: np.ndarray) -> float:
    """With A = |y|, so that no variable can be optimised alone."""
    total, half = 0.0, (len(y) + 1) // 2
    for j in range(len(y)):
        total += y[j]
        for other in range(j):
            total += 2 * abs(y[j] - y[other])
    return unit(total / (half * (1 + 2 * len(y) - 2 * half)))


@allocating_kernel
def shares(z: np.ndarray) -> np.ndarray:
    """Each variable as a share of its range, which is [0, 2 j] for the j-th."""
    y = np.empty(len(z))
    for j in range(len(z)):
        y[j] = z[j] / (2 * (j + 1))
    return y


@kernel
def group(i: int, objectives: int, position: int, variables: int) -> tuple[int, int]:
    """Where the variables of the i-th reduction start and end: m - 1 groups for the position, and then the rest."""
    size = position // (objectives - 1)
    return i * size, (i + 1) * size if i < objectives - 1 else variables


@kernel
def reduce_by_sums(y: np.ndarray, objectives: int, position: int) -> None:
    """Leave each group's mean in `y[:objectives]`."""
    for i in range(objectives):
        start, end = group(i, objectives, position, len(y))
        y[i] = r_sum(y[start:end])


@kernel
def reduce_jointly(y: np.ndarray, objectives: int, position: int) -> None:
    """Leave each group's `r_nonsep` in `y[:objectives]`."""
    for i in range(objectives):
        start, end = group(i, objectives, position, len(y))
        y[i] = r_nonsep(y[start:end])


@kernel
def place(f: np.ndarray, distance: float) -> None:
    """Turn the shape's values h into objectives: the distance plus 2 i h_i."""
    for i in range(len(f)):
        f[i] = distance + 2 * (i + 1) * f[i]
