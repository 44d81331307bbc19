"""Lattices of weight vectors on the simplex.

One layer is the lattice of Das and Dennis (SIAM J. Optim. 8(3):631-657, 1998): all vectors of multiples of 1/H that
sum to 1. Further layers are lattices shrunk towards the centre, each to half the size of the one before (Deb and Jain,
IEEE TEVC 18(4):577-601, 2014).
"""

import bisect
import functools
import math

import numpy as np

from moealab.core.errors import BadInput
from moealab.core.settings import show
from moealab.problems.front_sampling import lattice, lattice_size

MOST_POPULATION = 100_000
#: Squared distances between weights, times this squared, must fit in 64 bits.
MOST_DENOMINATOR = 2**31

#: The divisions of each layer in common use, by the number of objectives.
USUAL_DIVISIONS = {2: (99,), 3: (12,), 4: (8,), 5: (6,), 6: (4, 1), 7: (4, 2), 8: (3, 2), 9: (3, 2), 10: (3, 2)}


def usual_divisions(objectives: int) -> tuple[int, ...]:
    """The layers that a study takes when it names no population."""
    return USUAL_DIVISIONS.get(objectives, (2, 1))


def usual_population(objectives: int) -> int:
    """100, 91, 210, 156 and 275 for 2, 3, 5, 8 and 10 objectives."""
    return len(whole_weights(objectives, usual_divisions(objectives)))


def divisions_for(objectives: int, population: int | None) -> tuple[int, ...]:
    """The layers with exactly `population` vectors: the usual ones, or a single lattice."""
    if population is None or population == usual_population(objectives):
        return usual_divisions(objectives)
    divisions = bisect.bisect_left(range(population), population, lo=1, key=lambda h: lattice_size(objectives, h))
    if lattice_size(objectives, divisions) == population:
        return (divisions,)
    nearest = [str(lattice_size(objectives, h)) for h in (divisions - 1, divisions) if h > 0]
    raise BadInput(
        f"algorithm.population={population}: no lattice of weights for {objectives} objectives has that size. "
        f"The nearest {'sizes are' if len(nearest) > 1 else 'size is'} {' and '.join(nearest)}; "
        "algorithm.weight_layout=spread gives any size, and algorithm.divisions=[H1,H2] layered weights."
    )


@functools.lru_cache(maxsize=32)
def whole_weights(objectives: int, divisions: tuple[int, ...]) -> np.ndarray:
    """The distinct weights of all layers, times a common denominator, so that distances between them are exact."""
    denominator = math.lcm(*divisions) * objectives * 2 ** (len(divisions) - 1)
    if sum(lattice_size(objectives, h) for h in divisions) > MOST_POPULATION or denominator > MOST_DENOMINATOR:
        raise BadInput(
            f"algorithm.divisions={show(divisions)} is too fine for {objectives} objectives: "
            f"the limits are {MOST_POPULATION:,} weights and a common denominator of 2^31."
        )
    layers = []
    for depth, h in enumerate(divisions):
        extent = denominator >> depth
        layers.append(lattice(objectives, h) * (extent // h) + (denominator - extent) // objectives)
    points = np.concatenate(layers)
    points = points[np.sort(np.unique(points, axis=0, return_index=True)[1])]
    points.flags.writeable = False
    return points


def on_simplex(points: np.ndarray) -> np.ndarray:
    """Each row divided by its sum."""
    return points / points.sum(axis=1, keepdims=True)


def projected(points: np.ndarray) -> np.ndarray:
    """The nearest points of the simplex."""
    excess = (np.sort(points, axis=1)[:, ::-1].cumsum(axis=1) - 1) / np.arange(1, points.shape[1] + 1)
    return np.maximum(points - excess.max(axis=1, keepdims=True), 0)
