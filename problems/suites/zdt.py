"""The continuous ZDT problems.

Zitzler, Deb and Thiele, Evolutionary Computation 8(2):173-195, 2000. Each front has g = 1 and is sampled at 500
points, evenly spaced in f1.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from moealab.core.compiler import kernel
from moealab.core.settings import setting
from moealab.problems.compiled import CompiledObjectives
from moealab.problems.definition import Definition
from moealab.problems.problem import MOST_VARIABLES, Problem

FRONT_POINTS = 500


@kernel
def tail_mean(x: np.ndarray) -> float:
    """The mean of all variables but the first."""
    total = 0.0
    for i in range(1, len(x)):
        total += x[i]
    return total / (len(x) - 1)


@kernel
def zdt1(x: np.ndarray, f: np.ndarray, _: np.ndarray) -> None:
    g = 1 + 9 * tail_mean(x)
    f[0] = x[0]
    f[1] = g * (1 - math.sqrt(f[0] / g))


@kernel
def zdt2(x: np.ndarray, f: np.ndarray, _: np.ndarray) -> None:
    g = 1 + 9 * tail_mean(x)
    f[0] = x[0]
    f[1] = g * (1 - (f[0] / g) ** 2)


@kernel
def zdt3(x: np.ndarray, f: np.ndarray, _: np.ndarray) -> None:
    g = 1 + 9 * tail_mean(x)
    f[0] = x[0]
    f[1] = g * (1 - math.sqrt(f[0] / g) - f[0] / g * math.sin(10 * math.pi * f[0]))


@kernel
def zdt4(x: np.ndarray, f: np.ndarray, _: np.ndarray) -> None:
    g = 1.0 + 10 * (len(x) - 1)
    for i in range(1, len(x)):
        g += x[i] ** 2 - 10 * math.cos(4 * math.pi * x[i])
    f[0] = x[0]
    f[1] = g * (1 - math.sqrt(f[0] / g))


@kernel
def zdt6(x: np.ndarray, f: np.ndarray, _: np.ndarray) -> None:
    g = 1 + 9 * math.sqrt(math.sqrt(tail_mean(x)))
    f[0] = 1 - math.exp(-4 * x[0]) * math.sin(6 * math.pi * x[0]) ** 6
    f[1] = g * (1 - (f[0] / g) ** 2)


def _problem(
    point: Callable[..., None], variables: int, front: Callable[[], np.ndarray], tail: tuple[float, float] = (0, 1)
) -> Problem:
    lower, upper = np.full(variables, tail[0]), np.full(variables, tail[1])
    lower[0], upper[0] = 0, 1
    return Problem(CompiledObjectives(point, 2), lower, upper, 2, front=front)


def _convex_front() -> np.ndarray:
    f1 = np.linspace(0, 1, FRONT_POINTS)
    return np.column_stack([f1, 1 - np.sqrt(f1)])


def _concave_front(start: float = 0.0) -> np.ndarray:
    f1 = np.linspace(start, 1, FRONT_POINTS)
    return np.column_stack([f1, 1 - f1**2])


def _zdt3_front() -> np.ndarray:
    """Five pieces. Each ends at a local minimum of f2, and the next begins where f2 falls below that again."""
    from scipy.optimize import brentq

    def height(f1: np.ndarray) -> np.ndarray:
        return 1 - np.sqrt(f1) - f1 * np.sin(10 * np.pi * f1)

    def slope(f1: float) -> float:
        return -0.5 / math.sqrt(f1) - math.sin(10 * math.pi * f1) - 10 * math.pi * f1 * math.cos(10 * math.pi * f1)

    ends = np.array([brentq(slope, 0.2 * piece + 0.05, 0.2 * piece + 0.1, xtol=1e-15) for piece in range(5)])
    starts = np.zeros(5)
    for piece in range(1, 5):
        level = height(ends[piece - 1])
        starts[piece] = brentq(lambda f1, level=level: height(f1) - level, 0.2 * piece - 0.05, ends[piece], xtol=1e-15)
    reach = np.cumsum(ends - starts)
    along = np.linspace(0, reach[-1], FRONT_POINTS)
    pieces = np.searchsorted(reach, along)
    f1 = np.maximum(ends[pieces] - (reach[pieces] - along), 0)
    return np.column_stack([f1, height(f1)])


def _zdt6_front() -> np.ndarray:
    # f1 is least where the derivative of exp(-4 x) sin^6(6 pi x) vanishes: tan(6 pi x) = 9 pi.
    angle = math.atan(9 * math.pi)
    return _concave_front(1 - math.exp(-4 * angle / (6 * math.pi)) * math.sin(angle) ** 6)


def _variables(default: int) -> int:
    return setting(default, "n, the number of variables", least=2, most=MOST_VARIABLES)


@dataclass(frozen=True)
class ZDT1(Definition):
    """Two objectives, convex front."""

    variables: int = _variables(30)

    def build(self) -> Problem:
        return _problem(zdt1, self.variables, _convex_front)


@dataclass(frozen=True)
class ZDT2(Definition):
    """Two objectives, concave front."""

    variables: int = _variables(30)

    def build(self) -> Problem:
        return _problem(zdt2, self.variables, _concave_front)


@dataclass(frozen=True)
class ZDT3(Definition):
    """Two objectives, a front in five pieces."""

    variables: int = _variables(30)

    def build(self) -> Problem:
        return _problem(zdt3, self.variables, _zdt3_front)


@dataclass(frozen=True)
class ZDT4(Definition):
    """Two objectives, convex front behind many local ones."""

    variables: int = _variables(10)

    def build(self) -> Problem:
        return _problem(zdt4, self.variables, _convex_front, tail=(-5, 5))


@dataclass(frozen=True)
class ZDT6(Definition):
    """Two objectives, concave front on which solutions crowd at one end."""

    variables: int = _variables(10)

    def build(self) -> Problem:
        return _problem(zdt6, self.variables, _zdt6_front)
