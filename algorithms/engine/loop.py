"""The compiled loop that takes every run of a batch through ask, evaluate and tell."""

import math
from typing import Any, NamedTuple

import numpy as np

from moealab.algorithms.parts.algorithm import Clock, Schedule, ask, log_values, tell
from moealab.algorithms.parts.random_numbers import Stream
from moealab.algorithms.parts.repair import guide_repair
from moealab.algorithms.parts.solutions import Solutions, copy_solution
from moealab.core.compiler import kernel
from moealab.core.numba_internals.intrinsics import call_python, select_run
from moealab.problems.compiled import Routines, assess_rows, repair_rows
from moealab.problems.repair import RepairGuide

#: The entries of `Run.counts`: evaluations told, those of them that failed, and candidates awaiting their `tell`.
SPENT, FAILED, PENDING = range(3)
INVALID_POINT = (
    "ask made a point that is NaN, out of bounds, not whole in an integer variable, or no permutation. "
    "Clip or round it, or end with perturb, as make_child does."
)


class Run(NamedTuple):
    """All that a run carries from one step to the next."""

    state: Any
    stream: Stream
    offspring: Solutions
    guide: RepairGuide  # a row for each of the offspring
    counts: np.ndarray
    trace: Solutions  # for the archive: each generation's children or its population, from the start of the chunk
    logged: np.ndarray  # (generations, names): what `log_values` gave, from the start of the chunk


class Limits(NamedTuple):
    """What makes a point valid. The offspring of a user's algorithm are held to it, and ours are trusted."""

    is_checked: bool
    lower: np.ndarray
    upper: np.ndarray
    whole: np.ndarray  # the indices of the integer variables
    seen: np.ndarray  # for a permutation, scratch space with a flag for each item; otherwise empty


class Chunk(NamedTuple):
    """The generations that one call of `advance` covers, and what all runs share."""

    first: int
    last: int
    stage: tuple[int, int]  # the generations at which the present stage began and will end
    budget: int
    schedule: Schedule
    signs: np.ndarray
    external: bool
    repairs: bool
    limits: Limits


@kernel
def to_minimisation(solutions: Solutions, rows: int, signs: np.ndarray) -> int:
    """The one place where objectives become ones to minimise and failures are marked. Returns how many failed."""
    failures = 0
    for row in range(rows):
        is_valid = math.isfinite(solutions.V[row])
        for i in range(len(signs)):
            is_valid &= math.isfinite(solutions.F[row, i])
        for i in range(len(signs)):
            solutions.F[row, i] = solutions.F[row, i] * signs[i] if is_valid else np.inf
        if not is_valid:
            solutions.V[row] = np.inf
            failures += 1
    return failures


@kernel
def is_valid_point(limits: Limits, x: np.ndarray) -> bool:
    is_valid = True
    for i in range(len(x)):
        is_valid &= (limits.lower[i] <= x[i]) & (x[i] <= limits.upper[i])
    for i in limits.whole:
        is_valid &= x[i] == np.floor(x[i])
    for i in range(len(limits.seen)):
        limits.seen[i] = False
    for i in range(len(limits.seen) if is_valid else 0):
        is_valid &= not limits.seen[int(x[i])]
        limits.seen[int(x[i])] = True
    return is_valid


@kernel
def restore_signs(guide: RepairGuide, rows: int, signs: np.ndarray) -> None:
    """Put a guide in terms of the objectives' own signs, which are what a repair knows."""
    for row in range(rows):
        for i in range(len(signs)):
            guide.weights[row, i] *= signs[i]
            guide.ideal[row, i] *= signs[i]


@kernel
def record_trace(run: Run, clock: Clock, chunk: Chunk) -> None:
    """Note what the archive needs of the step just told."""
    population, earlier = run.state.population, chunk.stage[0] + clock.generation - chunk.first
    if chunk.external:
        for row in range(clock.children):
            copy_solution(run.offspring, row, run.trace, earlier * chunk.schedule.generation + clock.born + row)
    elif clock.born + clock.children == chunk.schedule.generation or run.counts[SPENT] == chunk.budget:
        for row in range(len(population.V)):
            copy_solution(population, row, run.trace, earlier * len(population.V) + row)


@kernel
def record_logged(run: Run, clock: Clock, row: int) -> None:
    """Note the numbers that the algorithm logs for the generation that has just ended."""
    values = run.logged[row]
    for k in range(len(values)):
        values[k] = np.nan
    log_values(run.state, clock, values)


@kernel
def advance_run(run: Run, chunk: Chunk, problem: Routines) -> None:
    schedule, counts, offspring = chunk.schedule, run.counts, run.offspring
    finished, born = divmod(counts[SPENT] - schedule.initial, schedule.generation)
    while finished < chunk.last and counts[SPENT] < chunk.budget:
        began, end = chunk.stage
        clock = Clock(finished + 1 - began, end - began, born, min(schedule.offspring, chunk.budget - counts[SPENT]))
        if counts[PENDING] == 0:
            ask(run.state, clock, run.stream, offspring)
            for row in range(clock.children if chunk.limits.is_checked else 0):
                if not is_valid_point(chunk.limits, offspring.X[row]):
                    raise ValueError(INVALID_POINT)
            if chunk.repairs:
                guide_repair(run.state, clock, run.stream, run.guide)
                restore_signs(run.guide, clock.children, chunk.signs)
            if problem.objectives.address == 0:
                counts[PENDING] = clock.children
                return
            if chunk.repairs:
                repair_rows(problem.repair, offspring.X, run.guide, clock.children)
            assess_rows(problem, offspring.X, offspring.F, offspring.V, clock.children)
        counts[FAILED] += to_minimisation(offspring, clock.children, chunk.signs)
        tell(run.state, clock, run.stream, offspring)
        counts[SPENT] += clock.children
        counts[PENDING] = 0
        record_trace(run, clock, chunk)
        born += clock.children
        if run.logged.shape[1] and (born == schedule.generation or counts[SPENT] == chunk.budget):
            record_logged(run, clock, finished + 1 - chunk.first)
        if born == schedule.generation:
            finished, born = finished + 1, 0


@kernel
def advance(runs: Run, chunk: Chunk, problem: Routines, evaluator: int) -> bool:
    """Take the stacked runs towards the end of the chunk, and return whether they reached it.

    Without compiled objectives each run stops after an `ask`, and `evaluator`, the id of a Python function, is called
    with the number of candidates of each run. It repairs them and fills in their `F` and `V`, for all runs at once,
    and says whether to go on. If not, the next call takes up the chunk with the `tell`.
    """
    while True:
        for index in range(len(runs.counts)):
            advance_run(select_run(runs, index), chunk, problem)
        if runs.counts[0, PENDING] == 0:
            return True
        if not call_python(evaluator, runs.counts[0, PENDING]):
            return False
