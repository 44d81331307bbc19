"""The driver's loop: hands batches to whatever workers there are, and stores or retries what comes back."""

import itertools
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from moealab.core.errors import BadInput
from moealab.core.wording import counted
from moealab.runner.console.progress import StudyProgress
from moealab.runner.study.plan import Plan
from moealab.store import writer
from moealab.store.checkpoints import Checkpoints
from moealab.store.commit_buffer import CommitBuffer
from moealab.store.failures import Failure
from moealab.store.heartbeat import Heartbeat
from moealab.store.ids import run_id
from moealab.store.writer import FinishedBatch
from .messages import BatchRequest, Paused, Reply
from .pools import WorkerPool
from .scheduler import Group, Scheduler

SECONDS_BETWEEN_TICKS = 0.25
SECONDS_BETWEEN_PULSES = 1
#: How long to wait for one crew while another may have an answer.
SECONDS_OF_A_TURN = 0.005


def requests_for(plan: Plan) -> list[BatchRequest]:
    """One request for each cell that lacks runs, with all its missing seeds. The scheduler cuts these into batches."""
    requests, manifest = [], plan.manifest
    for cell in plan.cells:
        if seeds := tuple(plan.missing[cell.record.key]):
            work = cell.record, cell.algorithm, cell.setup.source, cell.setup.reference_data, plan.record, seeds
            by_position = cell.record.problem in plan.by_position
            requests.append(BatchRequest(*work, manifest.format, manifest.widens_bits, by_position))
    return requests


class Dispatcher:
    def __init__(self, plan: Plan, folder: Path, tally: StudyProgress) -> None:
        self.jobs, self.options, self.say = requests_for(plan), plan.study.options, tally.say
        self._checkpoints = Checkpoints(
            folder, plan.record.every, plan.record.variables, self.options.trust_checkpoints, self.say
        )
        saved = self._checkpoints.find({job.cell.key: job.seeds for job in self.jobs})
        if resumed := sum(map(len, saved)):
            self.say(f"Resuming {counted(resumed, 'run')} from checkpoints.")
        self.scheduler = Scheduler(self.jobs, plan.largest, saved, self.options)
        #: Batches are sized for at least so many workers, of whom some may be yet to come.
        self.expected_workers = 1
        self.first_failure: Failure | None = None
        self._folder, self._tally, self._ledger = folder, tally, CommitBuffer(folder, plan.manifest.widens_bits)
        self._flying: dict[int, tuple[Group, float]] = {}
        self._tickets, self._workers = itertools.count(), 1
        self._ticked = self._pulsed = 0.0

    @property
    def is_over(self) -> bool:
        return not (self.scheduler.waiting or self._flying) or bool(self.options.fail_fast and self.first_failure)

    def run(self, crews: Sequence[WorkerPool], until: Callable[[], bool] = lambda: False) -> bool:
        """Keep the crews busy, and return whether the study is over. However this ends, what has come is stored."""
        try:
            while not self.is_over:
                self._launch(crews)
                self._ledger.commit_if_due()
                self.tick()
                if until():
                    break
                for crew in crews:
                    for ticket, reply in crew.collect(SECONDS_OF_A_TURN if crews[1:] else SECONDS_BETWEEN_TICKS):
                        self._settle(self._flying.pop(ticket)[0], reply)
        finally:
            self._ledger.commit()
        self._show()
        return self.is_over

    @contextmanager
    def meanwhile(self, crews: Sequence[WorkerPool]) -> Iterator[None]:
        """Run in a thread, while the caller does something slow that only the main thread can."""
        if not crews:
            yield
            return
        enough = threading.Event()
        with ThreadPoolExecutor(1) as thread:
            running = thread.submit(self.run, crews, enough.is_set)
            try:
                yield
            finally:
                enough.set()
        running.result()

    def longest_silence(self) -> float:
        """The seconds since the oldest batch in flight was launched."""
        return max((time.monotonic() - launched for _, launched in self._flying.values()), default=0.0)

    def tick(self) -> None:
        """Tell the terminal and `moealab status` how things stand, unless they have just been told."""
        if time.monotonic() >= self._ticked + SECONDS_BETWEEN_TICKS:
            self._ledger.commit_if_due()
            self._show()

    def _launch(self, crews: Sequence[WorkerPool]) -> None:
        self._workers = max(1, sum(crew.workers for crew in crews))
        for crew in crews:
            while self.scheduler.waiting and crew.has_room:
                group, job = self.scheduler.take(max(self._workers, self.expected_workers))
                if group.spent:
                    job = replace(
                        job, checkpoints=self._checkpoints.load([run_id(job.cell.key, seed) for seed in job.seeds])
                    )
                self._flying[ticket := next(self._tickets)] = group, time.monotonic()
                crew.launch(ticket, job)

    def _settle(self, group: Group, reply: Reply) -> None:
        job = self.jobs[group.cell]
        if isinstance(reply, BadInput):
            raise reply
        if isinstance(reply, FinishedBatch):
            self._ledger.add(reply)
            self.scheduler.finished(group, len(reply.run_ids), reply.seconds, reply.size)
            self._tally.done += len(reply.run_ids)
        elif isinstance(reply, Paused):
            for seed, checkpoint in zip(group.seeds, reply.checkpoints, strict=False):
                self._checkpoints.save(run_id(job.cell.key, seed), checkpoint)
            self.scheduler.paused(group, len(reply.checkpoints), reply.seconds, reply.checkpoints[0].progress.spent)
        elif self.scheduler.broke(group, reply.lost):
            cell, seed = job.cell, group.seeds[0]
            failure = Failure(run_id(cell.key, seed), cell.algorithm, cell.problem, seed, reply.error, reply.traceback)
            self.first_failure = self.first_failure or failure
            self._tally.fail(failure)
            writer.record_failure(self._folder, failure)
        else:
            runs = f"{counted(len(group.seeds), 'run')} of {job.cell.algorithm} on {job.cell.problem}"
            what = f"Lost {runs}, to be retried" if reply.lost else f"Trying {runs} one by one, after this"
            self._tally.warn("retry", f"{what}: {reply.error}")

    def _show(self) -> None:
        self._ticked = now = time.monotonic()
        left = self._seconds_left(now)
        self._tally.show(self.scheduler.share_done(), left)
        if now >= self._pulsed + SECONDS_BETWEEN_PULSES:
            flying = [
                run_id(self.jobs[group.cell].cell.key, seed)
                for group, _ in self._flying.values()
                for seed in group.seeds
            ]
            Heartbeat.now([*flying, *self._ledger.run_ids], self._workers, left).write(self._folder)
            self._pulsed = now

    def _seconds_left(self, now: float) -> float | None:
        if not self.scheduler.is_measured or self.is_over:
            return None
        behind = sum(min(now - launched, self.scheduler.seconds_of(group)) for group, launched in self._flying.values())
        runs = self._tally.total - self._tally.done - self._tally.failed
        return max(0.0, self.scheduler.seconds_left() - behind) / min(self._workers, runs)
