"""What the driver and a worker exchange. Plain data: a worker never touches the results folder."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from ..algorithms.algorithm import Algorithm
from ..analysis.folder import FORMAT, CellRecord
from ..analysis.identity import digest
from ..analysis.indicators import Yardstick
from ..analysis.schemas import BITS_PREFIX
from ..problems import BadInput
from ..problems.definition import Definition
from .options import Record
from .supervisor import Broken
from .user_problems import UserProblem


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
    yardstick: Yardstick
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
