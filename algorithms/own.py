"""A user's algorithm in plain numpy: a class with `ask` and `tell`, written for one run."""

import functools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from ..problems import BadInput, Problem
from ..problems.settings import show
from .algorithm import Evaluate, Schedule
from .guest import Guest
from .ledger import Ledger
from .own_runs import OwnBatch, Player
from .recording import Recording
from .solutions import Solutions
from .stream import generator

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
        return Schedule(initial=first, brood=first, generation=first)

    def held(self, problem: Problem) -> int:
        # The ledger keeps the values of every evaluation, but not the variables.
        ledger = self.budget * (problem.objectives + 2) // (problem.variables + problem.objectives)
        return self.schedule(problem).initial + ledger

    def start(self, problem: Problem, random: np.random.Generator, evaluate: Evaluate) -> NoReturn:
        raise TypeError("a user's algorithm has no state for the compiled loop: use engine.begin")

    def begin(self, problem: Problem, seeds: Iterable[int], budget: int, recording: Recording) -> OwnBatch:
        return OwnBatch(self, problem, seeds, budget, recording)

    def player(self, problem: Problem, seed: int) -> Player:
        """One run's object, before its first `ask`."""
        agent = self.agent(problem, generator(seed, self.stream))
        return Player(agent, problem, generator(seed, self.stream).spawn(1)[0], self.external)

    def rehearsal(self, problem: Problem) -> Iterator[np.ndarray]:
        player, random, left, ledger = self.player(problem, 0), generator(0), self.budget, Ledger(problem.objectives)
        for step in range(REHEARSED_STEPS):
            yield (X := player.gate.valid(player.ask(), "ask"))
            if step == 0 and len(X) > left:
                return  # the plan refuses such a budget
            # The last step stands for the run's last, which the budget may cut short.
            rows = min(len(X), left if step < REHEARSED_STEPS - 1 else left % len(X) or len(X))
            V = np.maximum(random.normal(size=rows), 0) * bool(problem.constraints)
            ledger.add(told := Solutions(X[:rows], random.random((rows, problem.objectives)), V))
            try:
                player.tell(told)
            except Exception as error:
                if rows < len(X):
                    error.add_note(
                        f"With evaluations={self.budget} the last tell gets only the first {rows} of the {len(X)} "
                        f"points that were asked for. Allow for that, or set evaluations={self.budget - rows + len(X)}."
                    )
                raise
            player.members(ledger)
            if (left := left - rows) == 0:
                return


@functools.lru_cache(maxsize=1)
def _first_ask(algorithm: Own, problem: Problem) -> int:
    with algorithm.code.running():
        return len(algorithm.player(problem, 0).ask())
