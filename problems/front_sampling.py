"""Evenly spread samples of true fronts: lay many candidates on the front, and thin them."""

import itertools
import math
from collections.abc import Callable

import numpy as np

from moealab.core.compiler import allocating_kernel

CURVE_POINTS = 1000
SURFACE_POINTS = 2000
#: The candidates for one front hold about this many numbers, which bounds the time that thinning takes.
CANDIDATE_NUMBERS = 150_000


def lattice_size(objectives: int, divisions: int) -> int:
    """How many vectors a lattice has."""
    return math.comb(divisions + objectives - 1, objectives - 1)


def lattice(objectives: int, divisions: int) -> np.ndarray:
    """All vectors of whole numbers that sum to `divisions`, in lexicographic order: `(vectors, objectives)`."""
    slots = divisions + objectives - 1
    bars = np.array(list(itertools.combinations(range(slots), objectives - 1)), dtype=np.int64)
    return np.diff(bars, axis=1, prepend=-1, append=slots) - 1


def simplex(objectives: int, count: int | None = None) -> np.ndarray:
    """At most `count` points that sum to 1, the corners among them. By default, as many as a front has candidates.

    They are a lattice while that is fine enough to fill the inside, and otherwise a fixed uniform sample.
    """
    count = count or _candidates(objectives)
    divisions = next(h for h in itertools.count(1) if lattice_size(objectives, h + 1) > count)
    if divisions >= 2 * objectives:
        return lattice(objectives, divisions) / divisions
    cuts = np.sort(_scattered(count - objectives, objectives - 1), axis=1)
    return np.concatenate([np.eye(objectives), np.diff(cuts, axis=1, prepend=0, append=1)])


def cube(objectives: int) -> np.ndarray:
    """Candidate positions in [0, 1]^(m-1), among them the corners at which a shape has its extremes."""
    count, sides = _candidates(objectives), objectives - 1
    steps = int(count ** (1 / sides))
    if steps >= 20:
        return np.indices([steps] * sides).reshape(sides, -1).T / (steps - 1)
    stairs = np.tri(objectives, sides, -1)
    return np.concatenate([stairs, 1 - stairs, _scattered(count - 2 * objectives, sides)])


def flat_front(objectives: int) -> np.ndarray:
    """The unit simplex. A lattice is even as it stands."""
    if objectives <= 4:
        return simplex(objectives, CURVE_POINTS if objectives == 2 else SURFACE_POINTS)
    return even_sample(simplex(objectives))


def on_sphere(objectives: int) -> np.ndarray:
    """Candidates on the positive part of the unit sphere."""
    points = simplex(objectives)
    return points / np.sqrt((points**2).sum(axis=1, keepdims=True))


def record_lows(height: Callable[[np.ndarray], np.ndarray], shares: np.ndarray) -> np.ndarray:
    """Spread `shares` of [0, 1] over the parts of [0, 1] in which `height` is lower than anywhere before.

    Those are the pieces of a disconnected front. Their ends are found to 1e-5, and from the inside.
    """
    grid = np.linspace(0, 1, 100_001)
    heights = height(grid)
    record, falling = heights <= np.minimum.accumulate(heights), np.diff(heights, append=-np.inf) < 0
    kept = grid[record & falling]
    return kept[np.rint(shares * (len(kept) - 1)).astype(np.int64)]


def even_sample(candidates: np.ndarray, count: int | None = None) -> np.ndarray:
    """An even sample of the candidates, in lexicographic order, with the least and the greatest of each objective."""
    import moocore  # slow to import, and a refused study should not wait for it

    count = count or (CURVE_POINTS if candidates.shape[1] == 2 else SURFACE_POINTS)
    extremes = np.unique([candidates.argmin(axis=0), candidates.argmax(axis=0)])
    points = candidates[farthest_first(np.ascontiguousarray(candidates.T), extremes, count)]
    points = points[moocore.is_nondominated(points)]  # where a front is level, rounding can put one below another
    return points[np.lexsort(points.T[::-1])]


@allocating_kernel
def farthest_first(columns: np.ndarray, first: np.ndarray, count: int) -> np.ndarray:
    """The points `first`, and then each time the one farthest from all that are taken. `columns` is (m, points)."""
    size = columns.shape[1]
    taken, gaps, squares = np.empty(count, dtype=np.int64), np.full(size, np.inf), np.zeros(size)
    orders = gaps.view(np.int64)  # the same order as the gaps have, and a maximum of these is vectorised
    farthest = 0
    for place in range(count):
        taken[place] = newest = first[place] if place < len(first) else farthest
        for i in range(len(columns)):
            column, centre = columns[i], columns[i, newest]
            for point in range(size):
                squares[point] += (column[point] - centre) ** 2
        for point in range(size):
            gaps[point], squares[point] = min(gaps[point], squares[point]), 0.0
        widest = 0
        for point in range(size):
            widest = max(widest, orders[point])
        if widest == 0:
            return taken[: place + 1]
        farthest = 0
        while orders[farthest] != widest:
            farthest += 1
    return taken


def _candidates(objectives: int) -> int:
    return max(min(CANDIDATE_NUMBERS // objectives, CURVE_POINTS * 10 * (objectives - 1) ** 2), SURFACE_POINTS)


def _scattered(rows: int, columns: int) -> np.ndarray:
    return np.random.Generator(np.random.SFC64(0)).random((rows, columns))
