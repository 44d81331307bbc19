"""A worker's part: search, score, and encode the tables."""

import traceback
from collections.abc import Callable, Sequence

from ..algorithms.engine import Outcome, Recording, search
from ..problems import BadInput
from .grid import run_id
from .jobs import Delivery, Failure, Job
from .tabulate import tabulate


def work(job: Job, under_way: Callable[[float], None] | None = None) -> Delivery:
    """Do a job. A run that raises fails alone; `BadInput`, which would fail them all, is passed on.

    `under_way` is told how many runs' worth of the job is done.
    """
    problem, budget = job.source.build(), job.cell.config["evaluations"]
    recording = Recording(job.record.every, job.record.variables)
    outcomes: dict[int, Outcome] = {}
    failures: list[Failure] = []

    def attempt(seeds: Sequence[int]) -> bool:
        def progress(share: float) -> None:
            if under_way:
                under_way(len(outcomes) + len(failures) + share * len(seeds))

        try:
            outcomes.update(zip(seeds, search(job.algorithm, problem, seeds, budget, recording, progress), strict=True))
        except BadInput as error:
            raise BadInput(f"{job.cell.problem}: {error}") from None
        except (Exception, SystemExit) as error:
            if len(seeds) == 1:
                failures.append(job.failure(seeds[0], error, traceback.format_exc()))
            return False
        return True

    # One call evaluates all runs of a batch, so only running each alone shows which is at fault.
    if not attempt(job.seeds) and len(job.seeds) > 1:
        for seed in job.seeds:
            attempt([seed])
    ids = [run_id(job.cell.key, seed) for seed in outcomes]
    return Delivery(job.file, ids, tabulate(job, outcomes) if outcomes else {}, failures)
