"""MOEA/DR: MOEA/D that goes over from weights to reference points taken from the front that it has found.

Manoatl Lopez and Coello Coello; the lines are those of their Algorithm 2. Mating and replacement are MOEA/D's own
kernels. This file adds the archive, and the change of subproblems when that is full.
"""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, Self, get_args

import numpy as np

from moealab.algorithms.moead import MOEAD, MOEADState, refresh_values, reproduce, update
from moealab.algorithms.parts import (
    MOST_POPULATION,
    Clock,
    Evaluate,
    Neighbourhoods,
    RepairGuide,
    Solutions,
    Stream,
    Subproblems,
    allocating_kernel,
    ask,
    choose_by_contribution,
    copy_solution,
    empty_solutions,
    guide_by_subproblem,
    guide_repair,
    kernel,
    objective_range,
    rebuild_neighbourhoods,
    scalarise,
    set_weights,
    setting,
    tell,
    with_reference_points,
)
from moealab.problems import BadInput, Problem

Reassign = Literal["none", "population", "archive"]
NONE, POPULATION, ARCHIVE = range(3)
#: The entries of `References.counts`: rows of the archive in use, and updates made.
HELD, UPDATES = range(2)
#: By default contributions are exact up to so many objectives, and estimated along so many rays beyond.
MOST_EXACT_OBJECTIVES, USUAL_RAYS = 4, 100


class Policy(NamedTuple):
    update_start: float
    updates: int
    margin: float
    expansion: float
    translation: float
    reassign: int
    keep_members: bool


class References(NamedTuple):
    points: np.ndarray  # Z, a row for each subproblem
    archive: Solutions  # A, oldest first. It has variables only if they are needed.
    counts: np.ndarray
    slopes: np.ndarray  # see `choose_by_contribution`
    policy: Policy


class MOEADRState(NamedTuple):
    population: Solutions
    moead: MOEADState  # with no population of its own
    references: References


@dataclass(frozen=True)
class MOEADR(MOEAD):
    """MOEA/DR: PBI at first, and then the distance d+ to reference points chosen by hypervolume contribution."""

    archive: int = setting(
        500, "ArchiveSize: a full archive updates the reference points", least=2, most=10 * MOST_POPULATION
    )
    update_start: float = setting(0.6, "UpdatePercent, the share of the run before archiving starts", least=0, most=1)
    updates: int | None = setting(5, "maxUpdates, the most updates; null is no limit", least=0, most=10**9)
    margin: float = setting(
        0.1, "how far y_ref lies beyond the archive's worst values, as a share of its ranges", least=1e-9, most=1e6
    )
    expansion: float = setting(1.0, "epsilon, the factor that widens the reference set", least=0, most=100)
    translation: float = setting(0.01, "l, the share of each range by which that set is lowered", least=0, most=100)
    reassign: Reassign = setting(
        "population", "where subproblems get their members after an update; none also keeps the old neighbourhoods"
    )
    keep_members: bool = setting(False, "an archive starts with the population's members, and not empty")
    rays: int | None = setting(
        None, "rays to estimate a contribution; 0 is exact; null is 100 beyond 4 objectives", least=0, most=100_000
    )

    def resolved(self, problem: Problem) -> Self:
        return replace(super().resolved(problem), rays=self._rays(problem))

    def check(self, problem: Problem) -> None:
        if self.preference.is_biased:
            raise BadInput(
                "MOEA/DR finds its own reference points, so it takes no aspiration. Set algorithm.nums=false."
            )
        super().check(problem)
        if self.archive <= (size := self.size(problem)):
            raise BadInput(f"algorithm.archive={self.archive}: must be more than the population, {size}.")

    def start(self, problem: Problem, random: np.random.Generator, evaluate: Evaluate) -> MOEADRState:  # type: ignore[override]
        moead = super().start(problem, random, evaluate)
        population = moead.population
        kept = population if self.reassign == "archive" else population._replace(X=population.X[:, :0])
        rays = np.abs(random.normal(size=(problem.objectives, self._rays(problem))))
        policy = Policy(
            self.update_start,
            np.iinfo(np.int64).max if self.updates is None else self.updates,
            self.margin,
            self.expansion,
            self.translation,
            get_args(Reassign).index(self.reassign),
            self.keep_members,
        )
        references = References(
            points=np.zeros(population.F.shape),
            archive=empty_solutions(self.archive, kept),
            counts=np.zeros(2, dtype=np.int64),
            slopes=np.sqrt((rays**2).sum(axis=0)) / rays,
            policy=policy,
        )
        return MOEADRState(population, moead._replace(population=empty_solutions(0, population)), references)

    def _rays(self, problem: Problem) -> int:
        usual = 0 if problem.objectives <= MOST_EXACT_OBJECTIVES else USUAL_RAYS
        return usual if self.rays is None else self.rays


@kernel
def current(state: MOEADRState) -> MOEADState:
    """The MOEA/D of the moment: on the weights until the first update, and on d+ from then on (line 22)."""
    subproblems, references = state.moead.subproblems, state.references
    subproblems = with_reference_points(subproblems, references.points) if references.counts[UPDATES] else subproblems
    return MOEADState(state.population, subproblems, *state.moead[2:])


@ask.of(MOEADRState)
def mate(state: MOEADRState, clock: Clock, stream: Stream, offspring: Solutions) -> None:
    """Line 7."""
    reproduce(current(state), clock, stream, offspring)


@guide_repair.of(MOEADRState)
def improve(state: MOEADRState, clock: Clock, stream: Stream, guide: RepairGuide) -> None:
    """Line 8. A repair works with weights, which `redirect_weights` keeps pointed at the reference points."""
    guide_by_subproblem(state.moead.subproblems, state.moead.order[clock.born], guide, 0)


@tell.of(MOEADRState)
def replace_and_archive(state: MOEADRState, clock: Clock, stream: Stream, offspring: Solutions) -> None:
    """Lines 9 to 26."""
    references, policy, population = state.references, state.references.policy, state.population
    update(current(state), clock, stream, offspring)
    if clock.generation <= policy.update_start * clock.generations or references.counts[UPDATES] == policy.updates:
        return
    if policy.keep_members and references.counts[HELD] == 0:
        for row in range(len(population.V)):
            admit(references, population, row)
    admit(references, offspring, 0)
    if references.counts[HELD] == len(references.archive.V):
        update_reference_points(references, population, state.moead.subproblems, state.moead.neighbourhoods)
        references.counts[HELD] = 0
        references.counts[UPDATES] += 1
        refresh_values(current(state))


@kernel
def admit(references: References, solutions: Solutions, row: int) -> None:
    """Line 17: a feasible solution enters unless a member is as good, and those that it dominates leave."""
    archive, f, held = references.archive, solutions.F[row], references.counts[HELD]
    if solutions.V[row] > 0:
        return
    kept = 0
    for member in range(held):
        better, worse = False, False
        for i in range(len(f)):
            better |= f[i] < archive.F[member, i]
            worse |= f[i] > archive.F[member, i]
        if not better:  # then it dominates no member either, so none has been moved
            return
        if worse:
            if kept < member:
                copy_solution(archive, member, archive, kept)
            kept += 1
    copy_solution(solutions, row, archive, kept)
    references.counts[HELD] = kept + 1


@allocating_kernel
def update_reference_points(
    references: References, population: Solutions, subproblems: Subproblems, neighbourhoods: Neighbourhoods
) -> None:
    """Line 21, and the step that the paper leaves out: new neighbourhoods and members to suit the new points."""
    points, archive, policy = references.points, references.archive, references.policy
    chosen = np.empty(len(points), dtype=np.int64)
    choose_by_contribution(archive.F, policy.margin, references.slopes, chosen)
    for i in range(points.shape[1]):
        low, high = objective_range(archive.F, i)
        for j in range(len(points)):
            points[j, i] = low + (archive.F[chosen[j], i] - low) * policy.expansion - policy.translation * (high - low)
    redirect_weights(subproblems, archive.F, chosen)
    if policy.reassign != NONE:
        rebuild_neighbourhoods(neighbourhoods, points, subproblems.scale)
    if policy.reassign == POPULATION:
        reassign(population, with_reference_points(subproblems, points))
    elif policy.reassign == ARCHIVE:
        for j in range(len(points)):
            copy_solution(archive, chosen[j], population, j)


@allocating_kernel
def redirect_weights(subproblems: Subproblems, F: np.ndarray, chosen: np.ndarray) -> None:
    """Turn the weights towards the chosen rows of `F`."""
    weights = np.empty(subproblems.coefficients.shape)
    for j in range(len(weights)):
        for i in range(len(subproblems.ideal)):
            weights[j, i] = max((F[chosen[j], i] - subproblems.ideal[i]) * subproblems.scale[i], 1e-100)
    set_weights(subproblems, weights)


@allocating_kernel
def reassign(population: Solutions, subproblems: Subproblems) -> None:
    """Give each subproblem the member that is best for it. One member may go to several."""
    before = Solutions(population.X.copy(), population.F.copy(), population.V.copy())
    for j in range(len(before.V)):
        best, least = j, (before.V[j], scalarise(subproblems, j, before.F[j]))
        for row in range(len(before.V)):
            fitness = (before.V[row], scalarise(subproblems, j, before.F[row]))
            if fitness < least:
                best, least = row, fitness
        copy_solution(before, best, population, j)
