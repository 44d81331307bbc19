"""The worker pools that run batches: in the driver's process, in one subprocess, or on Ray."""

import importlib
import math
import os
import pickle
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any

from moealab.cluster.ray_internals import BREAKPOINT_VARIABLE
from moealab.core.errors import BadInput
from moealab.runner.study.options import Options
from . import supervisor
from .messages import BatchRequest, Reply, RequestPacker
from .retries import BatchError
from .supervisor import Supervisor, send_request

THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")
SECONDS_BETWEEN_COUNTS = 2
#: Ray copies a larger argument to its object store, for each task anew unless it is there already.
INLINE_BYTES = 100_000
GB = 10**9


class WorkerPool(ABC):
    """Some workers, by default one. Each request's reply is collected once, under the ticket given at its launch."""

    _in_flight: dict[Any, Any]

    @property
    def workers(self) -> int:
        return 1

    @property
    def has_room(self) -> bool:
        return not self._in_flight

    @abstractmethod
    def launch(self, ticket: int, request: BatchRequest) -> None: ...

    @abstractmethod
    def collect(self, seconds: float) -> list[tuple[int, Reply]]:
        """The replies that have arrived, after waiting at most `seconds` for the first."""


class InlinePool(WorkerPool):
    """Runs a batch in this process when its reply is collected, and calls `tick` regularly meanwhile."""

    def __init__(self, tick: Callable[[], None]) -> None:
        self._tick, self._in_flight = tick, dict[int, BatchRequest]()

    def launch(self, ticket: int, request: BatchRequest) -> None:
        self._in_flight[ticket] = request

    def collect(self, seconds: float) -> list[tuple[int, Reply]]:
        from .task import run_batch

        requests, self._in_flight = self._in_flight, {}
        return [(ticket, run_batch(request, tick=self._tick)) for ticket, request in requests.items()]


class SubprocessPool(WorkerPool):
    """Runs batches in one supervised subprocess of the driver."""

    def __init__(self, packer: RequestPacker, variables: Mapping[str, str | None]) -> None:
        self._packer, self._supervisor, self._thread = packer, Supervisor(variables), ThreadPoolExecutor(1)
        self._in_flight: dict[Future[bytes], int] = {}

    def launch(self, ticket: int, request: BatchRequest) -> None:
        future = self._thread.submit(send_request, self._supervisor.start(), *self._packer.pack(request))
        self._in_flight[future] = ticket

    def collect(self, seconds: float) -> list[tuple[int, Reply]]:
        return [(self._in_flight.pop(one), pickle.loads(one.result())) for one in wait(self._in_flight, seconds).done]

    def close(self) -> None:
        self._supervisor.kill()
        self._thread.shutdown()
        self._supervisor.close()


def thread_limits(options: Options) -> dict[str, str]:
    """The environment variables that limit the threads of a worker's libraries to its CPUs."""
    return dict.fromkeys(THREAD_VARIABLES, str(options.cpus))


class RayPool(WorkerPool):
    """Runs batches as Ray tasks, on workers that need not share a disk or a home with the driver.

    Only about as many tasks are in flight as the live nodes can hold, so that the driver's memory does not grow.
    """

    def __init__(
        self,
        ray: Any,  # the module, connected
        options: Options,
        packer: RequestPacker,
        say: Callable[[str], None],
        variables: Mapping[str, str | None],  # the environment of the worker processes; None unsets a variable
        check_worker: Callable[[], str | None] | None = None,  # any text that it returns stops the study
    ) -> None:
        self._ray, self._packer, self._say, self._options = ray, packer, say, options
        self._needs = {"CPU": options.cpus} | ({"memory": int(options.memory * GB)} if options.memory else {})
        environment = {**thread_limits(options), BREAKPOINT_VARIABLE: os.environ.get(BREAKPOINT_VARIABLE), **variables}
        module = supervisor.__name__

        # This function is nested, so it is pickled by value, and a worker with another moealab or none can still
        # reply. For the same reason `check_worker` must be a nested function too.
        def batch(packed: bytes, problem: bytes) -> str | bytes:
            refusal = check_worker and check_worker()
            return refusal or importlib.import_module(module).run_on_ray_worker(environment, packed, problem)

        self._task = ray.remote(num_cpus=options.cpus, memory=self._needs.get("memory"), max_retries=0)(batch)
        self._in_flight: dict[Any, int] = {}
        self._in_object_store: dict[bytes, Any] = {}
        self._capacity, self._counted = -1, -math.inf

    @property
    def workers(self) -> int:
        if time.monotonic() > self._counted + SECONDS_BETWEEN_COUNTS:
            self._count()
        return min(self._capacity, self._options.workers or self._capacity)

    @property
    def has_room(self) -> bool:
        # A few tasks more than fit are what makes an autoscaler add nodes.
        return len(self._in_flight) < min(self.workers + 1 + self.workers // 8, self._options.workers or math.inf)

    def launch(self, ticket: int, request: BatchRequest) -> None:
        packed, problem = self._packer.pack(request)
        if len(problem) > INLINE_BYTES and problem not in self._in_object_store:
            self._in_object_store[problem] = self._ray.put(problem)
        self._in_flight[self._task.remote(packed, self._in_object_store.get(problem, problem))] = ticket

    def collect(self, seconds: float) -> list[tuple[int, Reply]]:
        if not self._in_flight:
            return []
        ready, rest = self._ray.wait(list(self._in_flight), timeout=seconds)
        if ready and rest:
            ready += self._ray.wait(rest, num_returns=len(rest), timeout=0)[0]
        return [(self._in_flight.pop(reference), self._reply(reference)) for reference in ready]

    def close(self) -> None:
        for reference in self._in_flight:
            self._ray.cancel(reference, force=True)

    def _reply(self, reference: Any) -> Reply:
        try:
            answer = self._ray.get(reference)
        except self._ray.exceptions.RayError as error:
            return BatchError.from_exception(error, lost=True)
        return BadInput(answer) if isinstance(answer, str) else pickle.loads(answer)

    def _count(self) -> None:
        nodes = [node["Resources"] for node in self._ray.nodes() if node["Alive"]]
        capacity = sum(int(min(node.get(name, 0) // need for name, need in self._needs.items())) for node in nodes)
        if capacity == 0 != self._capacity:
            memory = f" and memory={self._options.memory:g}" if self._options.memory else ""
            self._say(f"No node has room for a worker with cpus={self._options.cpus}{memory}. Waiting for one to join.")
        self._capacity, self._counted = capacity, time.monotonic()
