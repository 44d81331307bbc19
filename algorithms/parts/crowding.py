"""The crowding distance of NSGA-II, and survival by front and then by that distance."""

import numpy as np

from moealab.core.compiler import allocating_kernel, kernel
from .argsort import sort_rows
from .selection import replace_population
from .solutions import Solutions, copy


@allocating_kernel
def keep_first(
    population: Solutions, fitness: np.ndarray, offspring: Solutions, all_fitness: np.ndarray, order: np.ndarray
) -> None:
    """Make the first N in `order` the population, each with its row of `all_fitness`."""
    holders = replace_population(population, offspring, order[: len(fitness)])
    for place in range(len(fitness)):
        copy(all_fitness[holders[place]], fitness[place])


@kernel
def order_by_front(ranks: np.ndarray, fitness: np.ndarray, order: np.ndarray) -> None:
    for row in range(len(ranks)):
        order[row], fitness[row, 0], fitness[row, 1] = row, ranks[row], 0.0
    sort_rows(fitness, order)


@kernel
def end_of_front(ranks: np.ndarray, order: np.ndarray, start: int) -> int:
    """Where the front that begins at `start` in `order` ends."""
    end = start + 1
    while end < len(order) and ranks[order[end]] == ranks[order[start]]:
        end += 1
    return end


@allocating_kernel
def order_by_crowding(F: np.ndarray, ranks: np.ndarray, fitness: np.ndarray, order: np.ndarray, wanted: int) -> None:
    """Put the best `wanted` rows first in `order`, by front and then by crowding distance, and fill in `fitness`."""
    order_by_front(ranks, fitness, order)
    start = 0
    while start < wanted:
        end = end_of_front(ranks, order, start)
        subtract_crowding(F, order[start:end], fitness[:, 1])
        if end > wanted:
            sort_rows(fitness, order[start:end])
        start = end


@allocating_kernel
def subtract_crowding(F: np.ndarray, front: np.ndarray, scores: np.ndarray) -> None:
    """Subtract each member's crowding distance from its entry in `scores`. That of an extreme is infinite."""
    column, places = np.empty((len(front), 1)), np.empty_like(front)
    for i in range(F.shape[1]):
        for place in range(len(front)):
            column[place, 0], places[place] = F[front[place], i], place
        sort_rows(column, places)
        span = column[places[-1], 0] - column[places[0], 0]
        scores[front[places[0]]] = scores[front[places[-1]]] = -np.inf
        if 0 < span < np.inf:
            for k in range(1, len(front) - 1):
                scores[front[places[k]]] -= (column[places[k + 1], 0] - column[places[k - 1], 0]) / span
