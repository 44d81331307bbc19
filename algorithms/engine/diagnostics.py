"""Watches the calls of a user's problem for signs of trouble, such as noise or boolean constraints.

Each finding rests on one run's own evaluations, so it does not depend on the batch. The calls are only listed as they
are made, and only while there is something to learn, and then looked at together.
"""

import copy
import functools
import itertools
from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from moealab.problems import Problem
from moealab.problems.compiled import routines_of
from moealab.problems.problem import Measures
from moealab.problems.repair import RepairGuide
from .process_guard import ProcessGuard

#: Points that were evaluated twice are sought among a run's initial population and so many evaluations after it.
COMPARED = 500
#: Two values of one point differ if they are further apart than this share of their size, and than this share of
#: their column's usual size. A matrix product rounds differently for different numbers of rows.
TOLERANCE, FLOOR = 1e-5, 1e-9
#: The calls are looked at when they hold so many numbers.
MOST_LISTED = 1 << 17

#: The run of each row, the points if they are to be compared, and what the problem gave.
Call = tuple[np.ndarray | list[int], np.ndarray | None, Measures]


class Observations:
    """What one run has shown."""

    def __init__(self, window: int) -> None:
        self.window = window  # how many of the first evaluations are compared
        self.labels: tuple[str, ...] = ()  # of the objectives, as they were read
        self.reordered = False
        self.constraints: tuple[str, ...] = ()  # their labels
        self.boolean: set[int] = set()  # the constraints that were True or False
        self.zero_or_one: set[int] = set()  # those that were nothing else in the window
        self.varies = False  # whether a point has had two values
        self.draws: set[str] = set()  # the generators, beside its own, that were drawn from
        self.feasible = False  # whether any point has been feasible
        self.checked = 0  # the points in `violations`
        self.is_final = False  # whether those are the final population, and not all that were evaluated
        self.violations: list[int] = []  # how many broke each constraint, until one broke none
        self._early: list[tuple[np.ndarray, np.ndarray]] = []  # digests of points, and their values

    def count(self, G: np.ndarray) -> None:
        """Add the values `(points, constraints)` of infeasible points."""
        counts = (G > 0).sum(axis=0).tolist()
        self.violations += [0] * (len(counts) - len(self.violations))
        for index, count in enumerate(counts):
            self.violations[index] += count
        self.checked += len(G)

    def compare(self, digests: np.ndarray, values: np.ndarray, objectives: int) -> None:
        """Add early points, each with its objectives and then its constraints, and compare all once the last is in."""
        self._early.append((digests[: self.window], values[: self.window]))
        self.window -= len(self._early[-1][0])
        if self.window:
            return
        early, self._early = self._early, []
        if len({part.shape[1] for _, part in early}) > 1:  # the number of constraints varies
            early = [(digests, part[:, :objectives]) for digests, part in early]
        digests, values = map(np.concatenate, zip(*early, strict=True))
        G = values[:, objectives:]
        self.zero_or_one = set(np.flatnonzero(((G == 0) | (G == 1) | np.isnan(G)).all(0) & (G == 1).any(0)).tolist())
        order = digests.argsort()
        again = np.flatnonzero(digests[order[1:]] == digests[order[:-1]])
        one, other = values[order[again]], values[order[again + 1]]
        if not np.array_equal(one, other):
            with np.errstate(all="ignore"):
                usual = np.median(np.abs(np.nan_to_num(values, posinf=0, neginf=0)), axis=0)
                self.varies = bool((np.abs(one - other) > TOLERANCE * np.abs(one + other) + FLOOR * usual).any())

    def end_with(self, G: np.ndarray) -> None:
        """Count the final population's constraints in the place of all points', which compiled code does not show."""
        self.violations, self.checked, self.is_final = [], 0, True
        self.count(G)

    def findings(self, is_empty: bool) -> dict[str, Any]:
        """The findings as plain data, leaving out what was not seen. `is_empty` says that the run's front is empty."""
        found: dict[str, Any] = {
            "labels": list(self.labels),
            "reordered": self.reordered,
            "boolean": sorted(self.boolean),
            "zero_or_one": sorted(self.zero_or_one - self.boolean),
            "varies": self.varies,
            "draws": sorted(self.draws),
        }
        if is_empty and not self.feasible and any(self.violations):
            found |= {"violations": self.violations, "checked": self.checked, "final": self.is_final}
        if found["boolean"] or found["zero_or_one"] or "violations" in found:
            found["constraints"] = list(self.constraints)
        return {key: value for key, value in found.items() if value}


class Observer:
    """Calls the problem for the runs of a batch, and keeps the `Observations` of each in `runs`."""

    def __init__(self, problem: Problem, initial: int, budget: int) -> None:
        self.problem, self.runs = problem, list[Observations]()
        #: Whether the problem is all compiled, as the shipped ones are, and so has no noise, labels or side effects.
        self.is_compiled = bool(routines_of(problem).objectives.address)
        self._reader, self._window = problem.reader(), 0 if self.is_compiled else min(initial + COMPARED, budget)
        self._calls: list[Call] = []
        self._listed = self._early_rows = 0
        self._is_watching = False

    def first(self, X: np.ndarray, index: int) -> tuple[np.ndarray, np.ndarray]:
        """`assess` for points of generation 0, which each run goes through alone and in its turn."""
        if index == len(self.runs):
            self.runs.append(Observations(self._window))
        if self.is_compiled and not self.problem.constraints:
            return self.problem.measure(X, self._reader)[:2]
        self._reader.reordered = False
        self._decide_what_to_watch()
        with ProcessGuard():
            F, V = self.assess(X, np.full(len(X), index))
        run = self.runs[index]
        run.reordered |= self._reader.reordered
        run.labels = self._reader.labels.get("evaluate", ())[: self.problem.objectives]
        run.constraints = self.problem.constraint_labels(self._reader)
        self.analyse_calls()
        return F, V

    def assess(self, X: np.ndarray, owners: np.ndarray | list[int]) -> tuple[np.ndarray, np.ndarray]:
        """Evaluate `X`, and note the call. `owners` has the place in `runs` of each row's run."""
        F, V, G, boolean = self.problem.measure(X, self._reader)
        if self._is_watching or boolean is not None:
            self._calls.append((owners, X.copy() if self._early_rows else None, (F.copy(), V.copy(), G, boolean)))
            self._listed += X.size
            if self._listed > MOST_LISTED or (self._early_rows and self._listed >= self._early_rows * X.shape[1]):
                self.analyse_calls()
        return F, V

    def repaired(self, X: np.ndarray, guide: RepairGuide) -> np.ndarray:
        """`Problem.repaired`."""
        return self.problem.repaired(X, guide, self._reader)

    def analyse_calls(self) -> None:
        """Bring `runs` up to date."""
        if not self._calls:
            return
        calls, self._calls, self._listed = self._calls, [], 0
        for _, alike in itertools.groupby(calls, lambda call: call[2][2] is None or call[2][2].shape[1]):
            self._analyse(list(alike))
        self._decide_what_to_watch()

    def part(self, index: int) -> Self:
        """The observer of one run as a batch of its own."""
        self.analyse_calls()
        part = copy.copy(self)
        part.runs, part._calls = [self.runs[index]], []
        part._decide_what_to_watch()
        return part

    def joined(self, others: Sequence[Self]) -> Self:
        """The observer of these runs and then the others."""
        whole = copy.copy(self)
        whole.runs, whole._calls = [run for part in (self, *others) for run in part.runs], []
        whole._reader.keyed.update(*(other._reader.keyed for other in others))
        whole._decide_what_to_watch()
        return whole

    def _decide_what_to_watch(self) -> None:
        self._early_rows = sum(run.window for run in self.runs)
        seeking = bool(self.problem.constraints) and not all(run.feasible for run in self.runs)
        self._is_watching = bool(self._early_rows) or seeking

    def _analyse(self, calls: Sequence[Call]) -> None:
        """Of calls that gave the same number of constraints."""
        owned, points, measures = zip(*calls, strict=True)
        objectives, violations, constraints, masks = zip(*measures, strict=True)
        owners, V = np.concatenate(owned), np.concatenate(violations)
        G = np.empty((len(V), 0)) if constraints[0] is None else np.concatenate(constraints)
        if self._early_rows:
            digests, values = _digests(np.concatenate(points)), np.hstack([np.concatenate(objectives), G])
        if marked := [(rows, mask) for rows, mask in zip(owned, masks, strict=True) if mask is not None]:
            rows, mask = map(np.concatenate, zip(*marked, strict=True))
            for column in range(mask.shape[1]):
                for index in np.flatnonzero(np.bincount(rows[mask[:, column]])):
                    self.runs[index].boolean.add(column)
        order, edges = owners.argsort(kind="stable"), np.cumsum(np.bincount(owners)).tolist()
        for run, start, end in zip(self.runs, [0, *edges], edges, strict=False):
            rows = order[start:end]
            if run.window and end > start:
                run.compare(digests[rows], values[rows], self.problem.objectives)
            if G.size and not run.feasible:
                run.feasible = bool((V[rows] == 0).any())
                run.count(G[rows])


def _digests(X: np.ndarray) -> np.ndarray:
    """A whole number for each point, which is the same for equal points."""
    bits = np.ascontiguousarray(X, dtype=np.float64).view(np.uint64)
    # The low bits of a whole value are all zero, and a product would never carry the high ones down.
    digests: np.ndarray = (bits ^ (bits >> np.uint64(32))) @ _factors(X.shape[1])
    return digests


@functools.lru_cache(maxsize=1)
def _factors(count: int) -> np.ndarray:
    return np.random.default_rng(0).integers(1 << 64, size=count, dtype=np.uint64) | np.uint64(1)
