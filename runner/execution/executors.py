"""The executors `inline`, `local` and `cluster`. Each sets up worker pools and has the dispatcher keep them busy."""

import math
import os
import sys
from abc import ABC, abstractmethod
from contextlib import ExitStack, closing, nullcontext
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar

import psutil

from moealab.cluster.joining import host_and_port, joined, version_check
from moealab.cluster.local import local_ray
from moealab.cluster.ray_internals import HOME_VARIABLES
from moealab.core.errors import BadInput
from moealab.core.kernel_cache import cache_folder
from moealab.core.settings import setting
from moealab.runner.study.options import Options
from moealab.runner.usercode.debugger import with_terminal
from .messages import RequestPacker
from .pools import GB, InlinePool, RayPool, SubprocessPool, WorkerPool, thread_limits

if TYPE_CHECKING:
    from .dispatcher import Dispatcher

#: Ray and its workers take about this long to start, so less work than this is finished sooner without them.
SECONDS_WORTH_RAY = 8
#: A batch that has not replied after this long is taken as a sign that the study is worth starting Ray for.
SECONDS_OF_SLOW_BATCH = 6


@dataclass(frozen=True)
class Executor(ABC):
    """Where batches run. Fields are the keys `executor.NAME`, and `moealab list` shows each subclass's docstring."""

    #: Whether the user's code can stop at a breakpoint and read from the terminal.
    has_terminal: ClassVar[bool] = False

    def check(self, options: Options) -> None:  # noqa: B027
        """Raise `BadInput` if these options cannot be met here."""

    @abstractmethod
    def place(self, options: Options) -> str:
        """Where the runs will be executed, as a phrase for a message."""

    @abstractmethod
    def execute(self, dispatcher: "Dispatcher") -> None:
        """Run batches until the dispatcher has none left."""


@dataclass(frozen=True)
class Inline(Executor):
    """This process, one batch after another."""

    has_terminal: ClassVar[bool] = True

    def check(self, options: Options) -> None:
        if options.time_limit is not None:
            raise BadInput(
                f"time_limit={options.time_limit:g}: executor=inline cannot stop a run that hangs. Use "
                "executor=local, with workers=1 if you want no Ray, or time_limit=null."
            )

    def place(self, options: Options) -> str:
        return "in this process"

    def execute(self, dispatcher: "Dispatcher") -> None:
        with with_terminal():
            dispatcher.run([InlinePool(dispatcher.tick)])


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
        options, requests = dispatcher.options, dispatcher.scheduler.requests
        batches = sum(math.ceil(len(request.seeds) / (options.batch_size or 1)) for request in requests)
        workers = min(self._workers(options), batches)
        try:
            packer = RequestPacker(requests)
        except BadInput:
            if workers > 1 or options.time_limit is not None:
                raise
            dispatcher.say("This study cannot be sent to another process, so it runs as with executor=inline.")
            Inline().execute(dispatcher)
            return
        shared = {"MOEALAB_CACHE": str(cache_folder()), **thread_limits(options)}
        # Ray's workers inherit its private home. The user's code gets the real one.
        variables = {**shared, **{name: os.environ.get(name) for name in HOME_VARIABLES}}
        with ExitStack() as stack:
            pools: list[WorkerPool] = []
            if not ("ray" in sys.modules and sys.modules["ray"].is_initialized()):
                pools.append(stack.enter_context(closing(SubprocessPool(packer, variables))))
                dispatcher.expected_workers = workers
                if dispatcher.run(pools, until=lambda: workers > 1 and _has_much_to_do(dispatcher)):
                    return
                workers -= 1
                options = replace(options, memory=None)  # the count of workers has allowed for it
            with dispatcher.in_background(pools) if pools else nullcontext():
                ray = stack.enter_context(local_ray(workers * options.cpus, shared))
            pool = RayPool(ray, replace(options, workers=workers), packer, dispatcher.say, variables)
            dispatcher.run([*pools, stack.enter_context(closing(pool))])

    def _workers(self, options: Options) -> int:
        by_memory = int(_memory() // options.memory) if options.memory else _cpus()
        return options.workers or min(_cpus() // options.cpus, by_memory)


def _has_much_to_do(dispatcher: "Dispatcher") -> bool:
    scheduler = dispatcher.scheduler
    return bool(scheduler.waiting) and (
        scheduler.seconds_left() > SECONDS_WORTH_RAY or dispatcher.longest_wait() > SECONDS_OF_SLOW_BATCH
    )


def _cpus() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _memory() -> float:
    return float(psutil.virtual_memory().total / GB)


@dataclass(frozen=True)
class Cluster(Executor):
    """A running Ray cluster, of which this machine is a node."""

    address: str = setting("auto", "the head's host:port; auto takes RAY_ADDRESS, or the Ray on this machine")

    def __post_init__(self) -> None:
        if self.address != "auto":
            host_and_port(self.address, "executor.address")

    def place(self, options: Options) -> str:
        return "on the running Ray cluster" if self.address == "auto" else f"on the Ray cluster at {self.address}"

    def execute(self, dispatcher: "Dispatcher") -> None:
        packer = RequestPacker(dispatcher.scheduler.requests)
        with joined(self.address) as ray:
            pool = RayPool(ray, dispatcher.options, packer, dispatcher.say, {}, version_check())
            with closing(pool):
                dispatcher.run([pool])
