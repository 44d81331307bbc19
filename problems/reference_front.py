"""Reads and checks the reference front that a problem is given."""

from pathlib import Path

import numpy as np

from .errors import BadInput
from .problem import Problem


def read_front(problem: Problem, given: Path | np.ndarray) -> tuple[np.ndarray, list[str]]:
    """The points `(points, objectives)` in a file or an array, and what the user should know of how they were read."""
    if isinstance(given, Path):
        from .tables import read_table

        front = read_table(given, problem.names)
    else:
        front = given
    if front.ndim != 2 or front.shape[1] != problem.objectives or len(front) == 0:
        raise BadInput(f"Problem(front=...) has the shape {front.shape}: expected (points, {problem.objectives}).")
    return front, []
