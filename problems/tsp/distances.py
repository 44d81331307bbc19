"""The distances of TSPLIB (Reinelt, TSPLIB 95, section 2), each of which is a whole number."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from moealab.core.compiler import kernel

EUCLIDEAN, CEILING, MANHATTAN, MAXIMUM, ATT, GEO, EXPLICIT = range(7)
#: In km.
EARTH_RADIUS = 6378.388
#: TSPLIB's own value, on which its published lengths rest.
PI = 3.141592


class Map(NamedTuple):
    """The distances between the cities for one objective."""

    metric: int
    numbers: np.ndarray  # (cities, 3) coordinates, or for EXPLICIT the (cities, cities) distances

    @property
    def cities(self) -> int:
        return len(self.numbers)


def packed(maps: Sequence[Map]) -> np.ndarray:
    """What `map_lengths` takes: each map's metric and then its numbers, end to end."""
    return np.concatenate([np.append(one.metric, one.numbers) for one in maps], dtype=np.float64)


@kernel
def radians(coordinate: float) -> float:
    """Convert degrees and minutes, written as DDD.MM, to radians."""
    degrees = int(coordinate)
    return PI * (degrees + 5.0 * (coordinate - degrees) / 3.0) / 180.0


@kernel
def distance(metric: int, places: np.ndarray, i: int, j: int) -> float:
    """The distance between the cities i and j. `places` holds three coordinates for each city."""
    if metric == GEO:
        here, there = radians(places[3 * i]), radians(places[3 * j])  # the latitudes
        across = math.cos(radians(places[3 * i + 1]) - radians(places[3 * j + 1]))
        cosine = 0.5 * ((1.0 + across) * math.cos(here - there) - (1.0 - across) * math.cos(here + there))
        return np.floor(EARTH_RADIUS * math.acos(min(max(cosine, -1.0), 1.0)) + 1.0)
    x = abs(places[3 * i] - places[3 * j])
    y = abs(places[3 * i + 1] - places[3 * j + 1])
    z = abs(places[3 * i + 2] - places[3 * j + 2])
    if metric == MANHATTAN:
        return np.floor(x + y + z + 0.5)
    if metric == MAXIMUM:
        return np.floor(max(x, y, z) + 0.5)
    squares = x * x + y * y + z * z
    if metric == ATT:
        return np.ceil(math.sqrt(squares / 10.0))
    return np.ceil(math.sqrt(squares)) if metric == CEILING else np.floor(math.sqrt(squares) + 0.5)


@kernel
def map_lengths(tour: np.ndarray, f: np.ndarray, maps: np.ndarray) -> None:
    """A tour's length on each of the `packed` maps. Sums of whole numbers are exact, wherever the tour starts."""
    count, start = len(tour), 0
    for objective in range(len(f)):
        metric, numbers, length = int(maps[start]), maps[start + 1 :], 0.0
        for place in range(count):
            i, j = int(tour[place - 1]), int(tour[place])
            length += numbers[i * count + j] if metric == EXPLICIT else distance(metric, numbers, i, j)
        f[objective] = length
        start += 1 + count * (count if metric == EXPLICIT else 3)
