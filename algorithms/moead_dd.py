"""MOEA/DD: dominance and decomposition.

Li, Deb, Zhang and Kwong, IEEE TEVC 19(5):694-716, 2015. It is steady-state. The population has one spare row, the last,
in which each child stands until one of the N + 1 has been chosen to go.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from moealab.algorithms.parts import (
    ABSENT,
    NORMALISE_HELP,
    RULE_HELP,
    Algorithm,
    Clock,
    ConstraintRule,
    Directions,
    Evaluate,
    IdealRule,
    Levels,
    Neighbourhood,
    Neighbourhoods,
    Operators,
    Scale,
    Schedule,
    Solutions,
    Stream,
    Variation,
    Weights,
    along_and_across,
    any_feasible,
    ask,
    chance,
    copy_solution,
    directions,
    distinct_pair,
    empty_solutions,
    former_rule,
    initial_ideal,
    insert_row,
    joined,
    kernel,
    levels_of,
    make_child,
    move_ideal,
    nearest_direction,
    remove_row,
    setting,
    tell,
    update_scale,
    vacate,
)
from moealab.algorithms.preferences import NUMS
from moealab.problems import Problem


class Regions(NamedTuple):
    """One for each weight: the solutions at less angle to it than to any other."""

    rays: Directions
    ideal: np.ndarray
    scale: Scale
    penalty: float
    home: np.ndarray  # each row's region
    values: np.ndarray  # each row's PBI in that region
    counts: np.ndarray  # each region's number of members, and the sum of their PBI, as of the last `count_members`
    sums: np.ndarray
    excess: np.ndarray  # scratch space for f - z


class MOEADDState(NamedTuple):
    population: Solutions
    regions: Regions
    levels: Levels
    neighbourhoods: Neighbourhoods
    near: np.ndarray  # for each region, whether it is in the current neighbourhood; all false between steps
    pool: np.ndarray
    operators: Operators
    locality: float
    rule: IdealRule


@dataclass(frozen=True)
class MOEADD(Algorithm):
    """MOEA/DD: each child enters, and the worst by level, crowding of its region and PBI leaves."""

    variation: Variation = Variation()
    weights: Weights = Weights()
    neighbourhood: Neighbourhood = Neighbourhood()
    preference: NUMS = NUMS()
    normalise: bool = setting(False, NORMALISE_HELP)
    constraint_rule: ConstraintRule = setting("feasible_first", RULE_HELP)
    penalty: float = setting(5.0, "theta, the penalty of PBI", least=0)
    locality: float = setting(0.9, "delta, the probability of mating in the neighbouring regions", least=0, most=1)

    def former_defaults(self, problem: Problem) -> dict[str, Any]:
        return former_rule(problem)

    def schedule(self, problem: Problem) -> Schedule:
        return Schedule(initial=self.size(problem), offspring=1, generation=self.size(problem))

    def start(self, problem: Problem, random: np.random.Generator, evaluate: Evaluate) -> MOEADDState:
        size, ranges = self.size(problem), self.weights.ranges(problem)
        members = evaluate(self.sample(problem, random))
        scale, feasible_first = ranges.scale(self.normalise), self.constraint_rule == "feasible_first"
        regions = Regions(
            directions(self.weights.vectors(problem, size) * ranges.span * scale.factors),
            np.minimum(initial_ideal(members, members.F.min(axis=0), feasible_first), ranges.ideal),
            scale,
            self.penalty,
            home=np.zeros(size + 1, dtype=np.int64),
            values=np.zeros(size + 1),
            counts=np.zeros(size, dtype=np.int64),
            sums=np.zeros(size),
            excess=np.zeros(problem.objectives),
        )
        locate(regions, members.F, 0)
        return MOEADDState(
            joined(members, empty_solutions(1, members)),
            regions,
            levels_of(members.F, spare=1),
            self.neighbourhood.among(self.weights.points(problem, size), random),
            near=np.zeros(size, dtype=np.bool_),
            pool=np.arange(size),
            operators=self.variation.operators(problem),
            locality=self.locality,
            rule=IdealRule(feasible_first, ranges.ideal),
        )


@ask.of(MOEADDState)
def reproduce(state: MOEADDState, clock: Clock, stream: Stream, offspring: Solutions) -> None:
    """One child of two members of the regions round weight i, or of any two."""
    X, pool, regions, count = state.population.X, state.pool, state.regions, 0
    if regions.scale.follows and clock.born == 0:
        feasible_only = state.rule.feasible_first
        update_scale(regions.scale.factors, regions.ideal, state.population, feasible_only, clock.generation == 1)
        locate(regions, state.population.F[:-1], 0)
    if chance(stream, state.locality):
        neighbours = state.neighbourhoods.members[clock.born, : state.neighbourhoods.sizes[clock.born]]
        for j in neighbours:
            state.near[j] = True
        for row in range(len(pool)):
            pool[count] = row
            count += state.near[regions.home[row]]
        for j in neighbours:
            state.near[j] = False
    first, second = distinct_pair(stream, count if count >= 2 else len(pool))
    if count >= 2:
        first, second = pool[first], pool[second]
    make_child(state.operators, stream, (X[first], X[second], X[first]), offspring.X[0])


@tell.of(MOEADDState)
def update(state: MOEADDState, clock: Clock, stream: Stream, offspring: Solutions) -> None:
    population, regions, level, spare = state.population, state.regions, state.levels.level, len(state.pool)
    moved = move_ideal(regions.ideal, state.rule, population.V, offspring.F[0], offspring.V[0])
    copy_solution(offspring, 0, population, spare)
    locate(regions, population.F, 0 if moved else spare)
    insert_row(state.levels, population.F, spare)
    if state.rule.feasible_first and not any_feasible(population.V):
        worst = largest_violation(population.V)  # even if alone in its region, or feasibility may never be reached
    else:
        worst = choose_worst(regions, level, population.V)
    remove_row(state.levels, population.F, worst)
    copy_solution(population, spare, population, worst)
    regions.home[worst], regions.values[worst] = regions.home[spare], regions.values[spare]
    level[worst], level[spare] = level[spare], ABSENT
    vacate(population, spare)


@kernel
def locate(regions: Regions, F: np.ndarray, start: int) -> None:
    """Find the region and the PBI of each row from `start` on. Both depend on the ideal point and the scale."""
    for row in range(start, len(F)):
        for i in range(F.shape[1]):
            regions.excess[i] = (F[row, i] - regions.ideal[i]) * regions.scale.factors[i]
        regions.home[row] = nearest_direction(regions.rays, regions.excess)
        along, across = along_and_across(regions.rays, regions.home[row], regions.excess)
        regions.values[row] = along + regions.penalty * across


@kernel
def count_members(regions: Regions) -> None:
    for j in range(len(regions.counts)):
        regions.counts[j], regions.sums[j] = 0, 0.0
    for row in range(len(regions.home)):
        regions.counts[regions.home[row]] += 1
        regions.sums[regions.home[row]] += regions.values[row]


@kernel
def choose_worst(regions: Regions, level: np.ndarray, V: np.ndarray) -> int:
    """The worst of the most crowded region that the last level touches. A member alone in its region is spared."""
    count_members(regions)
    last, infeasible = 0, False
    for row in range(len(V)):
        last = max(last, level[row])
        infeasible |= V[row] > 0
    if infeasible:
        return most_infeasible(regions, V)
    region = most_crowded(regions, level, last)
    if regions.counts[region] == 1:
        region = most_crowded(regions, level, 0)
    worst = -1
    for row in range(len(V)):
        if regions.home[row] == region and (
            worst < 0 or (level[row], regions.values[row]) >= (level[worst], regions.values[worst])
        ):
            worst = row
    return worst


@kernel
def most_crowded(regions: Regions, level: np.ndarray, least: int) -> int:
    """Of the regions with a member on the level `least` or a later one, that of most members and then of most PBI."""
    best, count, total = 0, 0, 0.0
    for row in range(len(level)):
        j = regions.home[row]
        if regions.counts[j] >= count and level[row] >= least and (regions.counts[j], regions.sums[j]) > (count, total):
            best, count, total = j, regions.counts[j], regions.sums[j]
    return best


@kernel
def largest_violation(V: np.ndarray) -> int:
    worst = 0
    for row in range(len(V)):
        if V[row] > V[worst]:
            worst = row
    return worst


@kernel
def most_infeasible(regions: Regions, V: np.ndarray) -> int:
    """The largest violation that is not alone in its region, or else the largest. A failed evaluation goes first."""
    worst, worst_in_company = largest_violation(V), -1
    for row in range(len(V)):
        if regions.counts[regions.home[row]] > 1 and V[row] > (V[worst_in_company] if worst_in_company >= 0 else 0):
            worst_in_company = row
    return worst if worst_in_company < 0 or V[worst] == np.inf else worst_in_company
