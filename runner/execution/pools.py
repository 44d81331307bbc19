"""Workers as the driver sees them, and those that need no Ray."""

import pickle
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Protocol

from .messages import BatchRequest, Packer, Reply
from .supervisor import Supervisor, exchange


class WorkerPool(Protocol):
    """Some workers. Each job that is launched is collected once, under its ticket."""

    @property
    def workers(self) -> int:
        """How many jobs can be at work at once, as things stand."""

    @property
    def has_room(self) -> bool:
        """Whether to launch another."""

    def launch(self, ticket: int, job: BatchRequest) -> None: ...

    def collect(self, seconds: float) -> list[tuple[int, Reply]]:
        """The replies that have come, after waiting this long at most for the first."""


class ThisProcess:
    """Works a job as it is collected, and calls `tick` meanwhile."""

    workers = 1

    def __init__(self, tick: Callable[[], None]) -> None:
        self._tick, self._jobs = tick, dict[int, BatchRequest]()

    @property
    def has_room(self) -> bool:
        return not self._jobs

    def launch(self, ticket: int, job: BatchRequest) -> None:
        self._jobs[ticket] = job

    def collect(self, seconds: float) -> list[tuple[int, Reply]]:
        from .task import work

        jobs, self._jobs = self._jobs, {}
        return [(ticket, work(job, tick=self._tick)) for ticket, job in jobs.items()]


class ChildProcess:
    """One supervised process of the driver's own."""

    workers = 1

    def __init__(self, packer: Packer, variables: Mapping[str, str | None]) -> None:
        self._packer, self._supervisor, self._thread = packer, Supervisor(variables), ThreadPoolExecutor(1)
        self._flying: dict[Future[bytes], int] = {}

    @property
    def has_room(self) -> bool:
        return not self._flying

    def launch(self, ticket: int, job: BatchRequest) -> None:
        self._flying[self._thread.submit(exchange, self._supervisor.start(), *self._packer.pack(job))] = ticket

    def collect(self, seconds: float) -> list[tuple[int, Reply]]:
        return [(self._flying.pop(one), pickle.loads(one.result())) for one in wait(self._flying, seconds).done]

    def close(self) -> None:
        self._supervisor.kill()
        self._thread.shutdown()
        self._supervisor.close()
