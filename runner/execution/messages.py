"""The messages between the driver and a worker. They are plain data: a worker never touches the results folder."""

import math
import pickle
import uuid
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from moealab.algorithms.parts.algorithm import Algorithm
from moealab.analysis.indicators.registry import ReferenceData
from moealab.core.errors import BadInput
from moealab.core.pickling import dumps
from moealab.problems.definition import Definition
from moealab.runner.study.options import RecordSettings
from moealab.runner.usercode.problems import UserProblem
from moealab.store.checkpoints import Checkpoint
from moealab.store.ids import digest, run_id
from moealab.store.manifest import CellRecord
from moealab.store.schemas import BITS_PREFIX
from moealab.store.writer import FinishedBatch
from .retries import BatchError


@dataclass(frozen=True)
class BatchRequest:
    """A request to run some seeds of one cell, that is, of one algorithm on one problem."""

    cell: CellRecord
    algorithm: Algorithm
    source: Definition | UserProblem
    reference_data: ReferenceData
    record: RecordSettings
    seeds: tuple[int, ...]
    format: int  # the format of the results folder
    widens_bits: bool  # see `Manifest.widens_bits`
    by_position: bool  # whether the folder's runs of this problem ignored the labels of its objectives
    checkpoints: tuple[Checkpoint, ...] = ()  # one for each seed, all with the same progress; or none
    pause_after: float = math.inf  # the seconds after which the runs are checkpointed, unless they are nearly done
    time_limit: float = math.inf  # the seconds after which the worker process is ended
    begin_all: bool = True  # whether to begin every seed, even if the pause is due before the last

    @property
    def budget(self) -> int:
        """The evaluations of one run."""
        return int(self.cell.config["evaluations"])

    @property
    def run_ids(self) -> list[str]:
        return [run_id(self.cell.key, seed) for seed in self.seeds]

    @property
    def file(self) -> str:
        """The name of the batch's Parquet file in each table.

        pandas takes a folder's types from its first file. Format 1 stores bit strings as bytes, even beside the doubles
        of other problems. Bytes can be read as doubles but not the reverse, so a prefix makes their files sort last.
        """
        prefix = BITS_PREFIX if self.cell.config["problem"].get("bits") else ""
        return f"{prefix}{self.cell.key}-{digest(self.seeds)}.parquet"


class Paused(NamedTuple):
    """The reply for a batch that was paused. It may cover only the first seeds of the request."""

    checkpoints: list[Checkpoint]
    seconds: float


#: A worker's reply to a request. `BadInput` would fail every run, and so stops the study.
Reply = FinishedBatch | Paused | BatchError | BadInput


class RequestPacker:
    """Pickles requests. Algorithms and problems are pickled once, up front, so an unpicklable one is refused early."""

    def __init__(self, requests: Sequence[BatchRequest]) -> None:
        parts = {id(part): part for request in requests for part in (request.algorithm, request.source)}
        self._packed: dict[int, bytes] = {key: dumps(part) for key, part in parts.items()}
        self._study = uuid.uuid4().hex

    def pack(self, request: BatchRequest) -> tuple[bytes, bytes]:
        """The pickled request, and separately its problem, which may be large and is shared by many requests."""
        bare = replace(request, algorithm=None, source=None, cell=replace(request.cell, seeds=[]))  # type: ignore[arg-type]
        packed = bare, self._packed[id(request.algorithm)], f"{self._study} {id(request.source)}"
        return pickle.dumps(packed), self._packed[id(request.source)]


def unpack(packed: bytes, fetch_problem: Callable[[], bytes], last: dict[str, Any]) -> BatchRequest:
    """Reverse `RequestPacker.pack`. `last` caches the problem for the next call."""
    request, algorithm, key = pickle.loads(packed)
    if key not in last:
        last.clear()
        last[key] = pickle.loads(fetch_problem())
    return replace(request, algorithm=pickle.loads(algorithm), source=last[key])
