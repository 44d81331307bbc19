"""Estimates the volume of a union of boxes that have the origin as a corner, to a stated relative error.

The volume is an integral over rays from the origin, of the m-th power of how far each stays inside the union. Rays are
drawn evenly through the bounding box if the union fills much of that. Otherwise few of them would meet the parts that
hold the volume, so they are drawn through the boxes themselves and weighted, after Karp and Luby. moocore's estimates
have only the first way: even in a unit box they can be far off if the reference point is close to the set.

All work is on the logarithms of the sides, as shares of the longest in each objective, so no unit matters.
"""

import math
from collections.abc import Callable, Iterator
from functools import cache, partial

import numpy as np

#: Rounds of rays are added until the standard error of their mean is no more than this share of it.
STANDARD_ERROR = 0.0015
LEAST_ROUNDS = 16
#: The limits on the rays in a round. Within them, a round has about PAIRS_A_ROUND pairs of a ray and a box.
MOST_RAYS, FEWEST_RAYS, PAIRS_A_ROUND = 2**12, 2**9, 2**21
#: This many pairs of a ray and a box are worked on at once, which keeps them in the processor's cache.
PAIRS_AT_ONCE = 2**16
#: Rays go through the bounding box if the union fills at least this share of it.
WELL_FILLED = 0.5
#: How much a box adds to the union is guessed from its overlap with at most this many others.
MOST_COMPARED = 256
BITS = 30


def log_volume(sides: np.ndarray) -> float:
    """The logarithm of the volume. `sides` `(boxes, objectives)` are positive and finite.

    The same boxes give the same estimate in any order, and with the objectives in any order.
    """
    longest = sides.max(axis=0)
    logs = _in_standard_order(np.log(sides) - np.log(longest))
    rays = min(MOST_RAYS, max(FEWEST_RAYS, PAIRS_A_ROUND // len(logs)))
    random, unit = np.random.default_rng(0), 0.0
    one_round: Callable[[], float] = partial(_through_bounding_box, logs, rays, random)
    if one_round() < WELL_FILLED:
        unit = logs.sum(axis=1).max()
        volumes = np.exp(logs.sum(axis=1) - unit)
        one_round = partial(_through_boxes, logs, volumes, _effort(logs, volumes, random), rays, random)
    found = [one_round() for _ in range(LEAST_ROUNDS)]
    while np.std(found, ddof=1) > STANDARD_ERROR * np.mean(found) * math.sqrt(len(found)):
        found.append(one_round())
    return math.log(np.mean(found)) + unit + math.fsum(np.log(longest))


def _in_standard_order(logs: np.ndarray) -> np.ndarray:
    """The distinct rows, with rows and columns in an order that their values decide, but for rounding."""
    rounded = logs.round(9)
    columns = np.lexsort(np.sort(rounded, axis=0)[::-1])
    return logs[np.unique(rounded[:, columns], axis=0, return_index=True)[1]][:, columns]


def _through_bounding_box(logs: np.ndarray, rays: int, random: np.random.Generator) -> float:
    """The share of the bounding box that the union fills, by one round of rays."""
    objectives = logs.shape[1]
    # Each face gets its own rays: with the same on all, a symmetric set would be sampled on one face alone.
    faces = (_even_logs(rays // objectives, objectives - 1, random) for _ in range(objectives))
    ends = np.vstack([np.insert(on_face, face, 0, axis=1) for face, on_face in enumerate(faces)])
    farthest = np.concatenate([reach.max(axis=1) for reach in _reaches(logs, ends)])
    return float(np.exp(objectives * farthest.astype(np.float64)).mean())


def _through_boxes(
    logs: np.ndarray, volumes: np.ndarray, effort: np.ndarray, rays: int, random: np.random.Generator
) -> float:
    """The volume in the unit of `volumes`, by one round of rays, which the boxes share by volume times `effort`."""
    objectives, edges = logs.shape[1], np.cumsum(volumes * effort)
    inside = _even_logs(rays, objectives, random)
    places = (np.arange(len(inside)) + random.random()) / len(inside) * edges[-1]
    weights, total = effort.astype(np.float32), 0.0
    for reach in _reaches(logs, logs[np.searchsorted(edges[:-1], places, side="right")] + inside):
        # Each box's volume along the ray, as a share of the union's. The floor keeps clear of slow subnormal numbers.
        shares = np.exp(np.maximum(objectives * (reach - reach.max(axis=1, keepdims=True)), -60))
        total += (1 / (shares * weights).sum(axis=1)).sum(dtype=np.float64)
    return float(edges[-1] * total / len(inside))


def _effort(logs: np.ndarray, volumes: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """How many rays each box gets for its volume. Any positive values give an unbiased estimate; these a quick one.

    Half of the rays go to boxes that few others overlap, and half to those that no one other nearly covers. So a lone
    box gets its rays, however large a cluster of like boxes is.
    """
    others = random.permutation(len(logs))[:MOST_COMPARED]
    overlaps, largest = np.zeros((2, len(logs)))
    for other in others:
        shared = np.exp(np.minimum(logs[other] - logs, 0).sum(axis=1))
        shared[other] = 0
        overlaps, largest = overlaps + shared, np.maximum(largest, shared)
    uncrowded, uncovered = 1 / (1 + overlaps * len(logs) / len(others)), (1 - largest) ** 2 + 1e-12
    return uncrowded / (volumes * uncrowded).sum() + uncovered / (volumes * uncovered).sum()


def _even_logs(count: int, dimensions: int, random: np.random.Generator) -> np.ndarray:
    """The logarithms of about `count` evenly spread points of the unit cube: Sobol's, with a random digital shift."""
    digits = _sobol(round(math.log2(count)), dimensions) ^ random.integers(2**BITS, size=dimensions)
    return np.log((digits + 0.5) / 2**BITS)


@cache
def _sobol(doublings: int, dimensions: int) -> np.ndarray:
    from scipy.stats.qmc import Sobol  # slow to import, and most studies have no need

    return (Sobol(dimensions, scramble=False, bits=BITS).random_base2(doublings) * 2**BITS).astype(np.int64)


def _reaches(logs: np.ndarray, ends: np.ndarray) -> Iterator[np.ndarray]:
    """Yields `(rays, boxes)` in chunks: how far each ray stays inside each box, as the log of a multiple of its end."""
    columns, step = np.ascontiguousarray(logs.T, dtype=np.float32), max(1, PAIRS_AT_ONCE // len(logs))
    for start in range(0, len(ends), step):
        some = ends[start : start + step].astype(np.float32)
        reach = columns[0] - some[:, :1]
        scratch = np.empty_like(reach)
        for objective in range(1, len(columns)):
            np.minimum(reach, np.subtract(columns[objective], some[:, objective, None], out=scratch), out=reach)
        yield reach
