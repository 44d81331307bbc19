"""What the driver and a worker exchange. Plain data: a worker never touches the results folder."""

import math
import pickle
import uuid
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import cloudpickle

from moealab.algorithms.parts.algorithm import Algorithm
from moealab.analysis.indicators import ReferenceData
from moealab.core.errors import BadInput
from moealab.problems.definition import Definition
from moealab.runner.study.options import Record
from moealab.runner.usercode.problems import UserProblem
from moealab.store.ids import digest
from moealab.store.manifest import FORMAT, CellRecord
from moealab.store.schemas import BITS_PREFIX
from .supervisor import Broken


class Failure(NamedTuple):
    run_id: str
    algorithm: str
    problem: str
    seed: int
    error: str
    traceback: str


class Point(NamedTuple):
    """How far a run has come. Runs of one cell at the same point can go on in one batch."""

    spent: int = 0  # evaluations
    generation: int = 0


class Checkpoint(NamedTuple):
    """One run, part of the way."""

    point: Point
    cpu_seconds: float
    state: bytes


@dataclass(frozen=True)
class Job:
    """Some seeds of one cell: in a plan all that are missing, and for a worker one batch."""

    cell: CellRecord
    algorithm: Algorithm
    source: Definition | UserProblem
    reference_data: ReferenceData
    record: Record
    seeds: tuple[int, ...]
    format: int = FORMAT  # of the folder that its tables are for
    widens_bits: bool = False  # likewise
    checkpoints: tuple[Checkpoint, ...] = ()  # of each seed, all at one point; or none
    pause: float = math.inf  # the seconds after which the runs are handed back, unless they are nearly done
    limit: float = math.inf  # the seconds after which the worker's process is ended
    whole: bool = True  # whether to begin every seed, even if the pause is due before the last
    by_position: bool = False  # whether the folder has runs of its problem in which no labels were looked at

    @property
    def budget(self) -> int:
        """The evaluations of one run."""
        return int(self.cell.config["evaluations"])

    @property
    def file(self) -> str:
        """The name of its file in each table.

        pandas takes a folder's types from its first file. Format 1 stores strings of bits as bytes even beside the
        doubles of other problems. They widen to those but not the other way round, so their files sort last.
        """
        prefix = BITS_PREFIX if self.cell.config["problem"].get("bits") else ""
        return f"{prefix}{self.cell.key}-{digest(self.seeds)}.parquet"


@dataclass(frozen=True)
class Delivery:
    """A job's runs, finished. If the pause came while it was beginning them, they are only its first seeds."""

    file: str
    run_ids: list[str] = field(default_factory=list)
    tables: dict[str, bytes] = field(default_factory=dict)  # as Parquet
    seconds: float = 0.0  # that the worker took, compiling apart

    @property
    def size(self) -> int:
        return sum(map(len, self.tables.values()))


class Paused(NamedTuple):
    """A job's runs, or its first ones, handed back unfinished."""

    checkpoints: list[Checkpoint]
    seconds: float


#: What can come of a job. `BadInput` would fail every run, and so stops the study.
Reply = Delivery | Paused | Broken | BadInput


class Packer:
    """Packs a study's algorithms and problems once and at the start, so that one that cannot travel is refused then."""

    def __init__(self, jobs: Sequence[Job]) -> None:
        parts = {id(part): part for job in jobs for part in (job.algorithm, job.source)}
        self._packed: dict[int, bytes] = {key: cloudpickle.dumps(part) for key, part in parts.items()}
        self._study = uuid.uuid4().hex

    def pack(self, job: Job) -> tuple[bytes, bytes]:
        """The order, and apart from it the problem, which may be large and is the same object for all its jobs."""
        bare = replace(job, algorithm=None, source=None, cell=replace(job.cell, seeds=[]))  # type: ignore[arg-type]
        order = bare, self._packed[id(job.algorithm)], f"{self._study} {id(job.source)}"
        return pickle.dumps(order), self._packed[id(job.source)]


def unpack(order: bytes, source: Callable[[], bytes], last: dict[str, Any]) -> Job:
    """The job that was packed. `last` keeps its problem for the next call."""
    job, algorithm, key = pickle.loads(order)
    if key not in last:
        last.clear()
        last[key] = pickle.loads(source())
    whole: Job = replace(job, algorithm=pickle.loads(algorithm), source=last[key])
    return whole
