"""Runs a user's algorithm for several seeds side by side, so that one call of the problem serves them all.

Runs may ask for any number of points. The set of a generation is the one after the last `tell` that fell within it.
"""

import copy
import math
import time
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Self

import cloudpickle
import numpy as np

from moealab.algorithms.engine.archive import Archive, front_of
from moealab.algorithms.engine.batch import BULK_BYTES, STRETCH_BYTES, STRETCH_EVALUATIONS
from moealab.algorithms.engine.diagnostics import Observer
from moealab.algorithms.engine.loop import settle
from moealab.algorithms.engine.process_guard import Shield, leniently
from moealab.algorithms.engine.recording import Outcome, Recording
from moealab.algorithms.parts.solutions import Solutions
from moealab.problems import Problem
from moealab.problems.repair import RepairGuide
from .evaluation_cache import EvaluationCache
from .space import AlgorithmError, Gate

if TYPE_CHECKING:
    from .ask_tell import Own

#: What a user's algorithm is told of a failed evaluation. Unlike infinity it survives a zero weight and a difference.
FAILURE = 1e100


class Player:
    """One run's object of the user's class. It gets and gives only copies."""

    def __init__(self, agent: Any, problem: Problem, guides: np.random.Generator, external: bool) -> None:
        self.gate = Gate(problem)
        self._agent, self._guides, self._external = agent, guides, external
        self._asked: np.ndarray | None = None
        self._population = np.empty((0, problem.variables))

    def ask(self) -> np.ndarray:
        """The points that await their `tell`, not yet made valid."""
        if self._asked is None:
            self._asked = self.gate.rows(self._agent.ask(), "ask")
            if not len(self._asked):
                raise AlgorithmError("ask returned no points. A run goes on until its budget is spent.")
        return self._asked

    def weights(self, rows: int) -> np.ndarray:
        """Those of the weighted sums that guide a problem's repair."""
        return self._guides.dirichlet(np.ones(self.gate.bare.objectives), rows)

    def tell(self, told: Solutions) -> None:
        F, V = told.F.copy(), told.V.copy()
        if (failed := np.isinf(V)).any():
            F[failed], V[failed] = FAILURE, FAILURE
        self._asked, population = None, self._agent.tell(self.gate.shown(told.X), F, V)
        if self._external:
            return
        if population is None or isinstance(population, tuple):
            raise AlgorithmError(
                f"tell returned {'nothing' if population is None else 'a tuple'}: expected the variables of the "
                "population as one array. An algorithm that keeps no population needs algorithm.external=true."
            )
        self._population = self.gate.rows(population, "tell")

    def members(self, cache: EvaluationCache) -> Solutions:
        """The population that the last `tell` returned, with the values that the problem gave."""
        try:
            return cache.find(self.gate.valid(self._population, "tell"))
        except KeyError as error:
            raise AlgorithmError(
                f"row {error} of the population that tell returned was never evaluated. Return rows of the X that "
                "tell is given, unchanged: the variables, not the objectives."
            ) from None


class OwnRun:
    """A player, and the record of what it has found."""

    def __init__(self, seed: int, player: Player, external: bool, variables: bool) -> None:
        bare = player.gate.bare
        self.seed, self.player, self.external = seed, player, external
        self.spent = self.failed = 0
        self.cache = EvaluationCache(bare.objectives)
        self.population = none = player.members(self.cache)
        self._columns = slice(None if external or variables else 0)
        self.archive = Archive(none._replace(X=none.X[:, self._columns]), external, variables)
        self._told: list[Solutions] = []  # in this generation
        self._offers: list[tuple[int, Solutions]] = []  # not yet in the archive
        self._offered_bytes = 0

    def __getstate__(self) -> dict[str, Any]:
        """Without a player that cannot be pickled, as one that holds a generator function. It is replayed instead."""
        try:
            cloudpickle.dumps(self.player)
        except Exception:
            return vars(self) | {"player": None}
        return vars(self)

    def tell(self, told: Solutions) -> None:
        self.player.tell(told)
        self._told.append(told)
        self.spent += len(told.V)

    def close(self, generation: int, recorded: int) -> None:
        """End a generation. `recorded` is the first recorded one from it on."""
        if self._told:
            told, self._told = _stacked(self._told), []
            self.failed += int(np.isinf(told.V).sum())
            self.cache.add(told)
            self.population = self.player.members(self.cache)
            if self.external:
                self._offer(recorded, told)
        if generation == recorded and not self.external:
            self._offer(recorded, self.population)

    def _offer(self, generation: int, offer: Solutions) -> None:
        offer = offer._replace(X=offer.X[:, self._columns].copy())
        self._offers.append((generation, offer))
        self._offered_bytes += sum(column.nbytes for column in offer)
        if self._offered_bytes > (BULK_BYTES if self.archive.in_bulk else STRETCH_BYTES):
            self.record()

    def record(self) -> None:
        """Bring the archive up to date."""
        if self._offers:
            generations, offers = zip(*self._offers, strict=True)
            edges = np.cumsum([0, *(len(offer.V) for offer in offers)])
            self.archive.record(_stacked(offers), np.column_stack([generations, edges[:-1], edges[1:]]))
            self._offers, self._offered_bytes = [], 0

    def history(self) -> tuple[np.ndarray, np.ndarray]:
        """`F` and `V` of all that it has been told."""
        F, V = self.cache.history()
        return np.concatenate([F, *(t.F for t in self._told)]), np.concatenate([V, *(t.V for t in self._told)])


class OwnBatch:
    """Runs of a user's algorithm, `UnderWay`."""

    def __init__(
        self, algorithm: "Own", problem: Problem, seeds: Iterable[int], budget: int, recording: Recording
    ) -> None:
        self.algorithm, self.problem, self.budget, self.recording = algorithm, problem, budget, recording
        self.schedule = algorithm.schedule(problem)
        self.generation, self.generations = 0, self.schedule.generations(budget)
        self._gate, self._signs = Gate(problem), problem.signs
        self._runs: list[OwnRun] = []
        self.observer = Observer(problem, self.schedule.initial, budget)
        for index, seed in enumerate(seeds):
            with Shield():
                player = algorithm.player(problem, seed)
            self._runs.append(run := OwnRun(seed, player, algorithm.external, recording.variables))
            with Shield():
                while self._step([index], 0):
                    pass
            self._close([run], 0)

    @property
    def spent(self) -> int:
        return min(run.spent for run in self._runs)

    def advance(self, seconds: float = math.inf) -> None:
        deadline = time.monotonic() + seconds
        last = min(self.generation + max(1, STRETCH_EVALUATIONS // self.schedule.generation), self.generations)
        while self.generation < last:
            with Shield():
                while self._step(range(len(self._runs)), self.generation + 1):
                    if time.monotonic() >= deadline:
                        return
            self.generation += 1
            self._close(self._runs, self.generation)

    def outcome(self, index: int) -> Outcome:
        run = self._runs[index]
        run.record()
        front = run.archive.members if run.external else front_of(run.population)
        self.observer.digest()
        return Outcome.of(front, run.archive, self._signs, run.spent, run.failed, self.observer.runs[index])

    def part(self, index: int) -> Self:
        part = copy.copy(self)
        part._runs, part.observer = [self._runs[index]], self.observer.part(index)
        return part

    def joined(self, others: Sequence[Self]) -> Self:
        whole = copy.copy(self)
        whole._runs = [run for part in (self, *others) for run in part._runs]
        whole.observer = self.observer.joined([other.observer for other in others])
        for run in whole._runs:
            run.player = run.player or self._replayed(run)
        return whole

    def _step(self, places: Sequence[int], generation: int) -> bool:
        """Evaluate and tell the points of each of these runs that has room in the generation. False if none has."""
        end = self.schedule.spent(generation, self.budget)
        asks, owners = [], []
        for place in places:
            run = self._runs[place]
            if run.spent < end and run.spent + len(X := run.player.ask()[: self.budget - run.spent]) <= end:
                asks.append((run, X))
                owners += [place] * len(X)
        if not asks:
            return False
        X = self._points([(run.player, X) for run, X in asks])
        F, V = self._assess(X, owners, generation)
        settle(Solutions(X, F, V), len(X), self._signs)
        start = 0
        for run, asked in asks:
            rows = slice(start, start := start + len(asked))
            run.tell(Solutions(X[rows], F[rows], V[rows]))
        return True

    def _assess(self, X: np.ndarray, owners: list[int], generation: int) -> tuple[np.ndarray, np.ndarray]:
        if generation == 0:
            return self.observer.first(X, owners[0])
        if self.observer.is_compiled:
            return self.observer.assess(X, owners)
        return leniently(self.observer.assess, X, owners)

    def _points(self, asks: Sequence[tuple[Player, np.ndarray]]) -> np.ndarray:
        """The points to evaluate: all that were asked for, made valid and repaired."""
        X = self._gate.valid(np.concatenate([X for _, X in asks]), "ask")
        if self.problem.repair is None:
            return X
        weights = np.concatenate([player.weights(len(X)) for player, X in asks])
        return leniently(self.observer.repaired, X, RepairGuide.sums(weights * self._signs))

    def _close(self, runs: Sequence[OwnRun], generation: int) -> None:
        recorded = int(self.recording.next_kept(np.array(generation), self.generations))
        for run in runs:
            run.close(generation, recorded)

    def _replayed(self, run: OwnRun) -> Player:
        """A new player, told again all that the run's was told. Nothing is evaluated."""
        player, (F, V), start = self.algorithm.player(self.problem, run.seed), run.history(), 0
        while start < run.spent:
            X = self._points([(player, player.ask()[: run.spent - start])])
            rows = slice(start, start := start + len(X))
            player.tell(Solutions(X, F[rows], V[rows]))
        return player


def _stacked(parts: Sequence[Solutions]) -> Solutions:
    return Solutions(*(np.concatenate(column) for column in zip(*parts, strict=True)))
