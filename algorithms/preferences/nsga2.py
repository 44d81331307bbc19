"""The rankings of g-NSGA-II, r-NSGA-II and R-NSGA-II, and the one compiled generation that serves all three."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from moealab.algorithms.parts.algorithm import Algorithm, Clock, Evaluate, ask, tell
from moealab.algorithms.parts.argsort import sort_rows
from moealab.algorithms.parts.crowding import end_of_front, keep_first, order_by_crowding, order_by_front
from moealab.algorithms.parts.operators.variation import Operators, Variation, make_children
from moealab.algorithms.parts.random_numbers import Stream
from moealab.algorithms.parts.selection import binary_tournaments, merged
from moealab.algorithms.parts.solutions import Solutions, lower_ideal
from moealab.algorithms.parts.sorting import rank_fronts
from moealab.core.compiler import allocating_kernel, kernel
from moealab.problems import Problem
from .aspirations import Aspirations
from .r_dominance import distances_to, fronts_of_relation, inverse_ranges, r_dominates

G_DOMINANCE, R_DOMINANCE, REFERENCE_POINTS, REFERENCE_POINTS_BY_FRONT = range(4)


class Ranking(NamedTuple):
    kind: int
    parameter: float  # r-NSGA-II's last delta, or R-NSGA-II's epsilon
    aspirations: np.ndarray  # (regions, objectives)
    is_ideal: bool  # no aspiration was given, and the one vector is the running ideal point


class PreferenceState(NamedTuple):
    """NSGA-II's state, and the rule that ranks."""

    population: Solutions
    fitness: np.ndarray
    entrants: np.ndarray
    mates: np.ndarray
    operators: Operators
    ranking: Ranking


@dataclass(frozen=True)
class NSGA2WithPreference(Algorithm):
    """NSGA-II whose ranking follows the aspirations."""

    variation: Variation = Variation()
    preference: Aspirations = Aspirations()

    @abstractmethod
    def rule(self, problem: Problem) -> tuple[int, float]:
        """The `kind` and `parameter` of its `Ranking`."""

    def start(self, problem: Problem, random: np.random.Generator, evaluate: Evaluate) -> PreferenceState:
        size, is_ideal = self.size(problem), not self.preference.aspiration
        population, fitness = evaluate(self.sample(problem, random)), np.empty((size, 2))
        aspirations = population.F.min(axis=0, keepdims=True) if is_ideal else self.preference.vectors(problem)
        ranking = Ranking(*self.rule(problem), aspirations, is_ideal)
        assign_fitness(population.F, population.V, ranking, 0.0, fitness, np.empty(size, dtype=np.int64), size)
        mates, operators = np.zeros(size + size % 2, dtype=np.int64), self.variation.operators(problem)
        return PreferenceState(population, fitness, np.arange(size), mates, operators, ranking)


@ask.of(PreferenceState)
def reproduce(state: PreferenceState, clock: Clock, stream: Stream, offspring: Solutions) -> None:
    binary_tournaments(state.fitness, state.entrants, stream, state.mates)
    make_children(state.operators, stream, state.population.X, state.mates, offspring.X[: clock.children])


@tell.of(PreferenceState)
def update(state: PreferenceState, clock: Clock, stream: Stream, offspring: Solutions) -> None:
    for row in range(clock.children if state.ranking.is_ideal else 0):
        lower_ideal(state.ranking.aspirations[0], offspring.F[row])
    progress = clock.generation / clock.generations
    survive(state.population, state.fitness, offspring, clock.children, state.ranking, progress)


@allocating_kernel
def survive(
    population: Solutions,
    fitness: np.ndarray,
    offspring: Solutions,
    children: int,
    ranking: Ranking,
    progress: float,
) -> None:
    F, V = merged(population, offspring, children)
    all_fitness, order = np.empty((len(F), 2)), np.empty(len(F), dtype=np.int64)
    assign_fitness(F, V, ranking, progress, all_fitness, order, len(fitness))
    keep_first(population, fitness, offspring, all_fitness, order)


@allocating_kernel
def assign_fitness(
    F: np.ndarray,
    V: np.ndarray,
    ranking: Ranking,
    progress: float,
    fitness: np.ndarray,
    order: np.ndarray,
    wanted: int,
) -> None:
    """Put the best `wanted` rows first in `order`, and fill in their `fitness`. `progress` runs from 0 to 1."""
    ranks = np.empty(len(F), dtype=np.int64)
    if ranking.kind == G_DOMINANCE:
        g_ranks(F, V, ranking.aspirations, ranks)
    elif ranking.kind == R_DOMINANCE:
        r_ranks(F, V, ranking.aspirations, 1 - (1 - ranking.parameter) * progress, ranks)
    else:
        rank_fronts(F, V, ranks)
        order_by_nearness(F, V, ranks, ranking, fitness, order, wanted)
        return
    order_by_crowding(F, ranks, fitness, order, wanted)


@kernel
def is_flagged(f: np.ndarray, aspirations: np.ndarray) -> bool:
    """Whether f is at or below some aspiration in every objective, or at or above it in every one."""
    for region in range(len(aspirations)):
        below = above = True
        for i in range(len(f)):
            below &= f[i] <= aspirations[region, i]
            above &= f[i] >= aspirations[region, i]
        if below or above:
            return True
    return False


@allocating_kernel
def g_ranks(F: np.ndarray, V: np.ndarray, aspirations: np.ndarray, ranks: np.ndarray) -> None:
    """The flagged feasible rows by Pareto dominance, and after them the others in the same way."""
    # Each class is sorted with the other marked as failed.
    first, second, later = np.empty(len(F)), np.empty(len(F)), np.empty_like(ranks)
    for row in range(len(F)):
        flagged = V[row] == 0 and is_flagged(F[row], aspirations)
        first[row], second[row] = (0.0, np.inf) if flagged else (np.inf, V[row])
    rank_fronts(F, first, ranks)
    rank_fronts(F, second, later)
    for row in range(len(F)):
        if first[row] != 0:
            ranks[row] = len(F) + later[row]


@allocating_kernel
def feasible_columns(F: np.ndarray, V: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The feasible rows' numbers, and their objectives as `(objectives, rows)`."""
    rows, count = np.empty(len(F), dtype=np.int64), 0
    for row in range(len(F)):
        rows[count] = row
        count += V[row] == 0
    columns = np.empty((F.shape[1], count))
    for place in range(count):
        for i in range(F.shape[1]):
            columns[i, place] = F[rows[place], i]
    return rows[:count], columns


@allocating_kernel
def r_ranks(F: np.ndarray, V: np.ndarray, aspirations: np.ndarray, threshold: float, ranks: np.ndarray) -> None:
    """Each feasible row's best front by r-dominance over the aspirations. The infeasible follow, by violation."""
    rows, columns = feasible_columns(F, V)
    if len(rows) < len(F):
        rank_fronts(F, V, ranks)
    for row in range(len(F)):
        ranks[row] = len(F) if V[row] == 0 else len(F) + ranks[row]
    scale = inverse_ranges(columns)
    for region in range(len(aspirations)):
        fronts = fronts_of_relation(r_dominates(columns, distances_to(aspirations[region], columns, scale), threshold))
        for place in range(len(rows)):
            ranks[rows[place]] = min(ranks[rows[place]], fronts[place])


@allocating_kernel
def order_by_nearness(
    F: np.ndarray,
    V: np.ndarray,
    ranks: np.ndarray,
    ranking: Ranking,
    fitness: np.ndarray,
    order: np.ndarray,
    wanted: int,
) -> None:
    """Order the rows by front, and each wanted front of feasible rows by `prefer_nearest`."""
    left_out = np.empty(len(F))
    for row in range(len(F)):
        left_out[row] = V[row] + (ranks[row] if ranking.kind == REFERENCE_POINTS_BY_FRONT else 0)
    scale = inverse_ranges(feasible_columns(F, left_out)[1])
    order_by_front(ranks, fitness, order)
    start = 0
    while start < wanted and V[order[start]] == 0:
        end = end_of_front(ranks, order, start)
        prefer_nearest(F, scale, ranking, order[start:end], fitness)
        sort_rows(fitness, order[start:end])
        start = end


@allocating_kernel
def prefer_nearest(F: np.ndarray, scale: np.ndarray, ranking: Ranking, front: np.ndarray, fitness: np.ndarray) -> None:
    """Give each member its best place by distance to any aspiration, and demote those within epsilon of a better."""
    size, objectives = len(front), F.shape[1]
    columns, places = np.empty((objectives, size)), np.empty_like(front)
    for place in range(size):
        fitness[front[place], 1] = size
        for i in range(objectives):
            columns[i, place] = F[front[place], i]
    for region in range(len(ranking.aspirations)):
        for place in range(size):
            places[place] = place
        sort_rows(distances_to(ranking.aspirations[region], columns, scale).reshape(-1, 1), places)
        for position in range(size):
            row = front[places[position]]
            fitness[row, 1] = min(fitness[row, 1], position)
    sort_rows(fitness, front)
    # From here `columns` gathers the scaled objectives of the members that are kept.
    squares, kept = np.empty(size), 0
    for row in front:
        for other in range(kept):
            squares[other] = 0.0
        for i in range(objectives):
            column, value = columns[i], F[row, i] * scale[i]
            for other in range(kept):
                squares[other] += (column[other] - value) ** 2
            column[kept] = value
        near = 0
        for other in range(kept):
            near += squares[other] < ranking.parameter**2
        fitness[row, 1] += size if near else 0
        kept += near == 0
