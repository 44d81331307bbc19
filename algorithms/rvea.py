"""RVEA, the reference vector guided evolutionary algorithm.

Cheng, Jin, Olhofer and Sendhoff, IEEE TEVC 20(5):773-791, 2016. A vector that no solution is nearest to keeps none,
so the population may have unused rows. Under constraints the default departs from the paper: see `survive`.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from moealab.algorithms.parts import (
    NORMALISE_HELP,
    RULE_HELP,
    Algorithm,
    Clock,
    ConstraintRule,
    Directions,
    Evaluate,
    Operators,
    Scale,
    Solutions,
    Stream,
    Variation,
    Weights,
    allocating_kernel,
    along_and_across,
    ask,
    below,
    counting_objectives,
    directions,
    former_rule,
    kernel,
    lower_ideal,
    make_children,
    merged,
    nearest_direction,
    objective_range,
    rank_fronts,
    replace_population,
    setting,
    sort_rows,
    tell,
    update_scale,
    vacate,
)
from moealab.algorithms.preferences import NUMS
from moealab.problems import Problem

#: The least angle between vectors, and the least ratio of two ranges at which the vectors are still adapted.
TINY = 1e-100
#: The entries of `RVEAState.met`: whether the run has met an infeasible solution, and N feasible ones at once.
INFEASIBLE, ENOUGH = range(2)


class Vectors(NamedTuple):
    weights: np.ndarray  # V_0, but for the lengths
    rays: Directions  # V_t
    gaps: np.ndarray  # gamma: each vector's least angle to another
    origin: np.ndarray  # an upper bound on the ideal point: that of a preference, or infinity
    scale: Scale


class RVEAState(NamedTuple):
    population: Solutions
    vectors: Vectors
    members: np.ndarray  # scratch space for the numbers of the rows in use
    mates: np.ndarray
    operators: Operators
    penalty_growth: float
    adaptation: float
    feasible_first: bool
    met: np.ndarray


@dataclass(frozen=True)
class RVEA(Algorithm):
    """RVEA: each reference vector keeps its best by a distance with a growing penalty on the angle."""

    variation: Variation = Variation()
    weights: Weights = Weights()
    preference: NUMS = NUMS()
    normalise: bool = setting(False, NORMALISE_HELP)
    constraint_rule: ConstraintRule = setting("feasible_first", RULE_HELP)
    penalty_growth: float = setting(2.0, "alpha: the penalty grows as this power of the time", least=0, most=100)
    adaptation: float = setting(
        0.1, "f_r, the share of the run between fittings of the vectors to the ranges; 0 is never", least=0, most=1
    )

    @property
    def needs_like_ranges(self) -> bool:
        return not self.normalise and (self.adaptation == 0 or self.preference.sets_ranges)

    def former_defaults(self, problem: Problem) -> dict[str, Any]:
        return former_rule(problem)

    def start(self, problem: Problem, random: np.random.Generator, evaluate: Evaluate) -> RVEAState:
        size, ranges = self.size(problem), self.weights.ranges(problem)
        population = evaluate(self.sample(problem, random))
        weights, scale = self.weights.vectors(problem, size), ranges.scale(self.normalise)
        vectors = Vectors(weights, directions(weights), np.empty(len(weights)), ranges.ideal, scale)
        stretch(vectors, ranges.span * scale.factors)
        mates, operators = np.zeros(size + size % 2, dtype=np.int64), self.variation.operators(problem)
        adaptation = 0.0 if ranges.fixed or self.normalise else self.adaptation
        rules = self.penalty_growth, adaptation, self.constraint_rule == "feasible_first"
        return RVEAState(population, vectors, np.arange(size), mates, operators, *rules, np.zeros(2, dtype=np.bool_))


@ask.of(RVEAState)
def reproduce(state: RVEAState, clock: Clock, stream: Stream, offspring: Solutions) -> None:
    """N children of random pairs, however few the members are."""
    count = 0
    for row in range(len(state.members)):
        state.members[count] = row
        count += state.population.V[row] < np.inf
    for place in range(len(state.mates)):
        # Until an evaluation succeeds there is no member, and the rows still hold the initial population's variables.
        state.mates[place] = state.members[below(stream, count)] if count else below(stream, len(state.members))
    make_children(state.operators, stream, state.population.X, state.mates, offspring.X[: clock.children])


@tell.of(RVEAState)
def update(state: RVEAState, clock: Clock, stream: Stream, offspring: Solutions) -> None:
    penalty = offspring.F.shape[1] * (clock.generation / clock.generations) ** state.penalty_growth
    track_feasibility(state.met, state.population.V, offspring.V[: clock.children])
    feasible_first = state.feasible_first and state.met[INFEASIBLE]  # constraints that always hold change nothing
    survive(state.population, state.vectors, penalty, feasible_first, state.met[ENOUGH], offspring, clock)
    if state.adaptation > 0 and clock.generation % max(1, round(state.adaptation * clock.generations)) == 0:
        adapt(state.vectors, state.population, feasible_first)


@kernel
def track_feasibility(met: np.ndarray, parents: np.ndarray, children: np.ndarray) -> None:
    """Bring `met` up to date, given the violations. Failed evaluations and unused rows do not count."""
    feasible = 0
    for row in range(len(parents) + len(children)):
        violation = parents[row] if row < len(parents) else children[row - len(parents)]
        met[INFEASIBLE] |= 0 < violation < np.inf
        feasible += violation == 0
    met[ENOUGH] |= feasible >= len(parents)


@allocating_kernel
def survive(
    population: Solutions,
    vectors: Vectors,
    penalty: float,
    feasible_first: bool,
    enough: bool,
    offspring: Solutions,
    clock: Clock,
) -> None:
    """As published, each vector keeps the least violation, and all solutions set the ideal point.

    With `feasible_first` only feasible solutions set it, and the N least violations survive until `enough` are
    feasible. Each vector then keeps the best front of constrained domination. Without that, the penalty would hold
    members to their vectors far behind a front that the constraints have cut or broken.
    """
    F, V = merged(population, offspring, clock.children)
    ideal, fitness = vectors.origin.copy(), V.copy()
    for f in counting_objectives(F, V, feasible_first):
        lower_ideal(ideal, f)
    if vectors.scale.follows:
        update_scale(vectors.scale.factors, ideal, population, feasible_first, clock.generation == 1)
    if feasible_first:
        ranks = np.empty(len(V), dtype=np.int64)
        rank_fronts(F, V, ranks)
        for row in range(len(V)):
            fitness[row] = ranks[row] if V[row] < np.inf else np.inf
    if feasible_first and not enough:
        survivors = least_violations(V, len(population.V))
    else:
        survivors = best_of_each(vectors, penalty, F, ideal, fitness)
    holders = replace_population(population, offspring, survivors)
    for place in range(len(holders)):
        if holders[place] < 0:
            vacate(population, place)


@allocating_kernel
def best_of_each(vectors: Vectors, penalty: float, F: np.ndarray, ideal: np.ndarray, fitness: np.ndarray) -> np.ndarray:
    """For each vector, of the rows nearest to it, that of least fitness and then of least angle-penalised distance."""
    best, least, f = np.full(len(vectors.gaps), -1), np.empty(len(vectors.gaps)), np.empty(F.shape[1])
    for row in range(len(F)):
        if fitness[row] == np.inf:
            continue
        for i in range(len(f)):
            f[i] = (F[row, i] - ideal[i]) * vectors.scale.factors[i]
        j = nearest_direction(vectors.rays, f)
        along, across = along_and_across(vectors.rays, j, f)
        distance = (1 + penalty * math.atan2(across, along) / vectors.gaps[j]) * math.sqrt(along**2 + across**2)
        if best[j] < 0 or (fitness[row], distance) < (fitness[best[j]], least[j]):
            best[j], least[j] = row, distance
    count = 0
    for row in best:
        best[count] = row
        count += row >= 0
    return best[:count]


@allocating_kernel
def least_violations(V: np.ndarray, most: int) -> np.ndarray:
    """The rows of least violation, without failed and unused ones."""
    order = np.arange(len(V))
    sort_rows(V.reshape(-1, 1), order)
    while most > 0 and V[order[most - 1]] == np.inf:
        most -= 1
    return order[:most]


@allocating_kernel
def adapt(vectors: Vectors, members: Solutions, feasible_only: bool) -> None:
    """Fit the vectors to the members' ranges. A range of zero would merge vectors, so then they stay as they are."""
    F = counting_objectives(members.F, members.V, feasible_only)
    ranges, widest, narrowest = np.empty(F.shape[1]), 0.0, np.inf
    for i in range(len(ranges)):
        low, high = objective_range(F, i)
        ranges[i] = high - low
        widest, narrowest = max(widest, ranges[i]), min(narrowest, ranges[i])
    if narrowest > TINY * widest:
        for i in range(len(ranges)):
            ranges[i] /= widest
        stretch(vectors, ranges)


@kernel
def stretch(vectors: Vectors, ranges: np.ndarray) -> None:
    """Point the vectors along the first ones times `ranges`, and measure their gaps."""
    columns, count = vectors.rays.columns, len(vectors.gaps)
    for j in range(count):
        squares = 0.0
        for i in range(len(ranges)):
            squares += (vectors.weights[j, i] * ranges[i]) ** 2
        for i in range(len(ranges)):
            columns[i, j] = vectors.weights[j, i] * ranges[i] / math.sqrt(squares)
    for j in range(count):
        least = 2.0
        for other in range(count):
            squares = 0.0
            for i in range(len(ranges)):
                squares += (columns[i, j] - columns[i, other]) ** 2
            if other != j:
                least = min(least, squares)
        vectors.gaps[j] = max(2 * math.asin(math.sqrt(least) / 2), TINY)
