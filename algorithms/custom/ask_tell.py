"""A user's algorithm in plain numpy: a class with `ask` and `tell`, written for one run."""

import functools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from moealab.algorithms.engine.recording import Recording
from moealab.algorithms.parts.algorithm import Evaluate, Schedule
from moealab.algorithms.parts.random_numbers import generator
from moealab.algorithms.parts.solutions import Solutions
from moealab.core.errors import BadInput
from moealab.core.settings import show
from moealab.problems import Problem
from .ask_tell_batch import OwnBatch, Player
from .evaluation_cache import EvaluationCache
from .user_class import Guest

REHEARSED_STEPS = 3


@dataclass(frozen=True)
class Own(Guest):
    """A user's algorithm. Its generations all have as many evaluations as its first `ask`."""

    def check(self, problem: Problem) -> None:
        aspiration = dict(self.keywords).get("aspiration")
        if aspiration and np.shape(aspiration)[-1] != problem.objectives:
            raise BadInput(
                f"aspiration={show(aspiration)}: must have {problem.objectives} numbers, one for each objective."
            )

    def schedule(self, problem: Problem) -> Schedule:
        first = _first_ask(self, problem)
        return Schedule(initial=first, offspring=first, generation=first)

    def held(self, problem: Problem) -> int:
        # The ledger keeps the values of every evaluation, but not the variables.
        cache = self.budget * (problem.objectives + 2) // (problem.variables + problem.objectives)
        return self.schedule(problem).initial + cache

    def start(self, problem: Problem, random: np.random.Generator, evaluate: Evaluate) -> NoReturn:
        raise TypeError("a user's algorithm has no state for the compiled loop: use engine.begin")

    def begin(self, problem: Problem, seeds: Iterable[int], budget: int, recording: Recording) -> OwnBatch:
        return OwnBatch(self, problem, seeds, budget, recording)

    def player(self, problem: Problem, seed: int) -> Player:
        """One run's object, before its first `ask`."""
        agent = self.agent(problem, generator(seed, self.stream))
        return Player(agent, problem, generator(seed, self.stream).spawn(1)[0], self.external)

    def rehearsal(self, problem: Problem) -> Iterator[np.ndarray]:
        player, random, left, cache = (
            self.player(problem, 0),
            generator(0),
            self.budget,
            EvaluationCache(problem.objectives),
        )
        for step in range(REHEARSED_STEPS):
            yield (X := player.gate.valid(player.ask(), "ask"))
            if step == 0 and len(X) > left:
                return  # the plan refuses such a budget
            # The last step stands for the run's last, which the budget may cut short.
            rows = min(len(X), left if step < REHEARSED_STEPS - 1 else left % len(X) or len(X))
            V = np.maximum(random.normal(size=rows), 0) * bool(problem.constraints)
            cache.add(told := Solutions(X[:rows], random.random((rows, problem.objectives)), V))
            try:
                player.tell(told)
            except Exception as error:
                if rows < len(X):
                    error.add_note(
                        f"With evaluations={self.budget} the last tell gets only the first {rows} of the {len(X)} "
                        f"points that were asked for. Allow for that, or set evaluations={self.budget - rows + len(X)}."
                    )
                raise
            player.members(cache)
            if (left := left - rows) == 0:
                return


@functools.lru_cache(maxsize=1)
def _first_ask(algorithm: Own, problem: Problem) -> int:
    with algorithm.code.running():
        return len(algorithm.player(problem, 0).ask())
