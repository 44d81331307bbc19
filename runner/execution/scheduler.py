"""The scheduler: queues the unfinished runs, measures their cost, and chooses the next batch and its size."""

import itertools
import math
from collections import defaultdict, deque
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from moealab.runner.study.plan import Plan
from moealab.runner.usercode.problems import UserProblem
from moealab.store.checkpoints import Progress
from . import retries
from .messages import BatchRequest

#: Beyond this many runs, a larger batch saves little more of the cost of calling numpy.
USUAL_RUNS = 25
#: Sending and storing a batch costs milliseconds, so tiny runs are gathered to last this long, up to `MOST_RUNS`.
LEAST_SECONDS = 1.0
MOST_RUNS = 250
#: With many workers they are gathered for longer, so that the driver gets no more batches than this.
BATCHES_A_SECOND = 10
#: A batch's tables come to at most about this many bytes of Parquet.
MOST_BYTES = 32_000_000
#: The seconds until a cell's runs are first paused, which measures their cost. Later pauses are further apart.
FIRST_PAUSE = 2.0
INITIAL_SECONDS_PER_EVALUATION = 1e-6


@dataclass(frozen=True)
class RunGroup:
    """Runs of one cell that have the same progress, and so can share a batch."""

    cell: int  # the index of the cell's request
    seeds: tuple[int, ...]
    spent: int = 0  # evaluations, at the checkpoint
    seconds_used: float = 0.0  # by each run, counted against the time limit
    losses: int = 0  # how often its worker has been lost since the checkpoint
    isolated: bool = False  # whether one of them is at fault, so that each must be tried by itself


def requests_for(plan: Plan) -> list[BatchRequest]:
    """One request for each cell that lacks runs, with all its missing seeds. The scheduler cuts these into batches."""
    requests, manifest = [], plan.manifest
    for cell in plan.cells:
        if seeds := tuple(plan.missing[cell.record.key]):
            work = cell.record, cell.algorithm, cell.setup.source, cell.setup.reference_data, plan.record, seeds
            by_position = cell.record.problem in plan.by_position
            requests.append(BatchRequest(*work, manifest.format, manifest.widens_bits, by_position))
    return requests


class Scheduler:
    """`saved` has the progress of each run that has a checkpoint, by its cell's key and its seed."""

    def __init__(self, plan: Plan, saved: Mapping[str, Mapping[int, Progress]]) -> None:
        self.requests = requests = requests_for(plan)
        self._largest, self._options = [plan.largest[request.cell.key] for request in requests], plan.study.options
        self._problems = np.unique([request.cell.problem for request in requests], return_inverse=True)[1]
        self._seconds, self._measured, self._left = np.zeros((3, len(requests)))  # the last two in evaluations
        self._rates = np.full(len(requests), INITIAL_SECONDS_PER_EVALUATION)
        groups = []
        for cell, request in enumerate(requests):
            seeds, progress, start = defaultdict[Progress, list[int]](list), saved.get(request.cell.key, {}), Progress()
            for seed in request.seeds:
                seeds[progress.get(seed, start)].append(seed)
            for reached, together in seeds.items():
                groups.append(RunGroup(cell, tuple(together), reached.spent))
                self._left[cell] += self._evaluations(groups[-1])
        self.waiting = deque(sorted(groups, key=lambda group: not group.spent))
        self._all = self._left.sum()

    @property
    def is_measured(self) -> bool:
        return bool(self._measured.any())

    def share_done(self) -> float:
        """The fraction of this command's evaluations that have been made."""
        return float(1 - self._left.sum() / self._all)

    def seconds_left(self) -> float:
        """The estimated time that one worker would need for all unfinished runs, queued or in flight."""
        return float((self._left * self._rates).sum())

    def seconds_of(self, group: RunGroup) -> float:
        return float(self._evaluations(group) * self._rates[group.cell])

    def take(self, workers: int) -> tuple[RunGroup, BatchRequest]:
        """The next batch and its request, which has no checkpoints yet. Begun runs come first, so they stay few."""
        group, options = self.waiting.popleft(), self._options
        share = self.seconds_left() / workers
        size = 1 if group.isolated else options.batch_size or self._size(group, share, workers)
        if rest := group.seeds[size:]:
            self._put_back(replace(group, seeds=rest))
        group = replace(group, seeds=group.seeds[:size])
        limit = (options.time_limit or math.inf) - group.seconds_used
        # A pause is the chance to share the runs out anew, so pauses come closer towards the end of the study.
        pause = min(options.checkpoint_every, max(FIRST_PAUSE, min(self._seconds[group.cell], share / 4)))
        if len(group.seeds) > 1:  # the limit is for each run, and a healthy batch must not reach it as a whole
            pause = min(pause, limit / 3)
        request = replace(self.requests[group.cell], seeds=group.seeds, begin_all=bool(options.batch_size))
        return group, replace(request, pause_after=float(pause), time_limit=limit)

    def finished(self, group: RunGroup, runs: int, seconds: float, size: int) -> None:
        """Record that the first `runs` runs of a batch are done, and that their tables have `size` bytes."""
        self._advanced(group, runs, self.requests[group.cell].budget, seconds)
        self._largest[group.cell] = min(self._largest[group.cell], max(1, MOST_BYTES * runs // size))

    def paused(self, group: RunGroup, runs: int, seconds: float, spent: int) -> None:
        """Record that the first `runs` runs of a batch have checkpoints at `spent` evaluations."""
        self._advanced(group, runs, spent, seconds)
        self._put_back(RunGroup(group.cell, group.seeds[:runs], spent, group.seconds_used + seconds / runs))

    def failed(self, group: RunGroup, lost: bool) -> retries.Decision:
        """Record that a batch gave no result, and queue its runs again unless they have failed for good."""
        decision = retries.decide(lost, group.losses, self._options.retries, len(group.seeds))
        if decision == "retry":
            self._put_back(replace(group, losses=group.losses + 1))
        elif decision == "split":
            self._put_back(replace(group, isolated=True))
            if lost:  # a batch that is lost repeatedly may be too large for the worker's memory
                self._largest[group.cell] = min(self._largest[group.cell], len(group.seeds) // 2)
        else:
            self._left[group.cell] -= self._evaluations(group)
        return decision

    def _put_back(self, group: RunGroup) -> None:
        """Queue a group at the front, but behind any isolated runs, so that a failing run is found at once."""
        ahead = 0 if group.isolated else sum(1 for _ in itertools.takewhile(lambda other: other.isolated, self.waiting))
        self.waiting.insert(ahead, group)

    def _evaluations(self, group: RunGroup) -> int:
        return len(group.seeds) * (self.requests[group.cell].budget - group.spent)

    def _size(self, group: RunGroup, share: float, workers: int) -> int:
        """The batch size that splits a group evenly, fits in memory, and is not much more than a worker's `share`."""
        request, runs, seconds = self.requests[group.cell], len(group.seeds), self.seconds_of(group)
        most = min(self._largest[group.cell], MOST_RUNS)
        if self._measured[group.cell]:
            most = min(most, max(USUAL_RUNS, int(runs * max(LEAST_SECONDS, workers / BATCHES_A_SECOND) / seconds)))
        else:
            most = min(most, USUAL_RUNS)
        if self._measured[self._problems == self._problems[group.cell]].any():
            if not group.spent:  # the evaluation of an initial population cannot be paused
                first = request.cell.initial * self._rates[group.cell]
                most = min(most, max(1, int(max(FIRST_PAUSE, self._options.checkpoint_every) / first)))
        elif isinstance(request.source, UserProblem):  # its cost is unknown and may be great: leave no worker idle
            most = min(most, math.ceil(len(request.seeds) / workers))
        parts = max(math.ceil(runs / most), round(seconds / max(share, LEAST_SECONDS)))
        return math.ceil(runs / parts)

    def _advanced(self, group: RunGroup, runs: int, spent: int, seconds: float) -> None:
        if rest := group.seeds[runs:]:
            self._put_back(replace(group, seeds=rest))
        evaluations = runs * (spent - group.spent)
        self._left[group.cell] -= evaluations
        self._measured[group.cell] += max(1, evaluations)  # an unusable checkpoint sets a run back
        self._seconds[group.cell] += max(seconds, 1e-6)
        # An unmeasured cell is assumed to cost the mean of its problem so far, or else the mean of all cells.
        rates = np.full(len(self.requests), self._seconds.sum() / self._measured.sum())
        by_problem = (np.bincount(self._problems, part)[self._problems] for part in (self._seconds, self._measured))
        for taken, measured in (tuple(by_problem), (self._seconds, self._measured)):
            np.divide(taken, measured, out=rates, where=measured > 0)
        self._rates = rates
