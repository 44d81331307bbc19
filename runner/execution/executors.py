"""Where batches run. An executor gathers workers, and has the dispatcher keep them busy until the study ends."""

import math
import os
import sys
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import psutil

from moealab.cluster.joining import host_and_port, joined, version_check
from moealab.cluster.local import HOME_VARIABLES, local_ray
from moealab.core.errors import BadInput
from moealab.core.kernel_cache import cache_folder
from moealab.core.settings import setting
from moealab.runner.study.options import Options
from .messages import Packer
from .pools import ChildProcess, ThisProcess, WorkerPool
from .ray_pool import GB, Connection, RayPool, threads

if TYPE_CHECKING:
    from .dispatcher import Dispatcher

#: Ray and its workers take about this long to start, so less work than this is finished sooner without them.
SECONDS_WORTH_RAY = 8
#: A batch that has not answered after this long is taken for a sign of much work.
SECONDS_OF_SILENCE = 6


@dataclass(frozen=True)
class Executor(ABC):
    """Its settings are the keys `executor.NAME`. The first line of a subclass's docstring is what `list` shows."""

    def check(self, options: Options) -> None:  # noqa: B027
        """Raise `BadInput` if these options cannot be met here."""

    @abstractmethod
    def place(self, options: Options) -> str:
        """Where the runs will be worked, in words."""

    @abstractmethod
    def execute(self, dispatcher: "Dispatcher") -> None:
        """Work until the dispatcher has nothing left."""


@dataclass(frozen=True)
class Inline(Executor):
    """This process, one batch after another."""

    def check(self, options: Options) -> None:
        if options.time_limit is not None:
            raise BadInput(
                f"time_limit={options.time_limit:g}: executor=inline cannot stop a run that hangs. Use "
                "executor=local, with workers=1 if you want no Ray, or time_limit=null."
            )

    def place(self, options: Options) -> str:
        return "in this process"

    def execute(self, dispatcher: "Dispatcher") -> None:
        dispatcher.run([ThisProcess(dispatcher.tick)])


@dataclass(frozen=True)
class OnRay(Executor):
    """A Ray that something else has started."""

    @abstractmethod
    def connect(self, options: Options) -> AbstractContextManager[Connection]:
        """Entered in the main thread, and only if there is work."""

    def execute(self, dispatcher: "Dispatcher") -> None:
        packer = Packer(dispatcher.jobs)
        with (
            self.connect(dispatcher.options) as connection,
            closing(RayPool(connection, dispatcher.options, packer, dispatcher.say)) as crew,
        ):
            dispatcher.run([crew])


@dataclass(frozen=True)
class Local(Executor):
    """This machine: one process at once, and Ray on loopback for the other workers if there is enough to do."""

    def check(self, options: Options) -> None:
        if options.cpus > _cpus():
            raise BadInput(f"cpus={options.cpus}: this machine has {_cpus()}.")
        if options.memory and options.memory > _memory():
            raise BadInput(f"memory={options.memory:g}: this machine has {_memory():.1f} GB.")

    def place(self, options: Options) -> str:
        count = self._workers(options)
        return f"on this machine with {'one worker' if count == 1 else f'up to {count} workers'}"

    def execute(self, dispatcher: "Dispatcher") -> None:
        options = dispatcher.options
        batches = sum(math.ceil(len(job.seeds) / (options.batch_size or 1)) for job in dispatcher.jobs)
        workers = min(self._workers(options), batches)
        try:
            packer = Packer(dispatcher.jobs)
        except BadInput:
            if workers > 1 or options.time_limit is not None:
                raise
            dispatcher.say("This study cannot be sent to another process, so it runs as with executor=inline.")
            Inline().execute(dispatcher)
            return
        shared = {"MOEALAB_CACHE": str(cache_folder()), **threads(options)}
        # Ray's workers inherit its private home. The user's code gets the real one.
        variables = {**shared, **{name: os.environ.get(name) for name in HOME_VARIABLES}}
        with ExitStack() as stack:
            crews: list[WorkerPool] = []
            if not ("ray" in sys.modules and sys.modules["ray"].is_initialized()):
                crews.append(stack.enter_context(closing(ChildProcess(packer, variables))))
                dispatcher.expected_workers = workers
                if dispatcher.run(crews, until=lambda: workers > 1 and _has_much_to_do(dispatcher)):
                    return
                workers -= 1
                options = replace(options, memory=None)  # the count of workers has allowed for it
            with dispatcher.meanwhile(crews):
                ray = stack.enter_context(local_ray(workers * options.cpus, shared))
            crew = RayPool(Connection(ray, variables), replace(options, workers=workers), packer, dispatcher.say)
            dispatcher.run([*crews, stack.enter_context(closing(crew))])

    def _workers(self, options: Options) -> int:
        by_memory = int(_memory() // options.memory) if options.memory else _cpus()
        return options.workers or min(_cpus() // options.cpus, by_memory)


def _has_much_to_do(dispatcher: "Dispatcher") -> bool:
    scheduler = dispatcher.scheduler
    return bool(scheduler.waiting) and (
        scheduler.seconds_left() > SECONDS_WORTH_RAY or dispatcher.longest_silence() > SECONDS_OF_SILENCE
    )


def _cpus() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _memory() -> float:
    return float(psutil.virtual_memory().total / GB)


@dataclass(frozen=True)
class Cluster(OnRay):
    """A running Ray cluster, of which this machine is a node."""

    address: str = setting("auto", "the head's host:port; auto takes RAY_ADDRESS, or the Ray on this machine")

    def __post_init__(self) -> None:
        if self.address != "auto":
            host_and_port(self.address, "executor.address")

    def place(self, options: Options) -> str:
        return "on the running Ray cluster" if self.address == "auto" else f"on the Ray cluster at {self.address}"

    @contextmanager
    def connect(self, options: Options) -> Iterator[Connection]:
        with joined(self.address) as ray:
            yield Connection(ray, admit=version_check())
