"""Viennet's problems: three objectives of two variables.

Viennet, Fonteix and Marc, International Journal of Systems Science 27(2):255-260, 1996. Each front is the image of a
Pareto set that is derived analytically, and not found on a grid.
"""

import math
from collections.abc import Callable

import numpy as np

from moealab.core.compiler import kernel
from moealab.problems.compiled import CompiledObjectives
from moealab.problems.definition import Definition
from moealab.problems.front_sampling import CURVE_POINTS, even_sample, simplex
from moealab.problems.problem import Problem


@kernel
def vnt1(point: np.ndarray, f: np.ndarray, _: np.ndarray) -> None:
    x, y = point[0], point[1]
    f[0] = x**2 + (y - 1) ** 2
    f[1] = x**2 + (y + 1) ** 2 + 1
    f[2] = (x - 1) ** 2 + y**2 + 2


@kernel
def vnt2(point: np.ndarray, f: np.ndarray, _: np.ndarray) -> None:
    x, y = point[0], point[1]
    f[0] = (x - 2) ** 2 / 2 + (y + 1) ** 2 / 13 + 3
    f[1] = (x + y - 3) ** 2 / 36 + (-x + y + 2) ** 2 / 8 - 17
    f[2] = (x + 2 * y - 1) ** 2 / 175 + (2 * y - x) ** 2 / 17 - 13


@kernel
def vnt3(point: np.ndarray, f: np.ndarray, _: np.ndarray) -> None:
    x, y = point[0], point[1]
    r = x**2 + y**2
    f[0] = r / 2 + math.sin(r)
    f[1] = (3 * x - 2 * y + 4) ** 2 / 8 + (x - y + 1) ** 2 / 27 + 15
    f[2] = 1 / (r + 1) - 1.1 * math.exp(-r)


def _minimisers(evaluate: CompiledObjectives, weights: np.ndarray, ridge: np.ndarray | float = 0.0) -> np.ndarray:
    """The stationary point of each weighted sum of the quadratic objectives plus ridge (x^2 + y^2)."""
    # Differences of a quadratic give its derivatives exactly.
    stencil = evaluate(np.array([[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1], [1, 1]]))
    centre, east, west, north, south, corner = ((weights * f).sum(axis=1) for f in stencil)
    dx, dy, dxy = (east - west) / 2, (north - south) / 2, corner - east - north + centre
    dxx, dyy = east + west - 2 * centre + 2 * ridge, north + south - 2 * centre + 2 * ridge
    return np.column_stack([dxy * dy - dyy * dx, dxy * dx - dxx * dy]) / (dxx * dyy - dxy**2)[:, None]


def _convex_front(evaluate: CompiledObjectives) -> np.ndarray:
    """With convex objectives, the Pareto set is where their weighted sums are least."""
    return even_sample(evaluate(_minimisers(evaluate, simplex(3) ** 2)))


def _vnt3_front(evaluate: CompiledObjectives) -> np.ndarray:
    """Only f2 varies on a circle round the origin, so each circle has one candidate, and the front is a curve."""
    import moocore

    r, second = np.linspace(0, math.sqrt(18), 20 * CURVE_POINTS) ** 2, np.array([[0.0, 1.0, 0.0]])
    # The best point of a circle is the least of f2 + ridge r, for the ridge that puts that on the circle. The sum is
    # convex for ridges above -0.0027, and at -0.002 its least is already outside the box.
    low, high = np.full(len(r), -0.002), np.full(len(r), 1e9)
    for _ in range(80):
        middle = (low + high) / 2
        X = _minimisers(evaluate, second, middle)
        outside = (X**2).sum(axis=1) > r
        low, high = np.where(outside, middle, low), np.where(outside, high, middle)
    X[0], beyond = 0, X[:, 0] < -3
    X[beyond, 0], X[beyond, 1] = -3, -np.sqrt(np.minimum(r[beyond] - 9, 9))
    F = evaluate(X)
    # The last candidate of a piece may be dominated by a point between two others.
    kept = np.pad(moocore.is_nondominated(F), 1, constant_values=True)
    return even_sample(F[kept[:-2] & kept[1:-1] & kept[2:]], CURVE_POINTS)


def _problem(point: Callable[..., None], bound: float, front: Callable[[CompiledObjectives], np.ndarray]) -> Problem:
    evaluate = CompiledObjectives(point, 3)
    return Problem(evaluate, [-bound] * 2, [bound] * 2, 3, front=lambda: front(evaluate))


class VNT1(Definition):
    """Three objectives of two variables, a convex front."""

    def build(self) -> Problem:
        return _problem(vnt1, 2, _convex_front)


class VNT2(Definition):
    """Three objectives of two variables, a narrow convex front."""

    def build(self) -> Problem:
        return _problem(vnt2, 4, _convex_front)


class VNT3(Definition):
    """Three objectives of two variables, a front that is a curve in pieces."""

    def build(self) -> Problem:
        return _problem(vnt3, 3, _vnt3_front)
