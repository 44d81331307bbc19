"""Where batches run. An executor yields each job's delivery as it comes, in any order."""

import itertools
import os
import pickle
import traceback
from collections.abc import Callable, Generator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..cluster.local import HOME_VARIABLES, local_ray, set_environment
from ..problems import BadInput
from ..problems.kernel_cache import cache_folder
from .jobs import Delivery, Job

#: Told how many runs' worth of work is done in jobs that have not yet delivered.
UnderWay = Callable[[float], None]
Deliveries = Generator[Delivery, None, None]

THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")
RETRIES = 2


@dataclass(frozen=True)
class Inline:
    """This process, one batch after another."""

    def workers(self, wanted: int | None) -> int:
        return 1

    def place(self, jobs: Sequence[Job], workers: int) -> str:
        """Where these jobs will run, in words."""
        return "in this process"

    def execute(self, jobs: Sequence[Job], workers: int, under_way: UnderWay) -> Deliveries:
        from .work import work

        for job in jobs:
            yield work(job, under_way)


@dataclass(frozen=True)
class Local(Inline):
    """Ray on this machine, on loopback only. One batch alone runs in this process."""

    def workers(self, wanted: int | None) -> int:
        return wanted or (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)

    def place(self, jobs: Sequence[Job], workers: int) -> str:
        count = min(workers, len(jobs))
        return f"on local Ray with {count} worker{'s' * (count > 1)}" if len(jobs) > 1 else super().place(jobs, 1)

    def execute(self, jobs: Sequence[Job], workers: int, under_way: UnderWay) -> Deliveries:
        if len(jobs) <= 1:
            yield from super().execute(jobs, 1, under_way)
            return
        # Packed first, so that a problem that cannot travel is refused before Ray starts.
        sources = {id(job.source): job.source for job in jobs}
        packed = {key: pickle.dumps(source) for key, source in sources.items()}
        variables = {"MOEALAB_CACHE": str(cache_folder()), **dict.fromkeys(THREAD_VARIABLES, "1")}
        with local_ray(min(workers, len(jobs)), variables) as ray:
            yield from _on_ray(ray, jobs, packed, workers, under_way)


def _on_ray(
    ray: Any, jobs: Sequence[Job], sources: Mapping[int, bytes], workers: int, under_way: UnderWay
) -> Deliveries:
    """Keep as many tasks in flight as there are workers, so that the driver's memory does not grow with the study."""
    task = ray.remote(num_cpus=1, max_retries=RETRIES)(_task)
    home = {name: os.environ.get(name) for name in HOME_VARIABLES}
    waiting, flying = iter(jobs), dict[Any, Job]()

    def launch() -> None:
        for job in itertools.islice(waiting, workers - len(flying)):
            bare = replace(job, source=None, cell=replace(job.cell, seeds=[]))  # type: ignore[arg-type]
            flying[task.remote(bare, sources[id(job.source)], home)] = job

    try:
        launch()
        while flying:
            while not (finished := ray.wait(list(flying), timeout=1)[0]):
                under_way(0)
            ready = finished[0]
            job = flying.pop(ready)
            launch()
            try:
                delivery = ray.get(ready)
            except ray.exceptions.RayError as error:
                failures = [job.failure(seed, error, traceback.format_exc()) for seed in job.seeds]
                delivery = Delivery(job.file, failures=failures)
            if isinstance(delivery, BadInput):
                raise delivery
            yield delivery
    finally:
        for reference in flying:
            ray.cancel(reference, force=True)


def _task(job: Job, source: bytes, home: Mapping[str, str | None]) -> Delivery | BadInput:
    from .work import work

    # Workers inherit Ray's private home. The user's code gets the real one, from its unpickling on.
    set_environment(home)
    try:
        return work(replace(job, source=pickle.loads(source)))
    except BadInput as error:
        return error
