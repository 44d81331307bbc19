"""What the driver and a worker exchange. Plain data: a worker never touches the results folder."""

import math
import pickle
import uuid
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import cloudpickle

from moealab.algorithms.parts.algorithm import Algorithm
from moealab.analysis.indicators.registry import ReferenceData
from moealab.core.errors import BadInput
from moealab.problems.definition import Definition
from moealab.runner.study.options import RecordSettings
from moealab.runner.usercode.problems import UserProblem
from moealab.store.checkpoints import Checkpoint
from moealab.store.ids import digest
from moealab.store.manifest import CellRecord
from moealab.store.schemas import BITS_PREFIX
from moealab.store.writer import FinishedBatch
from .supervisor import BatchError


@dataclass(frozen=True)
class BatchRequest:
    """Some seeds of one cell: in a plan all that are missing, and for a worker one batch."""

    cell: CellRecord
    algorithm: Algorithm
    source: Definition | UserProblem
    reference_data: ReferenceData
    record: RecordSettings
    seeds: tuple[int, ...]
    format: int  # of the folder that its tables are for
    widens_bits: bool  # likewise
    by_position: bool  # whether the folder has runs of its problem in which no labels were looked at
    checkpoints: tuple[Checkpoint, ...] = ()  # of each seed, all at one point; or none
    pause: float = math.inf  # the seconds after which the runs are handed back, unless they are nearly done
    limit: float = math.inf  # the seconds after which the worker's process is ended
    whole: bool = True  # whether to begin every seed, even if the pause is due before the last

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


class Paused(NamedTuple):
    """A job's runs, or its first ones, handed back unfinished."""

    checkpoints: list[Checkpoint]
    seconds: float


#: What can come of a job. `BadInput` would fail every run, and so stops the study.
Reply = FinishedBatch | Paused | BatchError | BadInput


class Packer:
    """Packs a study's algorithms and problems once and at the start, so that one that cannot travel is refused then."""

    def __init__(self, jobs: Sequence[BatchRequest]) -> None:
        parts = {id(part): part for job in jobs for part in (job.algorithm, job.source)}
        self._packed: dict[int, bytes] = {key: cloudpickle.dumps(part) for key, part in parts.items()}
        self._study = uuid.uuid4().hex

    def pack(self, job: BatchRequest) -> tuple[bytes, bytes]:
        """The order, and apart from it the problem, which may be large and is the same object for all its jobs."""
        bare = replace(job, algorithm=None, source=None, cell=replace(job.cell, seeds=[]))  # type: ignore[arg-type]
        order = bare, self._packed[id(job.algorithm)], f"{self._study} {id(job.source)}"
        return pickle.dumps(order), self._packed[id(job.source)]


def unpack(order: bytes, source: Callable[[], bytes], last: dict[str, Any]) -> BatchRequest:
    """The job that was packed. `last` keeps its problem for the next call."""
    job, algorithm, key = pickle.loads(order)
    if key not in last:
        last.clear()
        last[key] = pickle.loads(source())
    whole: BatchRequest = replace(job, algorithm=pickle.loads(algorithm), source=last[key])
    return whole
