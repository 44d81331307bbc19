"""MOGLS: genetic local search that draws a new weight vector for every child.

Jaszkiewicz's version (IEEE TEVC 6(4):402-412, 2002), as Zhang and Li give it in report CSM-450, 2006, section IV-A.
The steps are numbered as in the report.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from moealab.algorithms.parts import (
    NORMALISE_HELP,
    Algorithm,
    Clock,
    EliteIndex,
    Evaluate,
    Operators,
    RepairGuide,
    Schedule,
    Solutions,
    Stream,
    Subproblems,
    Variation,
    ask,
    choose_elite,
    copy_solution,
    distinct_pair,
    draw_weights,
    elite_index,
    empty_solutions,
    guide_by_subproblem,
    guide_repair,
    ideal_point_evaluations,
    initial_population,
    joined,
    kernel,
    lower_ideal,
    make_child,
    make_subproblems,
    record_solution,
    rescale,
    scalarise,
    setting,
    tell,
)
from moealab.problems import BadInput, Problem

#: The set of current solutions holds at most this many variables and objectives in all.
MOST_NUMBERS = 100_000_000


class MOGLSState(NamedTuple):
    population: Solutions  # CS, as a ring: solution number k, counting from 0, has the row k modulo K S
    added: np.ndarray  # its one entry is how many solutions have ever joined CS
    subproblem: Subproblems  # the one subproblem of the current child
    elite: np.ndarray  # TEP: rows of CS, the best first
    elite_index: EliteIndex
    operators: Operators
    normalise: bool


@dataclass(frozen=True)
class MOGLS(Algorithm):
    """MOGLS: each child has a random scalar subproblem, and parents from among the best solutions to it."""

    variation: Variation = Variation()
    normalise: bool = setting(False, NORMALISE_HELP)
    external: bool = setting(True, "report the external population; false reports the front of the current solutions")
    elite: int = setting(20, "K, the temporary elite; up to K times the population of solutions are kept", least=2)
    scalariser: Literal["weighted_sum", "tchebycheff"] = setting(
        "tchebycheff", "how a subproblem turns the objectives into one number"
    )

    def check(self, problem: Problem) -> None:
        super().check(problem)
        if self.elite > (size := self.size(problem)):
            raise BadInput(f"algorithm.elite={self.elite}: must be from 2 to the population, {size}.")
        if (numbers := self.elite * size * (problem.variables + problem.objectives)) > MOST_NUMBERS:
            raise BadInput(
                f"algorithm.elite={self.elite} times algorithm.population={size} solutions have {numbers:,} variables "
                f"and objectives, and the limit is {MOST_NUMBERS:,}."
            )

    def schedule(self, problem: Problem) -> Schedule:
        size = self.size(problem)
        return Schedule(initial=size + ideal_point_evaluations(problem, self.scalariser), offspring=1, generation=size)

    def solutions_held(self, problem: Problem) -> int:
        return self.elite * self.size(problem)

    def start(self, problem: Problem, random: np.random.Generator, evaluate: Evaluate) -> MOGLSState:
        size = self.size(problem)
        subproblems = make_subproblems(self.scalariser, 0.0, 0.0, random.dirichlet(np.ones(problem.objectives), size))
        first = initial_population(self, subproblems, problem, random, evaluate)
        current = joined(first, empty_solutions(self.solutions_held(problem) - size, first))
        subproblem, elite = (
            subproblems._replace(coefficients=subproblems.coefficients[:1]),
            np.zeros(self.elite, dtype=np.int64),
        )
        operators = self.variation.operators(problem)
        return MOGLSState(
            current, np.array([size]), subproblem, elite, elite_index(current, size), operators, self.normalise
        )


@ask.of(MOGLSState)
def reproduce(state: MOGLSState, clock: Clock, stream: Stream, offspring: Solutions) -> None:
    """Step 1: a random weight, the K best solutions for it, and a child of two of them."""
    subproblem, elite, X = state.subproblem, state.elite, state.population.X
    if state.normalise and clock.born == 0:
        rescale(subproblem.scale, subproblem.ideal, state.population.F, clock.generation == 1)
    draw_weights(stream, subproblem.coefficients[0])
    choose_elite(state.elite_index, subproblem, state.population.V, state.added[0], elite)
    first, second = distinct_pair(stream, len(elite))
    make_child(state.operators, stream, (X[elite[first]], X[elite[second]], X[elite[first]]), offspring.X[0])


@guide_repair.of(MOGLSState)
def improve(state: MOGLSState, clock: Clock, stream: Stream, guide: RepairGuide) -> None:
    """Step 2: a problem's repair works for the weight that was drawn."""
    guide_by_subproblem(state.subproblem, 0, guide, 0)


@kernel
def beats(state: MOGLSState, f: np.ndarray, violation: float, row: int) -> bool:
    """Whether the child is better than a current solution: the lesser violation wins, and then the lesser value."""
    if violation != state.population.V[row]:
        return violation < state.population.V[row]
    return scalarise(state.subproblem, 0, f) < scalarise(state.subproblem, 0, state.population.F[row])


@kernel
def repeats(state: MOGLSState, f: np.ndarray, violation: float, row: int) -> bool:
    """Whether the child has the objectives of a current solution, and is no nearer to being feasible."""
    same = violation >= state.population.V[row]
    for i in range(len(f)):
        same &= f[i] == state.population.F[row, i]
    return same


@tell.of(MOGLSState)
def update(state: MOGLSState, clock: Clock, stream: Stream, offspring: Solutions) -> None:
    """Steps 3 and 4. The engine keeps the external population of step 5, which the search never reads."""
    f, violation, better = offspring.F[0], offspring.V[0], False
    lower_ideal(state.subproblem.ideal, f)
    # A new ideal point can change which of the elite is worst, so beating any of them is what counts.
    for row in state.elite[::-1]:
        better = better or beats(state, f, violation, row)
        if repeats(state, f, violation, row):
            return
    if better:
        row = state.added[0] % len(state.population.V)  # once CS is full, that of its oldest solution
        record_solution(state.elite_index, row, f, violation)
        copy_solution(offspring, 0, state.population, row)
        state.added[0] += 1
