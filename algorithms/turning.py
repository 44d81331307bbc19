"""Takes a run from one leg of its course into the next: the same population and stream, under other settings."""

import numpy as np

from ..problems import Problem
from ..problems.guide import Guide
from .algorithm import Algorithm
from .loop import Run
from .solutions import Solutions
from .stream import continue_from


def turned(run: Run, algorithm: Algorithm, problem: Problem) -> Run:
    """The run started afresh by `algorithm`, which gets its present members in place of new ones, at no cost."""

    def members(X: np.ndarray, guide: Guide | None = None) -> Solutions:
        return Solutions(*(column[: len(X)].copy() for column in run.state.population))

    source = np.random.SFC64()
    source.state = {"bit_generator": "SFC64", "state": {"state": run.stream}, "has_uint32": 0, "uinteger": 0}
    random = np.random.Generator(source)
    return run._replace(state=algorithm.start(problem, random, members), stream=continue_from(random))
