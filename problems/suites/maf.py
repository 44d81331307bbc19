"""MaF1 to MaF5: DTLZ problems with inverted, narrowed, convex or badly scaled fronts.

Cheng, Li, Tian, Zhang, Yang, Jin and Yao, Complex & Intelligent Systems 3(1):67-81, 2017.
"""

import numpy as np

from moealab.core.compiler import kernel
from moealab.problems.front_sampling import cube, even_sample, flat_front, on_sphere, simplex
from moealab.problems.front_shapes import linear, sphere
from .dtlz import Scalable, bowl, dtlz3, dtlz4, rastrigin


@kernel
def maf1(x: np.ndarray, f: np.ndarray, _: np.ndarray) -> None:
    g = bowl(x[len(f) - 1 :])
    linear(x, f, 1.0)
    for i in range(len(f)):
        f[i] = (1 + g) * (1 - f[i])


@kernel
def maf2(x: np.ndarray, f: np.ndarray, _: np.ndarray) -> None:
    a, tail = f[:0:-1], x[len(f) - 1 :]
    for j in range(len(a)):
        a[j] = x[j] / 2 + 0.25
    sphere(a, f, 1.0)
    share = len(tail) // len(f)  # each objective has its own distance variables, and the last takes what is left
    for i in range(len(f)):
        f[i] *= 1 + bowl(tail[i * share : (i + 1) * share if i < len(a) else len(tail)]) / 4


@kernel
def maf3(x: np.ndarray, f: np.ndarray, parameters: np.ndarray) -> None:
    dtlz3(x, f, parameters)
    for i in range(len(f) - 1):
        f[i] = f[i] ** 4
    f[-1] = f[-1] ** 2


@kernel
def maf4(x: np.ndarray, f: np.ndarray, _: np.ndarray) -> None:
    size = 1 + rastrigin(x[len(f) - 1 :])
    sphere(x, f, 1.0)
    for i in range(len(f)):
        size *= 2
        f[i] = size * (1 - f[i])


@kernel
def maf5(x: np.ndarray, f: np.ndarray, parameters: np.ndarray) -> None:
    dtlz4(x, f, parameters)
    for i in range(len(f)):
        f[i] *= 2.0 ** (len(f) - i)


class MaF1(Scalable):
    """Any number of objectives, an inverted flat front."""

    point = maf1

    def front(self) -> np.ndarray:
        return 1 - flat_front(self.objectives)


class MaF2(Scalable):
    """Any number of objectives, a part of the sphere on which each objective converges by itself."""

    point = maf2

    def front(self) -> np.ndarray:
        return even_sample(self.at(cube(self.objectives), 0.5))


class MaF3(Scalable):
    """Any number of objectives, a convex front behind many local ones."""

    point = maf3

    def front(self) -> np.ndarray:
        shares = simplex(self.objectives)
        return even_sample(np.column_stack([shares[:, :-1] ** 2, shares[:, -1]]))


class MaF4(Scalable):
    """Any number of objectives, an inverted and badly scaled front behind many local ones."""

    point = maf4

    def front(self) -> np.ndarray:
        return even_sample((1 - on_sphere(self.objectives)) * 2.0 ** np.arange(1, self.objectives + 1))


class MaF5(Scalable):
    """Any number of objectives, a badly scaled concave front on which solutions crowd at one corner."""

    point = maf5

    def front(self) -> np.ndarray:
        return even_sample(on_sphere(self.objectives) * 2.0 ** np.arange(self.objectives, 0, -1))
