"""A worker's part: search until the runs end or a pause is due, then score them and encode the tables."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace

from moealab.algorithms.engine.batch import Recording, RunningBatch, begin, working_seconds
from moealab.algorithms.engine.recording import Outcome
from moealab.algorithms.engine.snapshots import restore, snapshot
from moealab.core.errors import BadInput
from moealab.problems import Problem
from moealab.runner.usercode.captured import captured_by
from moealab.runner.usercode.loading import running
from moealab.runner.usercode.problems import UserProblem
from moealab.runner.usercode.random_draws import DrawDetector
from moealab.store.checkpoints import Checkpoint, Progress
from moealab.store.ids import run_id
from moealab.store.writer import CannotWrite, FinishedBatch
from .messages import BatchRequest, Paused, Reply
from .stopwatch import Alarm, Stopwatch, stopwatch
from .supervisor import BatchError
from .tabulate import tabulate

SECONDS_BETWEEN_LOOKS = 0.25
#: A resumed batch works so many times as long as resuming took, and a second for each so many bytes of its
#: checkpoints, so that pausing stays a small part of its cost.
WORK_FOR_RESUMING = 10
CHECKPOINT_BYTES_A_SECOND = 5_000_000


def work(job: BatchRequest, alarm: Alarm | None = None, tick: Callable[[], None] = lambda: None) -> Reply:
    """Do a job. `alarm` is kept set for its limit, and `tick` is called between stretches."""
    try:
        problem = job.source.build()
        job, batch = _resumed(job, problem)
        with stopwatch() as watch:
            watch.limit(job.limit, alarm)
            started, first = working_seconds(), batch.spent if batch else 0
            if batch is None:
                job, batch = _begun(job, problem, watch)
                _check_order(job, batch)
            for _ in _pauses(job, batch, first, watch, tick):
                with suppress(Exception):  # a user's algorithm may hold what cannot be saved, and then runs on
                    times = enumerate(_times(job, started))
                    point = Progress(batch.spent, batch.generation)
                    return Paused([Checkpoint(point, cpu, snapshot(batch, i)) for i, cpu in times], watch.seconds)
            watch.limit(math.inf, alarm)
            outcomes = [_outcome(job, batch, index) for index in range(len(job.seeds))]
            timed = zip(job.seeds, outcomes, _times(job, started), strict=True)
            tables = tabulate(job, {seed: replace(outcome, cpu_seconds=cpu) for seed, outcome, cpu in timed})
            return FinishedBatch(job.file, [run_id(job.cell.key, seed) for seed in job.seeds], tables, watch.seconds)
    except BadInput as error:
        return BadInput(f"{job.cell.problem}: {error}")
    except CannotWrite:  # from `tick`, and no fault of these runs
        raise
    except (Exception, SystemExit) as error:
        return BatchError.by(error)


def _resumed(job: BatchRequest, problem: Problem) -> tuple[BatchRequest, RunningBatch | None]:
    """The runs at their checkpoints, if they have any that are of use, and the job with a pause to suit."""
    if not job.checkpoints:
        return job, None
    states = [saved.state for saved in job.checkpoints]
    with stopwatch() as watch:
        try:
            with _users_code(job):
                batch = restore(states, problem)
        except Exception:  # new ones might be of no use either, and the runs would then never end
            return replace(job, checkpoints=(), pause=math.inf), None
    least = max(WORK_FOR_RESUMING * watch.seconds, sum(map(len, states)) / CHECKPOINT_BYTES_A_SECOND)
    return replace(job, pause=max(job.pause, least)), batch


def _begun(job: BatchRequest, problem: Problem, watch: Stopwatch) -> tuple[BatchRequest, RunningBatch]:
    """The first run and as many more as can be begun before the pause, and the job cut down to those."""
    begun: list[int] = []

    def seeds() -> Iterator[int]:
        for seed in job.seeds:
            if begun and not job.whole and watch.seconds >= job.pause:
                return
            begun.append(seed)
            yield seed

    with _users_code(job) as drawn:
        batch = begin(job.algorithm, problem, seeds(), job.budget, Recording(job.record.every, job.record.variables))
    _note(drawn, batch)
    return replace(job, seeds=tuple(begun)), batch


def _pauses(
    job: BatchRequest, batch: RunningBatch, first: int, watch: Stopwatch, tick: Callable[[], None]
) -> Iterator[None]:
    """Take the runs to their end. Yields once, if the pause falls due with more than as long again to go."""
    pause = job.pause

    def is_due() -> bool:
        done, left = batch.spent - first, job.budget - batch.spent
        return bool(done) and watch.seconds >= pause and watch.seconds * left > pause * done

    while batch.generation < batch.generations:
        if is_due():
            yield
            pause = math.inf
        look = time.monotonic() + min(SECONDS_BETWEEN_LOOKS, pause)
        with _users_code(job) as drawn:
            batch.advance(look - time.monotonic())
            while batch.generation < batch.generations and (seconds := look - time.monotonic()) > 0 and not is_due():
                batch.advance(seconds)
        _note(drawn, batch)
        tick()


@contextmanager
def _users_code(job: BatchRequest) -> Iterator[set[str]]:
    """Let the job's code run in its own surroundings. The set is filled at the end with the generators it drew from."""
    drawn: set[str] = set()
    with running(job.algorithm, job.source), ExitStack() as stack:
        if isinstance(job.source, UserProblem):
            draws = DrawDetector(captured_by(job.source.content).generators)
            stack.callback(lambda: drawn.update(draws.close()))
        yield drawn


def _note(drawn: set[str], batch: RunningBatch) -> None:
    for run in batch.observer.runs:
        run.draws |= drawn


def _check_order(job: BatchRequest, batch: RunningBatch) -> None:
    if job.by_position and any(run.reordered for run in batch.observer.runs):
        raise BadInput(
            "its evaluate labels the objectives in another order than names. An earlier version of moealab read them "
            "by position, so the runs that it stored in this folder are wrong. Choose another output."
        )


def _outcome(job: BatchRequest, batch: RunningBatch, index: int) -> Outcome:
    """With what only the job can tell of the observations."""
    outcome = batch.outcome(index)
    if isinstance(job.source, UserProblem) and captured_by(job.source.content).may_label:
        outcome.observed.setdefault("labels", [])  # so that it is not taken for a run in which none were looked at
    if "draws" in outcome.observed and hasattr(job.algorithm, "code"):
        outcome.observed["user_algorithm"] = True  # the algorithm may be the one that drew
    return outcome


def _times(job: BatchRequest, started: float) -> list[float]:
    """Each run's CPU time: an equal share of that since `started`, and what it had before."""
    share = (working_seconds() - started) / len(job.seeds)
    return [saved.cpu_seconds + share for saved in job.checkpoints] or [share] * len(job.seeds)
