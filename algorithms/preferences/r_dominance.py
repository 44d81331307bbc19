"""Sorting by r-dominance (Ben Said, Bechikh and Ghedira, IEEE TEVC 14(5):801-818, 2010)."""

import math

import numpy as np

from moealab.core.compiler import allocating_kernel


@allocating_kernel
def inverse_ranges(columns: np.ndarray) -> np.ndarray:
    """For each row of `(objectives, members)`, 1 over its range, or 0 if it has none."""
    scale = np.zeros(len(columns))
    for i in range(len(columns)):
        low, high = np.inf, -np.inf
        for value in columns[i]:
            low, high = min(low, value), max(high, value)
        if high - low > 1e-300:
            scale[i] = 1 / (high - low)
    return scale


@allocating_kernel
def distances_to(aspiration: np.ndarray, columns: np.ndarray, scale: np.ndarray) -> np.ndarray:
    """Dist: each member's Euclidean distance from the aspiration in scaled objectives, with weights of 1/m."""
    distances = np.zeros(columns.shape[1])
    for member in range(len(distances)):
        for i in range(len(columns)):
            distances[member] += ((columns[i, member] - aspiration[i]) * scale[i]) ** 2
        distances[member] = math.sqrt(distances[member] / len(columns))
    return distances


@allocating_kernel
def r_dominates(columns: np.ndarray, distances: np.ndarray, threshold: float) -> np.ndarray:
    """[a, b] is 1 if a dominates b, or if neither dominates and a is nearer by more than delta of the range of Dist."""
    size = len(distances)
    nearest, farthest = np.inf, 0.0
    for distance in distances:
        nearest, farthest = min(nearest, distance), max(farthest, distance)
    margin = threshold * (farthest - nearest)
    relation = np.empty((size, size), dtype=np.uint8)
    gain, loss = np.empty(size), np.empty(size)  # the most by which a is better than b, and worse, in any objective
    for a in range(size):
        for b in range(size):
            gain[b] = loss[b] = 0.0
        for i in range(len(columns)):
            column, own = columns[i], columns[i, a]
            for b in range(size):
                gain[b], loss[b] = max(gain[b], column[b] - own), max(loss[b], own - column[b])
        row, own = relation[a], distances[a]
        for b in range(size):
            row[b] = (gain[b] > 0) & ((loss[b] == 0) | (distances[b] - own > margin))
    return relation


@allocating_kernel
def fronts_of_relation(relation: np.ndarray) -> np.ndarray:
    """Each member's front under a relation that may have cycles.

    A dominating point can be the farther from an attainable aspiration. When that leaves nobody free, those with the
    fewest dominators go next.
    """
    size = len(relation)
    dominators, ranks, front = np.zeros(size, np.int32), np.full(size, -1), np.empty(size, np.int64)
    for a in range(size):
        row = relation[a]
        for b in range(size):
            dominators[b] += row[b]
    placed = rank = 0
    while placed < size:
        fewest, count = size, 0
        for b in range(size):
            if ranks[b] < 0 and dominators[b] <= fewest:
                count = count if dominators[b] == fewest else 0
                fewest, front[count] = dominators[b], b
                count += 1
        for a in front[:count]:
            ranks[a], row = rank, relation[a]
            for b in range(size):
                dominators[b] -= row[b]
        placed, rank = placed + count, rank + 1
    return ranks
