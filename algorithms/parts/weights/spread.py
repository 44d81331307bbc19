"""Makes evenly spread weight vectors for any population size.

The largest lattice that fits is topped up with fixed pseudo-random points. Then each point is pushed away from its
nearest neighbours, in ever shorter steps, which lowers the set's Riesz energy (Blank, Deb, Dhebar, Bandaru and Seada,
IEEE TEVC 25(1):48-60, 2021).
"""

import functools
import itertools

import numpy as np

from moealab.core.kernel_cache import Overhead
from moealab.problems.front_sampling import lattice, lattice_size
from .lattice import on_simplex, projected

#: The weights are whole multiples of its inverse, as a lattice's are, so that distances between them are exact.
DENOMINATOR = 2**30
#: One weight in so many goes to an inner layer, where there is one.
INNER_SHARE = 5
MOST_NEAR = 30
#: The steps are as many as handle about `WORK` numbers, within these limits.
WORK, LEAST_STEPS, MOST_STEPS = 100_000_000, 10, 200
STEPS_BETWEEN_SEARCHES = 10
#: Below half, so that two points that move towards each other do not meet.
STRIDE = 0.4


@functools.lru_cache(maxsize=8)
def spread_weights(objectives: int, count: int) -> np.ndarray:
    """`(count, objectives)` whole numbers with a common sum, in lexicographic order. They are the same every time."""
    divisions = _divisions(objectives, count)
    if lattice_size(objectives, divisions) == count and divisions >= objectives:
        points = lattice(objectives, divisions)
    else:
        with Overhead.counting():
            ends = np.rint(_layered(objectives, count).cumsum(axis=1) * DENOMINATOR).astype(np.int64)
        points = np.diff(ends, axis=1, prepend=0)
        points = points[np.lexsort(points.T[::-1])]
    points.flags.writeable = False
    return points


def _divisions(objectives: int, count: int) -> int:
    return next(h for h in itertools.count(1) if lattice_size(objectives, h + 1) > count)


def _layered(objectives: int, count: int) -> np.ndarray:
    """Too few points for a lattice with an inside would all be pushed to the boundary, so some are held within."""
    if count <= objectives:  # each looks after a group of objectives
        return on_simplex(np.arange(objectives) % count == np.arange(count)[:, None])
    centre = np.full((1, objectives), 1 / objectives)
    if count >= lattice_size(objectives, objectives):
        inner = centre[:0]
    elif count // INNER_SHARE >= objectives:
        inner = (_relaxed(count // INNER_SHARE, centre[:0]) + centre) / 2
    else:
        inner = centre
    return _relaxed(count - len(inner), inner)


def _relaxed(count: int, held: np.ndarray) -> np.ndarray:
    """`count` points that keep away from each other and from those `held`, which follow them in the result."""
    from scipy.spatial import KDTree  # slow to import, and a refused study should not wait for it

    objectives, random = held.shape[1], np.random.Generator(np.random.SFC64(0))
    divisions = _divisions(objectives, count)
    cuts = np.sort(random.random((count - lattice_size(objectives, divisions), objectives - 1)), axis=1)
    points = np.vstack([lattice(objectives, divisions) / divisions, np.diff(cuts, axis=1, prepend=0, append=1), held])
    free, near = points[:count], min(len(points) - 1, 3 * objectives + 3, MOST_NEAR)
    steps = min(max(WORK // (free.size * near), LEAST_STEPS), MOST_STEPS)
    for step in range(steps):
        if step % STEPS_BETWEEN_SEARCHES == 0:
            neighbours = KDTree(points).query(free, k=range(2, near + 2))[1]
        away = free[:, None] - points[neighbours]
        squares = np.maximum((away * away).sum(axis=2), 1e-30)
        least = squares.min(axis=1, keepdims=True)
        pushes = np.square(np.square(np.square(least / squares)))  # a power function's last bit depends on the CPU
        moves = STRIDE * (away * pushes[:, :, None]).sum(axis=1) / pushes.sum(axis=1, keepdims=True)
        # Points that were driven into the same corner have no direction in which to part.
        moves += np.where(least < 1e-12, 1e-3 * random.random(free.shape), 0)
        free[:] = projected(free + (1 - step / steps) * moves)
    return points
