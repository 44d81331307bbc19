"""Small constrained problems with two objectives.

BNH: Binh and Korn, 1997. TNK: Tanaka, Watanabe, Furukawa and Tanino, 1995. OSY: Osyczka and Kundu, 1995. The welded
beam: Deb, Sundar, Udaya Bhaskara Rao and Chaudhuri, 2006. Each constraint is divided by its limit, so that violations
of different ones can be added.
"""

import math

import numpy as np

from moealab.core.compiler import kernel
from moealab.problems.compiled import CompiledObjectives
from moealab.problems.definition import Definition
from moealab.problems.front_sampling import CURVE_POINTS, even_sample
from moealab.problems.problem import Problem

#: The beam's load in pounds, its overhang in inches, and the limits of shear and bending stress in psi.
LOAD, OVERHANG, MOST_SHEAR, MOST_STRESS = 6000.0, 14.0, 13_600.0, 30_000.0


@kernel
def bnh(x: np.ndarray, f: np.ndarray, _: np.ndarray) -> None:
    f[0] = 4 * (x[0] ** 2 + x[1] ** 2)
    f[1] = (x[0] - 5) ** 2 + (x[1] - 5) ** 2


@kernel
def bnh_constraints(x: np.ndarray, g: np.ndarray, _: np.ndarray) -> None:
    g[0] = ((x[0] - 5) ** 2 + x[1] ** 2) / 25 - 1
    g[1] = 1 - ((x[0] - 8) ** 2 + (x[1] + 3) ** 2) / 7.7


@kernel
def tnk(x: np.ndarray, f: np.ndarray, _: np.ndarray) -> None:
    f[0], f[1] = x[0], x[1]


@kernel
def tnk_constraints(x: np.ndarray, g: np.ndarray, _: np.ndarray) -> None:
    g[0] = 1 + 0.1 * math.cos(16 * math.atan2(x[0], x[1])) - x[0] ** 2 - x[1] ** 2
    g[1] = ((x[0] - 0.5) ** 2 + (x[1] - 0.5) ** 2) / 0.5 - 1


@kernel
def osy(x: np.ndarray, f: np.ndarray, _: np.ndarray) -> None:
    f[0] = -(25 * (x[0] - 2) ** 2 + (x[1] - 2) ** 2 + (x[2] - 1) ** 2 + (x[3] - 4) ** 2 + (x[4] - 1) ** 2)
    f[1] = 0.0
    for value in x:
        f[1] += value**2


@kernel
def osy_constraints(x: np.ndarray, g: np.ndarray, _: np.ndarray) -> None:
    g[0] = 1 - (x[0] + x[1]) / 2
    g[1] = (x[0] + x[1]) / 6 - 1
    g[2] = (x[1] - x[0]) / 2 - 1
    g[3] = (x[0] - 3 * x[1]) / 2 - 1
    g[4] = ((x[2] - 3) ** 2 + x[3]) / 4 - 1
    g[5] = 1 - ((x[4] - 3) ** 2 + x[5]) / 4


@kernel
def beam(x: np.ndarray, f: np.ndarray, _: np.ndarray) -> None:
    weld, length, height, width = x[0], x[1], x[2], x[3]
    f[0] = 1.10471 * weld**2 * length + 0.04811 * height * width * (OVERHANG + length)
    f[1] = 2.1952 / (height**3 * width)


@kernel
def beam_constraints(x: np.ndarray, g: np.ndarray, _: np.ndarray) -> None:
    """Shear in the weld, bending stress, a weld no thicker than the bar, and buckling."""
    weld, length, height, width = x[0], x[1], x[2], x[3]
    throat, reach = math.sqrt(2) * weld * length, math.sqrt(length**2 + (weld + height) ** 2) / 2
    direct = LOAD / throat
    twisting = direct * (OVERHANG + length / 2) * reach / (length**2 / 12 + (weld + height) ** 2 / 4)
    g[0] = math.sqrt(direct**2 + twisting**2 + direct * twisting * length / reach) / MOST_SHEAR - 1
    g[1] = 6 * LOAD * OVERHANG / (width * height**2) / MOST_STRESS - 1
    g[2] = (weld - width) / (5 - 0.125)
    g[3] = 1 - 64_746.022 * (1 - 0.0282346 * height) * height * width**3 / LOAD


def _front_among(candidates: np.ndarray) -> np.ndarray:
    """An even sample of the non-dominated candidates."""
    ordered = candidates[np.lexsort(candidates.T[::-1])]
    return even_sample(ordered[ordered[:, 1] <= np.minimum.accumulate(ordered[:, 1])])


def _segments(*ends: tuple[list[float], list[float]]) -> np.ndarray:
    """Points along straight lines, each from one end to the other."""
    return np.concatenate([np.linspace(start, stop, 10 * CURVE_POINTS) for start, stop in ends])


class BNH(Definition):
    """Two objectives, two constraints and a convex front."""

    def build(self) -> Problem:
        limits = CompiledObjectives(bnh_constraints, 2)
        return Problem(CompiledObjectives(bnh, 2), [0, 0], [5, 3], 2, constraints=limits, front=self.front)

    def front(self) -> np.ndarray:
        return even_sample(CompiledObjectives(bnh, 2)(_segments(([0, 0], [3, 3]), ([3, 3], [5, 3]))))


class TNK(Definition):
    """Two objectives, and a front in pieces along the wavy edge of a constraint."""

    def build(self) -> Problem:
        limits = CompiledObjectives(tnk_constraints, 2)
        return Problem(CompiledObjectives(tnk, 2), [0, 0], [math.pi] * 2, 2, constraints=limits, front=self.front)

    def front(self) -> np.ndarray:
        angles = np.linspace(0, math.pi / 2, 40 * CURVE_POINTS)
        edge = np.sqrt(1 + 0.1 * np.cos(16 * angles))[:, None] * np.column_stack([np.sin(angles), np.cos(angles)])
        return _front_among(edge[CompiledObjectives(tnk_constraints, 2)(edge)[:, 1] <= 0])


class OSY(Definition):
    """Two objectives, six constraints, and a front of five arcs on which different ones are active."""

    def build(self) -> Problem:
        box, limits = ([0, 0, 1, 0, 1, 0], [10, 10, 5, 6, 5, 10]), CompiledObjectives(osy_constraints, 6)
        return Problem(CompiledObjectives(osy, 2), *box, 2, constraints=limits, front=self.front)

    def front(self) -> np.ndarray:
        edges = _segments(
            ([5, 1, 5, 0, 5, 0], [5, 1, 1, 0, 5, 0]),
            ([5, 1, 5, 0, 1, 0], [5, 1, 1, 0, 1, 0]),
            ([5, 1, 1, 0, 1, 0], [2, 0, 1, 0, 1, 0]),
            ([0, 2, 5, 0, 1, 0], [0, 2, 1, 0, 1, 0]),
            ([0, 2, 1, 0, 1, 0], [1, 1, 1, 0, 1, 0]),
        )
        return _front_among(CompiledObjectives(osy, 2)(edges))


class WeldedBeam(Definition):
    """The cost and the deflection of a welded beam, under four constraints. The front is not known."""

    def build(self) -> Problem:
        box, limits = ([0.125, 0.1, 0.1, 0.125], [5, 10, 10, 5]), CompiledObjectives(beam_constraints, 4)
        return Problem(CompiledObjectives(beam, 2), *box, 2, constraints=limits, names=["cost", "deflection"])
