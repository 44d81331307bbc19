"""NSGA-II.

Deb, Pratap, Agarwal and Meyarivan, IEEE TEVC 6(2):182-197, 2002, sections III and VI.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from moealab.algorithms.parts.algorithm import Clock, Evaluate, ask, tell
from moealab.algorithms.parts.argsort import sort_rows
from moealab.algorithms.parts.operators.variation import Genetic, Variation, breed_pairs
from moealab.algorithms.parts.random_numbers import Stream
from moealab.algorithms.parts.selection import hold_tournaments, merged, take_places
from moealab.algorithms.parts.solutions import Solutions, copy
from moealab.algorithms.parts.sorting import rank_fronts
from moealab.core.compiler import allocating_kernel, kernel
from moealab.problems import Problem


class NSGA2State(NamedTuple):
    population: Solutions
    standing: np.ndarray  # (population, 2): the front, and minus the crowding distance. Less is better.
    entrants: np.ndarray  # a permutation of the members, for the tournaments
    mates: np.ndarray
    variation: Variation


@dataclass(frozen=True)
class NSGA2(Genetic):
    """NSGA-II: non-dominated sorting, and crowding distance within a front."""

    def start(self, problem: Problem, random: np.random.Generator, evaluate: Evaluate) -> NSGA2State:
        size = self.size(problem)
        population = evaluate(self.sample(problem, random))
        standing = np.empty((size, 2))
        appraise(population.F, population.V, standing, np.empty(size, dtype=np.int64), size)
        mates = np.zeros(size + size % 2, dtype=np.int64)
        return NSGA2State(population, standing, np.arange(size), mates, self.variation(problem))


@ask.of(NSGA2State)
def reproduce(state: NSGA2State, clock: Clock, stream: Stream, offspring: Solutions) -> None:
    hold_tournaments(state.standing, state.entrants, stream, state.mates)
    breed_pairs(state.variation, stream, state.population.X, state.mates, offspring.X[: clock.children])


@tell.of(NSGA2State)
def update(state: NSGA2State, clock: Clock, stream: Stream, offspring: Solutions) -> None:
    survive(state.population, state.standing, offspring, clock.children)


@allocating_kernel
def survive(population: Solutions, standing: np.ndarray, offspring: Solutions, children: int) -> None:
    """Keep the best N of parents and children."""
    F, V = merged(population, offspring, children)
    standings, order = np.empty((len(F), 2)), np.empty(len(F), dtype=np.int64)
    appraise(F, V, standings, order, len(standing))
    keep_first(population, standing, offspring, standings, order)


@allocating_kernel
def keep_first(
    population: Solutions, standing: np.ndarray, offspring: Solutions, standings: np.ndarray, order: np.ndarray
) -> None:
    """Make the first N in `order` the population, each with its row of `standings`."""
    holders = take_places(population, offspring, order[: len(standing)])
    for place in range(len(standing)):
        copy(standings[holders[place]], standing[place])


@allocating_kernel
def appraise(F: np.ndarray, V: np.ndarray, standing: np.ndarray, order: np.ndarray, wanted: int) -> None:
    """Put the best `wanted` rows first in `order`, and fill in their `standing`."""
    ranks = np.empty(len(F), dtype=np.int64)
    rank_fronts(F, V, ranks)
    order_by_crowding(F, ranks, standing, order, wanted)


@kernel
def order_by_front(ranks: np.ndarray, standing: np.ndarray, order: np.ndarray) -> None:
    for row in range(len(ranks)):
        order[row], standing[row, 0], standing[row, 1] = row, ranks[row], 0.0
    sort_rows(standing, order)


@kernel
def end_of_front(ranks: np.ndarray, order: np.ndarray, start: int) -> int:
    """Where the front that begins at `start` in `order` ends."""
    end = start + 1
    while end < len(order) and ranks[order[end]] == ranks[order[start]]:
        end += 1
    return end


@allocating_kernel
def order_by_crowding(F: np.ndarray, ranks: np.ndarray, standing: np.ndarray, order: np.ndarray, wanted: int) -> None:
    """The rest of `appraise`, once each row's front is known."""
    order_by_front(ranks, standing, order)
    start = 0
    while start < wanted:
        end = end_of_front(ranks, order, start)
        subtract_crowding(F, order[start:end], standing[:, 1])
        if end > wanted:
            sort_rows(standing, order[start:end])
        start = end


@allocating_kernel
def subtract_crowding(F: np.ndarray, front: np.ndarray, scores: np.ndarray) -> None:
    """Section III-B: the sides of the box between each member's neighbours, and infinity for the extremes."""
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
