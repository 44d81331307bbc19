"""NSGA-II.

Deb, Pratap, Agarwal and Meyarivan, IEEE TEVC 6(2):182-197, 2002, sections III and VI.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from moealab.algorithms.parts import (
    Algorithm,
    Clock,
    Evaluate,
    Operators,
    Solutions,
    Stream,
    Variation,
    allocating_kernel,
    ask,
    binary_tournaments,
    keep_first,
    make_children,
    merged,
    order_by_crowding,
    rank_fronts,
    tell,
)
from moealab.problems import Problem


class NSGA2State(NamedTuple):
    population: Solutions
    fitness: np.ndarray  # (population, 2): the front, and minus the crowding distance. Less is better.
    entrants: np.ndarray  # a permutation of the members, for the tournaments
    mates: np.ndarray
    operators: Operators


@dataclass(frozen=True)
class NSGA2(Algorithm):
    """NSGA-II: non-dominated sorting, and crowding distance within a front."""

    variation: Variation = Variation()

    def start(self, problem: Problem, random: np.random.Generator, evaluate: Evaluate) -> NSGA2State:
        size = self.size(problem)
        population = evaluate(self.sample(problem, random))
        fitness = np.empty((size, 2))
        assign_fitness(population.F, population.V, fitness, np.empty(size, dtype=np.int64), size)
        mates = np.zeros(size + size % 2, dtype=np.int64)
        return NSGA2State(population, fitness, np.arange(size), mates, self.variation.operators(problem))


@ask.of(NSGA2State)
def reproduce(state: NSGA2State, clock: Clock, stream: Stream, offspring: Solutions) -> None:
    binary_tournaments(state.fitness, state.entrants, stream, state.mates)
    make_children(state.operators, stream, state.population.X, state.mates, offspring.X[: clock.children])


@tell.of(NSGA2State)
def update(state: NSGA2State, clock: Clock, stream: Stream, offspring: Solutions) -> None:
    survive(state.population, state.fitness, offspring, clock.children)


@allocating_kernel
def survive(population: Solutions, fitness: np.ndarray, offspring: Solutions, children: int) -> None:
    """Keep the best N of parents and children."""
    F, V = merged(population, offspring, children)
    all_fitness, order = np.empty((len(F), 2)), np.empty(len(F), dtype=np.int64)
    assign_fitness(F, V, all_fitness, order, len(fitness))
    keep_first(population, fitness, offspring, all_fitness, order)


@allocating_kernel
def assign_fitness(F: np.ndarray, V: np.ndarray, fitness: np.ndarray, order: np.ndarray, wanted: int) -> None:
    """Put the best `wanted` rows first in `order`, and fill in their `fitness`."""
    ranks = np.empty(len(F), dtype=np.int64)
    rank_fronts(F, V, ranks)
    order_by_crowding(F, ranks, fitness, order, wanted)
