"""The compiled loop that takes every run of a batch through ask, evaluate and tell."""

import math
from typing import Any, NamedTuple

import numpy as np

from moealab.algorithms.parts.algorithm import Clock, Schedule, ask, tell
from moealab.algorithms.parts.random_numbers import Stream
from moealab.algorithms.parts.repair import direct
from moealab.algorithms.parts.solutions import Solutions, put
from moealab.core.compiler import kernel
from moealab.core.numba_internals.intrinsics import call_python, select_run
from moealab.problems.compiled import Routines, assess_rows, repair_rows
from moealab.problems.repair import RepairGuide

#: The entries of `Run.counts`: evaluations told, those of them that failed, and candidates awaiting their `tell`.
SPENT, FAILED, PENDING = range(3)


class Run(NamedTuple):
    """All that a run carries from one step to the next."""

    state: Any
    stream: Stream
    offspring: Solutions
    guide: RepairGuide  # a row for each of the brood
    counts: np.ndarray
    trace: Solutions  # for the archive: each generation's children or its population, from the start of the stretch


class Stretch(NamedTuple):
    """The generations that one call of `advance` covers, and what all runs share."""

    first: int
    last: int
    leg: tuple[int, int]  # the generations at which the present leg began and will end
    budget: int
    schedule: Schedule
    signs: np.ndarray
    external: bool
    repairs: bool


@kernel
def settle(solutions: Solutions, rows: int, signs: np.ndarray) -> int:
    """The one place where objectives become ones to minimise and failures are marked. Returns how many failed."""
    failures = 0
    for row in range(rows):
        sound = math.isfinite(solutions.V[row])
        for i in range(len(signs)):
            sound &= math.isfinite(solutions.F[row, i])
        for i in range(len(signs)):
            solutions.F[row, i] = solutions.F[row, i] * signs[i] if sound else np.inf
        if not sound:
            solutions.V[row] = np.inf
            failures += 1
    return failures


@kernel
def turn_guide(guide: RepairGuide, rows: int, signs: np.ndarray) -> None:
    """Put a guide in terms of the objectives' own signs, which are what a repair knows."""
    for row in range(rows):
        for i in range(len(signs)):
            guide.weights[row, i] *= signs[i]
            guide.ideal[row, i] *= signs[i]


@kernel
def leave_trace(run: Run, clock: Clock, stretch: Stretch) -> None:
    """Note what the archive needs of the step just told."""
    population, earlier = run.state.population, stretch.leg[0] + clock.generation - stretch.first
    if stretch.external:
        for row in range(clock.children):
            put(run.offspring, row, run.trace, earlier * stretch.schedule.generation + clock.born + row)
    elif clock.born + clock.children == stretch.schedule.generation or run.counts[SPENT] == stretch.budget:
        for row in range(len(population.V)):
            put(population, row, run.trace, earlier * len(population.V) + row)


@kernel
def advance_run(run: Run, stretch: Stretch, problem: Routines) -> None:
    schedule, counts, offspring = stretch.schedule, run.counts, run.offspring
    finished, born = divmod(counts[SPENT] - schedule.initial, schedule.generation)
    while finished < stretch.last and counts[SPENT] < stretch.budget:
        began, end = stretch.leg
        clock = Clock(finished + 1 - began, end - began, born, min(schedule.offspring, stretch.budget - counts[SPENT]))
        if counts[PENDING] == 0:
            ask(run.state, clock, run.stream, offspring)
            if stretch.repairs:
                direct(run.state, clock, run.stream, run.guide)
                turn_guide(run.guide, clock.children, stretch.signs)
            if problem.objectives.address == 0:
                counts[PENDING] = clock.children
                return
            if stretch.repairs:
                repair_rows(problem.repair, offspring.X, run.guide, clock.children)
            assess_rows(problem, offspring.X, offspring.F, offspring.V, clock.children)
        counts[FAILED] += settle(offspring, clock.children, stretch.signs)
        tell(run.state, clock, run.stream, offspring)
        counts[SPENT] += clock.children
        counts[PENDING] = 0
        leave_trace(run, clock, stretch)
        born += clock.children
        if born == schedule.generation:
            finished, born = finished + 1, 0


@kernel
def advance(runs: Run, stretch: Stretch, problem: Routines, evaluator: int) -> bool:
    """Take the stacked runs towards the end of the stretch, and return whether they reached it.

    Without compiled objectives each run stops after an `ask`, and `evaluator`, the id of a Python function, is called
    with the number of candidates in each brood. It repairs them and fills in their `F` and `V`, for all runs at once,
    and says whether to go on. If not, the next call takes up the stretch with the `tell`.
    """
    while True:
        for index in range(len(runs.counts)):
            advance_run(select_run(runs, index), stretch, problem)
        if runs.counts[0, PENDING] == 0:
            return True
        if not call_python(evaluator, runs.counts[0, PENDING]):
            return False
