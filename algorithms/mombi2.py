"""MOMBI-II, the improved metaheuristic based on the R2 indicator.

Hernandez Gomez and Coello Coello, GECCO 2015, 679-686. The rules for the upper bounds follow the authors' C code.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from moealab.algorithms.parts import (
    NORMALISE_HELP,
    Algorithm,
    Clock,
    Evaluate,
    Operators,
    Scale,
    Solutions,
    Stream,
    Variation,
    Weights,
    allocating_kernel,
    ask,
    binary_tournaments,
    copy,
    keep_first,
    kernel,
    lower_ideal,
    make_children,
    merged,
    objective_range,
    rescale,
    setting,
    sort_rows,
    tell,
)
from moealab.algorithms.preferences import NUMS
from moealab.problems import BadInput, Problem

#: Ranking holds a table of weights by solutions, of about 48 N^2 bytes.
MOST_WEIGHTS = 3000


class Bounds(NamedTuple):
    """What the objectives are normalised by."""

    ideal: np.ndarray  # z_min
    upper: np.ndarray  # z_max
    records: np.ndarray  # (record, objectives): the parents' maxima in the latest generations, as a ring
    recorded: np.ndarray  # its one entry counts those generations
    marks: np.ndarray  # for how many more generations each upper bound may not be lowered
    most_variance: float
    least_range: float
    fixed: bool = False  # a preference has set the upper bounds


class MOMBI2State(NamedTuple):
    population: Solutions
    fitness: np.ndarray  # (population, 3): the violation, the R2 rank and the squared norm. Less is better.
    factors: np.ndarray  # the inverse of each weight
    bounds: Bounds
    scale: Scale  # if it follows the population, it sets the upper bounds in the place of the paper's rules
    entrants: np.ndarray  # a permutation of the members, for the tournaments
    mates: np.ndarray
    operators: Operators


@dataclass(frozen=True)
class MOMBI2(Algorithm):
    """MOMBI-II: ranks a solution by the best place that any weight's achievement function gives it."""

    variation: Variation = Variation()
    weights: Weights = Weights()
    preference: NUMS = NUMS()
    normalise: bool = setting(False, NORMALISE_HELP)
    zero_weight: float = setting(1e-2, "what stands in for a weight of zero", least=1e-100, most=1)
    most_variance: float = setting(0.5, "alpha: while a maximum varies more, all share one upper bound", least=0)
    least_range: float = setting(1e-3, "epsilon: an objective with less range takes the largest upper bound", least=0)
    record: int = setting(5, "over how many generations the maxima's variance is taken", least=1, most=10_000)

    def check(self, problem: Problem) -> None:
        super().check(problem)
        if (size := self.size(problem)) > MOST_WEIGHTS:
            raise BadInput(f"algorithm.population={size}: must be at most {MOST_WEIGHTS:,}, as memory grows with N^2.")

    def start(self, problem: Problem, random: np.random.Generator, evaluate: Evaluate) -> MOMBI2State:
        size, m = self.size(problem), problem.objectives
        population, weights = evaluate(self.sample(problem, random)), self.weights.vectors(problem, size)
        ideal, upper = np.array([objective_range(population.F, i) for i in range(m)]).T.copy()
        records, recorded, marks = np.zeros((self.record, m)), np.zeros(1, dtype=np.int64), np.zeros(m, dtype=np.int64)
        bounds = Bounds(ideal, upper, records, recorded, marks, self.most_variance, self.least_range)
        if (ranges := self.weights.ranges(problem)).fixed:
            bounds = bounds._replace(
                ideal=np.minimum(ideal, ranges.ideal), upper=ranges.ideal + ranges.span, fixed=True
            )
        factors = 1 / np.where(weights == 0, self.zero_weight, weights)
        fitness = assign_fitness(population.F, population.V, factors, bounds, size)
        mates, scale = np.zeros(size + size % 2, dtype=np.int64), ranges.scale(self.normalise)
        return MOMBI2State(
            population, fitness, factors, bounds, scale, np.arange(size), mates, self.variation.operators(problem)
        )


@ask.of(MOMBI2State)
def reproduce(state: MOMBI2State, clock: Clock, stream: Stream, offspring: Solutions) -> None:
    binary_tournaments(state.fitness, state.entrants, stream, state.mates)
    make_children(state.operators, stream, state.population.X, state.mates, offspring.X[: clock.children])


@tell.of(MOMBI2State)
def update(state: MOMBI2State, clock: Clock, stream: Stream, offspring: Solutions) -> None:
    for row in range(clock.children):
        lower_ideal(state.bounds.ideal, offspring.F[row])
    if state.scale.follows:
        rescale(state.scale.factors, state.bounds.ideal, state.population.F, clock.generation == 1)
        for i in range(len(state.bounds.upper)):
            state.bounds.upper[i] = state.bounds.ideal[i] + 1 / state.scale.factors[i]
    elif not state.bounds.fixed:
        move_upper(state.bounds, state.population.F)
    survive(state.population, state.fitness, state.factors, state.bounds, offspring, clock.children)


@kernel
def move_upper(bounds: Bounds, F: np.ndarray) -> None:
    """Move the upper bounds by what the parents' maxima have lately done."""
    upper, records, length = bounds.upper, bounds.records, len(bounds.records)
    if objective_range(F, 0)[1] == -np.inf:  # no evaluation has succeeded yet
        return
    maxima = records[bounds.recorded[0] % length]
    for i in range(len(upper)):
        maxima[i] = objective_range(F, i)[1]
        upper[i] = upper[i] if upper[i] > -np.inf else maxima[i]
    bounds.recorded[0] += 1
    if bounds.recorded[0] < length:
        return
    unsettled, largest, largest_upper = False, -np.inf, -np.inf
    for i in range(len(upper)):
        unsettled |= variance(records, i) > bounds.most_variance
        largest, largest_upper = max(largest, maxima[i]), max(largest_upper, upper[i])
    for i in range(len(upper)):
        low, high = objective_range(records, i)
        bounds.marks[i] = max(bounds.marks[i] - 1, 0)
        if unsettled:
            upper[i] = largest
        elif abs(upper[i] - bounds.ideal[i]) < bounds.least_range:
            upper[i], bounds.marks[i] = largest_upper, length
        elif maxima[i] > upper[i]:
            upper[i], bounds.marks[i] = 2 * maxima[i] - upper[i], length
        elif low == high and bounds.marks[i] == 0:
            upper[i], bounds.marks[i] = (upper[i] + high) / 2, length


@kernel
def variance(records: np.ndarray, i: int) -> float:
    mean, squares = 0.0, 0.0
    for row in range(len(records)):
        mean += records[row, i] / len(records)
    for row in range(len(records)):
        squares += (records[row, i] - mean) ** 2
    return squares / len(records)


@allocating_kernel
def survive(
    population: Solutions,
    fitness: np.ndarray,
    factors: np.ndarray,
    bounds: Bounds,
    offspring: Solutions,
    children: int,
) -> None:
    """Keep the best N of parents and children."""
    F, V = merged(population, offspring, children)
    all_fitness, order = assign_fitness(F, V, factors, bounds, len(fitness)), np.arange(len(F))
    sort_rows(all_fitness, order)
    keep_first(population, fitness, offspring, all_fitness, order)


@allocating_kernel
def assign_fitness(F: np.ndarray, V: np.ndarray, factors: np.ndarray, bounds: Bounds, wanted: int) -> np.ndarray:
    """Each row's fitness. Only feasible rows get a rank, and no more ranks are given out once `wanted` have one."""
    fitness, scaled = np.zeros((len(F), 3)), np.zeros(F.shape)
    rows, feasible = np.empty(len(F), dtype=np.int64), 0
    for row in range(len(F)):
        fitness[row, 0], fitness[row, 1] = V[row], np.inf
        if V[row] == 0:
            for i in range(F.shape[1]):
                span = bounds.upper[i] - bounds.ideal[i]
                scaled[row, i] = (F[row, i] - bounds.ideal[i]) / (span if span > 0 else 1.0)
                fitness[row, 2] += scaled[row, i] ** 2
            rows[feasible] = row
            feasible += 1
    sort_rows(fitness, rows[:feasible])  # by norm, which breaks the ties of each weight's order
    columns = np.empty((F.shape[1], feasible))
    for place in range(feasible):
        copy(scaled[rows[place]], columns[:, place])
    ranks = best_places(columns, factors, min(wanted, feasible))
    for place in range(feasible):
        fitness[rows[place], 1] = ranks[place]
    return fitness


@allocating_kernel
def best_places(columns: np.ndarray, factors: np.ndarray, wanted: int) -> np.ndarray:
    """The R2 ranking of the points in `columns`: each one's best place in any weight's order, ties to the earlier.

    A few places of each order are enough to rank `wanted` points, so no order is sorted. Each weight has a knockout
    tree, which gives up its winner each round. A point that no round reaches keeps an infinite rank.
    """
    count, leaves = columns.shape[1], 2
    while leaves < count:
        leaves *= 2
    ranks, trees = np.full(leaves, np.inf), np.empty((len(factors), 2 * leaves))
    for j in range(len(factors)):
        values, tree = trees[j, leaves:], trees[j]
        for point in range(leaves):
            values[point] = 0.0 if point < count else np.inf
        for i in range(len(columns)):
            column, factor = columns[i], factors[j, i]
            for point in range(count):
                values[point] = max(values[point], column[point] * factor)
        width = leaves // 2
        while width:
            winners, players = tree[width : 2 * width], tree[2 * width : 4 * width]
            for match in range(width):
                winners[match] = min(players[2 * match], players[2 * match + 1])
            width //= 2
    ranked, place = 0, 0
    while ranked < wanted and place < count:
        for j in range(len(factors)):
            point = take_winner(trees[j])
            ranked += ranks[point] == np.inf
            ranks[point] = min(ranks[point], place)
        place += 1
    return ranks


@kernel
def take_winner(tree: np.ndarray) -> int:
    """Remove the first least leaf of a tree in which node k holds the lesser of the nodes 2k and 2k + 1."""
    node, leaves = 1, len(tree) // 2
    while node < leaves:
        node = 2 * node + (tree[2 * node + 1] < tree[2 * node])
    leaf, least = node - leaves, np.inf
    tree[node] = least
    while node > 1:
        least = min(least, tree[node ^ 1])
        node >>= 1
        tree[node] = least
    return leaf
