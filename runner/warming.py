"""Builds the kernels that some jobs need in the driver, so that the workers find them on disk."""

import copy
from collections.abc import Sequence

import numpy as np

from ..algorithms.engine import search
from ..problems.compiled import routine_of
from .jobs import Job


def warm_up(jobs: Sequence[Job]) -> None:
    """Take each algorithm through one generation. A stand-in gives the objectives: the user's may be costly."""
    for job in {id(job.source): job for job in jobs}.values():
        routine_of(job.source.build())
    for job in {job.cell.entry: job for job in reversed(jobs)}.values():
        problem = copy.copy(job.source.build())
        if not routine_of(problem).address:
            problem.evaluate = lambda X, objectives=problem.objectives: np.zeros((len(X), objectives))  # type: ignore[misc]
            problem.constraints, problem.vectorised = None, True
        search(job.algorithm, problem, [0], job.cell.initial + 1)
