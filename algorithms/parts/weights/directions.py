"""Reference directions, which are rays from the origin, and the search for the one nearest to a point."""

import math
from typing import NamedTuple

import numpy as np

from moealab.core.compiler import kernel


class Directions(NamedTuple):
    """Unit vectors. They stand in columns, so that a point's products with all of them are vectorised."""

    columns: np.ndarray  # (objectives, directions)
    products: np.ndarray  # scratch space for those


def directions(weights: np.ndarray) -> Directions:
    """The rays through the rows of `weights`."""
    return Directions((weights / np.sqrt((weights**2).sum(axis=1, keepdims=True))).T.copy(), np.zeros(len(weights)))


@kernel
def nearest_direction(rays: Directions, f: np.ndarray) -> int:
    """The first ray of least angle to `f`. If `f` has no negative entry, it is also the one at least distance."""
    products = rays.products
    for j in range(len(products)):
        products[j] = rays.columns[0, j] * f[0]
    for i in range(1, len(f)):
        for j in range(len(products)):
            products[j] += rays.columns[i, j] * f[i]
    best, most = 0, products[0]
    for j in range(1, len(products)):
        if products[j] > most:
            best, most = j, products[j]
    return best


@kernel
def along_and_across(rays: Directions, j: int, f: np.ndarray) -> tuple[float, float]:
    """How far `f` is along ray j, and how far from it. A cosine would lose the second near the ray."""
    along, squares = 0.0, 0.0
    for i in range(len(f)):
        along += f[i] * rays.columns[i, j]
    for i in range(len(f)):
        squares += (f[i] - along * rays.columns[i, j]) ** 2
    return along, math.sqrt(squares)
