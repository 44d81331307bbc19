"""What all algorithms that run a user's code have in common."""

import inspect
from abc import abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from moealab.algorithms.engine.batch import UnderWay
from moealab.algorithms.engine.recording import Recording
from moealab.algorithms.parts.algorithm import Algorithm
from moealab.problems import Problem
from .space import AlgorithmError, Space


class Code(Protocol):
    """A user's class, in a form that can travel to a worker."""

    def build(self) -> Any: ...

    def running(self) -> AbstractContextManager[None]:
        """Within this the code finds the process as it last left it, and what it changes goes no further."""


@dataclass(frozen=True, kw_only=True)
class Guest(Algorithm):
    """An algorithm with an object of a user's class in each run."""

    code: Code
    keywords: tuple[tuple[str, Any], ...]  # for the class's constructor
    budget: int

    @abstractmethod
    def begin(self, problem: Problem, seeds: Iterable[int], budget: int, recording: Recording) -> UnderWay:
        """What `engine.begin` does for it."""

    @abstractmethod
    def rehearsal(self, problem: Problem) -> Iterator[np.ndarray]:
        """What the user's code returns in a few first steps on made-up objective values."""

    def agent(self, problem: Problem, random: np.random.Generator) -> Any:
        """The user's object for one run. A list comes in its default's type, and an aspiration in the signs of F."""
        kind, keywords = self.code.build(), dict(self.keywords)
        for name, parameter in inspect.signature(kind).parameters.items():
            if isinstance(keywords.get(name), tuple) and isinstance(parameter.default, list | np.ndarray):
                keywords[name] = (list if isinstance(parameter.default, list) else np.array)(keywords[name])
        if "population" in keywords and keywords["population"] is None:
            keywords["population"] = self.size(problem)
        if keywords.get("aspiration") is not None:
            keywords["aspiration"] = np.array(keywords["aspiration"]) * problem.signs
        return kind(Space(problem, self.budget), random, **keywords)

    def rehearse(self, problem: Problem) -> None:
        """Bring out the common mistakes before any evaluation is spent. Two runs of one seed take turns."""
        for first, second in zip(self.rehearsal(problem), self.rehearsal(problem), strict=False):
            if not np.array_equal(first, second):
                raise AlgorithmError(
                    "two runs with the same seed differ. Draw all random numbers from the generator that the "
                    "constructor is given, not from numpy.random or random, and keep all state in self."
                )
