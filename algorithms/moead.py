"""MOEA/D, steady-state: each child sees the replacements that the one before it made.

Zhang and Li, report CSM-450, University of Essex, 2006, section III; the steps are numbered as there. With
`crossover=de`, `locality` and `replacements` it is MOEA/D-DE (Li and Zhang, IEEE TEVC 13(2):284-302, 2009).
"""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, Self

import numpy as np

from moealab.algorithms.parts.algorithm import Clock, Evaluate, Schedule, ask, tell
from moealab.algorithms.parts.constraints import (
    RULE_HELP,
    ConstraintHandling,
    ConstraintRule,
    IdealRule,
    follow_ranges,
    move_ideal,
)
from moealab.algorithms.parts.neighbourhoods import Neighbourhoods
from moealab.algorithms.parts.normalisation import Normalising
from moealab.algorithms.parts.operators.variation import Differing, Variation, breed
from moealab.algorithms.parts.random_numbers import Stream, chance, distinct_pair, draw_next, shuffle
from moealab.algorithms.parts.repair import by_subproblem, direct, first_population, probes
from moealab.algorithms.parts.scalarisers import ACHIEVEMENT, Scalariser, Subproblems, scalarise
from moealab.algorithms.parts.solutions import Solutions, copy, put
from moealab.algorithms.parts.weights.settings import Neighbourly
from moealab.algorithms.preferences.anchoring import Subproblem, anchor, check_form, goals_of
from moealab.core.compiler import kernel
from moealab.core.errors import BadInput
from moealab.core.settings import setting
from moealab.problems import Problem
from moealab.problems.repair import RepairGuide


class Rules(NamedTuple):
    locality: float
    replacements: int
    replace_equal: bool
    shuffled: bool
    normalise: bool
    normalise_start: float
    ideal: IdealRule


class MOEADState(NamedTuple):
    population: Solutions
    goals: Subproblems
    values: np.ndarray  # each member's value to its own subproblem
    neighbourhoods: Neighbourhoods
    order: np.ndarray  # in which this generation visits the subproblems
    pool: np.ndarray  # its first `pool_size[0]` entries are the members that the current child mates and competes with
    pool_size: np.ndarray
    variation: Variation
    rules: Rules


@dataclass(frozen=True)
class MOEAD(ConstraintHandling, Normalising, Differing, Neighbourly):
    """MOEA/D: one scalar subproblem for each weight, solved with the help of its neighbours."""

    order: Literal["index", "shuffled"] = setting("index", "the order in which a generation visits the subproblems")
    scalariser: Scalariser = setting("tchebycheff", "how a subproblem turns the objectives into one number")
    power: float = setting(2.0, "p, the exponent of the lp scalariser", least=1)
    penalty: float = setting(5.0, "theta, the penalty of the pbi scalariser", least=0)
    zero_weight: float = setting(1e-6, "what stands in for a weight of zero", least=0, most=1)
    normalise_start: float = setting(0.0, "the share of the run before normalising starts", least=0, most=1)
    locality: float = setting(1.0, "delta, the probability of mating in the neighbourhood", least=0, most=1)
    replacements: int | None = setting(None, "n_r, the most members that one child replaces; null is no cap", least=1)
    replace_equal: bool = setting(True, "a child also replaces a member whose value it only equals")
    subproblem: Subproblem = setting("ideal", "with an aspiration, measure from the ideal point or from the aspiration")
    constraint_rule: ConstraintRule = setting("published", RULE_HELP)

    @property
    def needs_like_ranges(self) -> bool:
        return not (self.normalise or self.is_guided)  # a preference brings a frame, or a survey that normalises

    def check(self, problem: Problem) -> None:
        super().check(problem)
        check_form(self, self.subproblem, self.scalariser, problem)
        if self.scalariser == "tchebycheff_dividing" and self.zero_weight == 0:
            raise BadInput("algorithm.zero_weight=0: must be above 0 for tchebycheff_dividing, which divides by it.")

    def schedule(self, problem: Problem) -> Schedule:
        size = self.size(problem)
        return Schedule(initial=size + probes(problem, self.scalariser), offspring=1, generation=size)

    def surveying(self) -> Self:
        return replace(self, normalise=True)

    def start(self, problem: Problem, random: np.random.Generator, evaluate: Evaluate) -> MOEADState:
        size = self.size(problem)
        parameter = self.penalty if self.scalariser == "pbi" else self.power
        goals = goals_of(self, self.subproblem, self.scalariser, parameter, self.zero_weight, problem)
        population = first_population(self, goals, problem, random, evaluate)  # step 1.3
        goals.ideal[:] = self.first_ideal(population, goals.ideal)
        anchor(goals, self, problem)
        cap = min(self.replacements or size, size)
        return MOEADState(
            population,
            goals,
            values=np.zeros(size),
            neighbourhoods=self.neighbourhoods(problem, random),  # step 1.2
            order=np.arange(size),
            pool=np.arange(size, dtype=np.uint32),  # unsigned, an index needs no check for being negative
            pool_size=np.zeros(1, dtype=np.int64),
            variation=self.variation(problem),
            rules=Rules(
                self.locality,
                cap,
                self.replace_equal,
                self.order == "shuffled",
                self.normalise and not self.is_biased,
                self.normalise_start,
                IdealRule(self.feasible_first, self.frame(problem).ideal),
            ),
        )


@kernel
def recast(state: MOEADState, population: Solutions, goals: Subproblems) -> MOEADState:
    """`_replace` for kernels, so that an algorithm built on this one can change its subproblems during a run."""
    return MOEADState(population, goals, *state[2:])


@kernel
def revalue(state: MOEADState) -> None:
    """Bring `values` up to date after a change of the subproblems."""
    for j in range(len(state.values)):
        state.values[j] = scalarise(state.goals, j, state.population.F[j])


@kernel
def begin_generation(state: MOEADState, clock: Clock, stream: Stream) -> None:
    if state.rules.shuffled:
        shuffle(stream, state.order)
    first = int(state.rules.normalise_start * clock.generations) + 1
    if state.rules.normalise and clock.generation >= first:
        feasible_only = state.rules.ideal.feasible_first
        follow_ranges(state.goals.scale, state.goals.ideal, state.population, feasible_only, clock.generation == first)
    revalue(state)


@kernel
def choose_pool(state: MOEADState, stream: Stream, i: int) -> None:
    """B(i) with probability delta, and otherwise everyone."""
    if chance(stream, state.rules.locality):
        state.pool_size[0] = state.neighbourhoods.sizes[i]
        copy(state.neighbourhoods.members[i], state.pool[: state.pool_size[0]])
    else:
        state.pool_size[0] = len(state.pool)
        for j in range(len(state.pool)):
            state.pool[j] = j


@ask.of(MOEADState)
def reproduce(state: MOEADState, clock: Clock, stream: Stream, offspring: Solutions) -> None:
    """Step 2.1: one child of two different members of the pool."""
    if clock.born == 0:
        begin_generation(state, clock, stream)
    i, X = state.order[clock.born], state.population.X
    choose_pool(state, stream, i)
    first, second = distinct_pair(stream, state.pool_size[0])
    breed(state.variation, stream, (X[state.pool[first]], X[state.pool[second]], X[i]), offspring.X[0])


@direct.of(MOEADState)
def improve(state: MOEADState, clock: Clock, stream: Stream, guide: RepairGuide) -> None:
    """Step 2.2: a problem's repair works for the subproblem that the child was made for."""
    by_subproblem(state.goals, state.order[clock.born], guide, 0)


@kernel
def beats(state: MOEADState, f: np.ndarray, violation: float, j: int) -> bool:
    """Whether a child may take over subproblem j: the lesser violation wins, and then the lesser value."""
    if violation != state.population.V[j]:
        return violation < state.population.V[j]
    value = scalarise(state.goals, j, f)
    return value <= state.values[j] if state.rules.replace_equal else value < state.values[j]


@tell.of(MOEADState)
def update(state: MOEADState, clock: Clock, stream: Stream, offspring: Solutions) -> None:
    """Steps 2.3 and 2.4. The engine keeps the external population of step 2.5, which the search never reads."""
    f, violation, pool, cap = offspring.F[0], offspring.V[0], state.pool, state.rules.replacements
    goals = state.goals
    if goals.kind != ACHIEVEMENT and move_ideal(goals.ideal, state.rules.ideal, state.population.V, f, violation):
        revalue(state)
    beaten = 0
    for j in pool[: state.pool_size[0]]:
        if beats(state, f, violation, j):
            pool[beaten] = j
            beaten += 1
    # Drawing n_r of the beaten is the same as visiting the pool in random order and stopping after n_r.
    for taken in range(min(beaten, cap)):
        j = draw_next(stream, pool[:beaten], taken) if beaten > cap else pool[taken]
        put(offspring, 0, state.population, j)
        state.values[j] = scalarise(goals, j, f)
