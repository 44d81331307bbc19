"""C-DTLZ: DTLZ problems with constraints on their objectives, for any number of objectives.

Jain and Deb, IEEE TEVC 18(4):602-622, 2014. Type 1 bars the way to the front, type 2 leaves patches of it, and type 3
cuts it off, so that the constraints' edges are the front.
"""

import math
from collections.abc import Callable
from typing import ClassVar

import numpy as np

from moealab.core.compiler import kernel
from moealab.problems.compiled import CompiledObjectives
from moealab.problems.front_sampling import even_sample, on_sphere, simplex
from .dtlz import DTLZ1, DTLZ2, DTLZ3, DTLZ4, Scalable, dtlz1, dtlz2, dtlz3, dtlz4, total

# The `parameters` of a constraint kernel are scratch space for the objectives, followed by a radius.


@kernel
def squared_length(f: np.ndarray) -> float:
    squares = 0.0
    for value in f:
        squares += value**2
    return squares


@kernel
def below_a_plane(x: np.ndarray, g: np.ndarray, parameters: np.ndarray) -> None:
    f = parameters[:-1]
    dtlz1(x, f, parameters)
    g[0] = total(f[:-1]) / 0.5 + f[-1] / 0.6 - 1


@kernel
def outside_a_shell(x: np.ndarray, g: np.ndarray, parameters: np.ndarray) -> None:
    f, radius = parameters[:-1], parameters[-1]
    dtlz3(x, f, parameters)
    squares = squared_length(f)
    g[0] = (squares - 16) * (radius**2 - squares)


@kernel
def inside_a_ball(x: np.ndarray, g: np.ndarray, parameters: np.ndarray) -> None:
    """The balls stand on the unit sphere, at each axis and at the diagonal."""
    f, radius = parameters[:-1], parameters[-1]
    dtlz2(x, f, parameters)
    along = total(f) / math.sqrt(len(f))
    for value in f:
        along = max(along, value)
    g[0] = squared_length(f) - 2 * along + 1 - radius**2


@kernel
def above_planes(x: np.ndarray, g: np.ndarray, parameters: np.ndarray) -> None:
    f = parameters[:-1]
    dtlz1(x, f, parameters)
    summed = total(f)
    for i in range(len(g)):
        g[i] = 1 - summed - f[i]


@kernel
def outside_ellipsoids(x: np.ndarray, g: np.ndarray, parameters: np.ndarray) -> None:
    f = parameters[:-1]
    dtlz4(x, f, parameters)
    squares = squared_length(f)
    for i in range(len(g)):
        g[i] = 1 - squares + 0.75 * f[i] ** 2


class Constrained(Scalable):
    constraint_kernel: ClassVar[Callable[..., None]]
    one_per_objective: ClassVar[bool] = False

    def radius(self) -> float:
        """The r of a constraint that has one."""
        return 0.0

    def constraints(self) -> CompiledObjectives:
        count = self.objectives if self.one_per_objective else 1
        return CompiledObjectives(type(self).constraint_kernel, count, [*np.zeros(self.objectives), self.radius()])


class C1DTLZ1(Constrained, DTLZ1):
    """DTLZ1, feasible only close to its front."""

    constraint_kernel = below_a_plane


class C1DTLZ3(Constrained, DTLZ3):
    """DTLZ3, with an infeasible shell on the way to its front."""

    constraint_kernel = outside_a_shell

    def radius(self) -> float:
        return 9.0 if self.objectives < 5 else 12.5 if self.objectives <= 12 else 15.0


class C2DTLZ2(Constrained, DTLZ2):
    """DTLZ2, of whose front m + 1 patches are feasible."""

    constraint_kernel = inside_a_ball

    def radius(self) -> float:
        return {2: 0.2, 3: 0.4}.get(self.objectives, 0.5)

    def front(self) -> np.ndarray:
        # With many objectives hardly a point of the sphere is feasible, so the others go to the patches' rims.
        points, m = on_sphere(self.objectives), self.objectives
        centres, least = np.vstack([np.eye(m), np.full(m, m**-0.5)]), 1 - self.radius() ** 2 / 2
        outside = np.maximum(points.max(axis=1), points.sum(axis=1) * m**-0.5) < least
        targets = centres[np.arange(outside.sum()) % len(centres)]
        across = points[outside] - targets * (points[outside] * targets).sum(axis=1, keepdims=True)
        points[outside] = least * targets + across * np.sqrt((1 - least**2) / (across**2).sum(axis=1, keepdims=True))
        return even_sample(points)


class C3DTLZ1(Constrained, DTLZ1):
    """DTLZ1, with m planes that are the front in the place of its own."""

    constraint_kernel = above_planes
    one_per_objective = True

    def front(self) -> np.ndarray:
        points = simplex(self.objectives)
        return even_sample(points / (1 + points.min(axis=1, keepdims=True)))


class C3DTLZ4(Constrained, DTLZ4):
    """DTLZ4, with m ellipsoids that are the front in the place of its own."""

    constraint_kernel = outside_ellipsoids
    one_per_objective = True
    usual_distance = 5

    def front(self) -> np.ndarray:
        points = on_sphere(self.objectives)
        return even_sample(points / np.sqrt(1 - 0.75 * points.max(axis=1, keepdims=True) ** 2))
