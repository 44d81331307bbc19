"""The runs that are not finished, what they are measured to cost, and so which batch comes next and how large."""

import itertools
import math
from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from moealab.runner.study.options import Options
from moealab.runner.usercode.problems import UserProblem
from moealab.store.checkpoints import Progress
from .messages import BatchRequest

#: Beyond this many runs, lockstep saves little more of the cost of calling numpy.
LOCKSTEP = 25
#: Sending and storing a batch costs milliseconds, so tiny runs are gathered for this long, up to the most.
LEAST_SECONDS = 1.0
MOST_RUNS = 250
#: With many workers they are gathered for longer, so that the driver gets no more batches than this.
BATCHES_A_SECOND = 10
#: A batch's tables come to at most about this many bytes of Parquet.
MOST_BYTES = 32_000_000
#: The first pause of a cell's runs, which measures them. Later ones come at longer intervals.
FIRST_PAUSE = 2.0
#: The seconds of an evaluation before any has been measured.
GUESS = 1e-6


@dataclass(frozen=True)
class Group:
    """Runs of one cell that stand at the same point."""

    cell: int  # its place among the jobs
    seeds: tuple[int, ...]
    spent: int = 0  # evaluations, at the checkpoint
    worked: float = 0.0  # each one's share of the seconds, towards the time limit
    losses: int = 0  # of its worker, since the checkpoint
    alone: bool = False  # whether one of them is at fault, so that each must be tried by itself


class Scheduler:
    """`largest` is how many runs of each job fit in memory. `saved` has each one's checkpoints by seed."""

    def __init__(
        self,
        jobs: Sequence[BatchRequest],
        largest: Mapping[str, int],
        saved: Sequence[Mapping[int, Progress]],
        options: Options,
    ) -> None:
        self._jobs, self._largest, self._options = jobs, [largest[job.cell.key] for job in jobs], options
        self._problems = np.unique([job.cell.problem for job in jobs], return_inverse=True)[1]
        self._seconds, self._measured, self._left = np.zeros((3, len(jobs)))  # the last two in evaluations
        self._rates = np.full(len(jobs), GUESS)
        groups = []
        for cell, (job, points) in enumerate(zip(jobs, saved, strict=True)):
            seeds, start = defaultdict[Progress, list[int]](list), Progress()
            for seed in job.seeds:
                seeds[points.get(seed, start)].append(seed)
            for point, together in seeds.items():
                groups.append(Group(cell, tuple(together), point.spent))
                self._left[cell] += self._evaluations(groups[-1])
        self.waiting = deque(sorted(groups, key=lambda group: not group.spent))
        self._all = self._left.sum()

    @property
    def is_measured(self) -> bool:
        return bool(self._measured.any())

    def share_done(self) -> float:
        """Of the evaluations that there were to make."""
        return float(1 - self._left.sum() / self._all)

    def seconds_left(self) -> float:
        """For one worker, of what waits and what has been taken."""
        return float((self._left * self._rates).sum())

    def seconds_of(self, group: Group) -> float:
        return float(self._evaluations(group) * self._rates[group.cell])

    def take(self, workers: int) -> tuple[Group, BatchRequest]:
        """The next batch, and its job but for the checkpoints. Runs that have begun come first, so they stay few."""
        group, options = self.waiting.popleft(), self._options
        share = self.seconds_left() / workers
        size = 1 if group.alone else options.batch_size or self._size(group, share, workers)
        if rest := group.seeds[size:]:
            self._put_back(replace(group, seeds=rest))
        group = replace(group, seeds=group.seeds[:size])
        limit = (options.time_limit or math.inf) - group.worked
        # A pause is the chance to share the runs out anew, so pauses come closer towards the end of the study.
        pause = min(options.checkpoint_every, max(FIRST_PAUSE, min(self._seconds[group.cell], share / 4)))
        if len(group.seeds) > 1:  # the limit is each run's, and a sound batch must not reach it as a whole
            pause = min(pause, limit / 3)
        job = self._jobs[group.cell]
        return group, replace(job, seeds=group.seeds, pause=float(pause), limit=limit, whole=bool(options.batch_size))

    def finished(self, group: Group, runs: int, seconds: float, size: int) -> None:
        """The first so many runs of a batch are done, and their tables have `size` bytes."""
        self._advanced(group, runs, self._jobs[group.cell].budget, seconds)
        self._largest[group.cell] = min(self._largest[group.cell], max(1, MOST_BYTES * runs // size))

    def paused(self, group: Group, runs: int, seconds: float, spent: int) -> None:
        """The first so many runs of a batch have checkpoints at `spent` evaluations."""
        self._advanced(group, runs, spent, seconds)
        self._put_back(Group(group.cell, group.seeds[:runs], spent, group.worked + seconds / runs))

    def broke(self, group: Group, lost: bool) -> bool:
        """A batch gave nothing. Returns whether that is final, as it is only for a run by itself."""
        if lost and group.losses < self._options.retries:
            self._put_back(replace(group, losses=group.losses + 1))
        elif len(group.seeds) > 1:
            # One call evaluates all runs of a batch, so only trying each alone shows which is at fault.
            self._put_back(replace(group, alone=True))
            if lost:  # again and again: it may be too large for the worker's memory
                self._largest[group.cell] = min(self._largest[group.cell], len(group.seeds) // 2)
        else:
            self._left[group.cell] -= self._evaluations(group)
            return True
        return False

    def _put_back(self, group: Group) -> None:
        """At the front, but behind any suspects: a failure is to be found at once, however long the others last."""
        ahead = 0 if group.alone else sum(1 for _ in itertools.takewhile(lambda other: other.alone, self.waiting))
        self.waiting.insert(ahead, group)

    def _evaluations(self, group: Group) -> int:
        return len(group.seeds) * (self._jobs[group.cell].budget - group.spent)

    def _size(self, group: Group, share: float, workers: int) -> int:
        """Even parts of a group: each fits in memory, and none is much more than a worker's share of what is left."""
        job, runs, seconds = self._jobs[group.cell], len(group.seeds), self.seconds_of(group)
        most = min(self._largest[group.cell], MOST_RUNS)
        if self._measured[group.cell]:
            most = min(most, max(LOCKSTEP, int(runs * max(LEAST_SECONDS, workers / BATCHES_A_SECOND) / seconds)))
        else:
            most = min(most, LOCKSTEP)
        if self._measured[self._problems == self._problems[group.cell]].any():
            if not group.spent:  # a first population has no pause within it
                first = job.cell.initial * self._rates[group.cell]
                most = min(most, max(1, int(max(FIRST_PAUSE, self._options.checkpoint_every) / first)))
        elif isinstance(job.source, UserProblem):  # its cost is unknown and may be great: leave no worker idle
            most = min(most, math.ceil(len(job.seeds) / workers))
        parts = max(math.ceil(runs / most), round(seconds / max(share, LEAST_SECONDS)))
        return math.ceil(runs / parts)

    def _advanced(self, group: Group, runs: int, spent: int, seconds: float) -> None:
        if rest := group.seeds[runs:]:
            self._put_back(replace(group, seeds=rest))
        evaluations = runs * (spent - group.spent)
        self._left[group.cell] -= evaluations
        self._measured[group.cell] += max(1, evaluations)  # a checkpoint of no use puts a run back
        self._seconds[group.cell] += max(seconds, 1e-6)
        # A cell that is not measured yet is taken to cost what its problem has so far, or else what all have.
        rates = np.full(len(self._jobs), self._seconds.sum() / self._measured.sum())
        by_problem = (np.bincount(self._problems, part)[self._problems] for part in (self._seconds, self._measured))
        for taken, measured in (tuple(by_problem), (self._seconds, self._measured)):
            np.divide(taken, measured, out=rates, where=measured > 0)
        self._rates = rates
