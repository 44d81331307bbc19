"""Workers on a Ray, whoever started it. Nothing here assumes that they share a disk or a home with the driver."""

import importlib
import math
import pickle
import time
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from moealab.core.errors import BadInput
from moealab.runner.study.options import Options
from . import supervisor
from .messages import BatchRequest, Packer, Reply
from .supervisor import BatchError

THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")
SECONDS_BETWEEN_COUNTS = 2
#: Ray copies a larger argument to its object store, for each task anew unless it is there already.
INLINE_BYTES = 100_000
GB = 10**9


class Connection(NamedTuple):
    """A Ray that is ready for tasks."""

    ray: Any  # the module
    variables: Mapping[str, str | None] = {}  # for the processes that work the runs; None unsets one
    #: Called on a worker before it imports moealab, so it must be a nested function, which travels by value.
    #: Any text that it returns refuses the worker, and stops the study.
    admit: Callable[[], str | None] | None = None


def threads(options: Options) -> dict[str, str]:
    """The environment that holds a worker's libraries to its CPUs."""
    return dict.fromkeys(THREAD_VARIABLES, str(options.cpus))


class RayPool:
    """Keeps about as many tasks in flight as the live nodes hold, so that the driver's memory does not grow."""

    def __init__(self, connection: Connection, options: Options, packer: Packer, say: Callable[[str], None]) -> None:
        self._ray, self._packer, self._say, self._options = connection.ray, packer, say, options
        self._needs = {"CPU": options.cpus} | ({"memory": int(options.memory * GB)} if options.memory else {})
        task = _task(connection.admit, {**threads(options), **connection.variables})
        self._task = self._ray.remote(num_cpus=options.cpus, memory=self._needs.get("memory"), max_retries=0)(task)
        self._flying: dict[Any, int] = {}
        self._shared: dict[bytes, Any] = {}
        self._capacity, self._counted = -1, -math.inf

    @property
    def workers(self) -> int:
        if time.monotonic() > self._counted + SECONDS_BETWEEN_COUNTS:
            self._count()
        return min(self._capacity, self._options.workers or self._capacity)

    @property
    def has_room(self) -> bool:
        # A few tasks more than fit are what makes an autoscaler add nodes.
        return len(self._flying) < min(self.workers + 1 + self.workers // 8, self._options.workers or math.inf)

    def launch(self, ticket: int, job: BatchRequest) -> None:
        order, source = self._packer.pack(job)
        if len(source) > INLINE_BYTES and source not in self._shared:
            self._shared[source] = self._ray.put(source)
        self._flying[self._task.remote(order, self._shared.get(source, source))] = ticket

    def collect(self, seconds: float) -> list[tuple[int, Reply]]:
        if not self._flying:
            return []
        ready, rest = self._ray.wait(list(self._flying), timeout=seconds)
        if ready and rest:
            ready += self._ray.wait(rest, num_returns=len(rest), timeout=0)[0]
        return [(self._flying.pop(reference), self._reply(reference)) for reference in ready]

    def close(self) -> None:
        for reference in self._flying:
            self._ray.cancel(reference, force=True)

    def _reply(self, reference: Any) -> Reply:
        try:
            answer = self._ray.get(reference)
        except self._ray.exceptions.RayError as error:
            return BatchError.by(error, lost=True)
        reply: Reply = BadInput(answer) if isinstance(answer, str) else pickle.loads(answer)
        return reply

    def _count(self) -> None:
        nodes = [node["Resources"] for node in self._ray.nodes() if node["Alive"]]
        capacity = sum(int(min(node.get(name, 0) // need for name, need in self._needs.items())) for node in nodes)
        if capacity == 0 != self._capacity:
            memory = f" and memory={self._options.memory:g}" if self._options.memory else ""
            self._say(f"No node has room for a worker with cpus={self._options.cpus}{memory}. Waiting for one to join.")
        self._capacity, self._counted = capacity, time.monotonic()


def _task(admit: Callable[[], str | None] | None, variables: Mapping[str, str | None]) -> Callable[..., str | bytes]:
    """Nested, so that it travels by value, and a worker with another moealab or none can still answer."""
    module = supervisor.__name__

    def batch(order: bytes, source: bytes) -> str | bytes:
        return (admit and admit()) or importlib.import_module(module).attempt_here(variables, order, source)

    return batch
