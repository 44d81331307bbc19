"""What the driver and a worker exchange. Plain data: a worker never touches the results folder."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ..algorithms.algorithm import Algorithm
from ..analysis.folder import CellRecord
from ..analysis.indicators import Yardstick
from ..problems.definition import Definition
from .grid import digest, run_id
from .options import Record
from .user_problems import UserProblem


class Failure(NamedTuple):
    run_id: str
    algorithm: str
    problem: str
    seed: int
    error: str
    traceback: str


@dataclass(frozen=True)
class Job:
    """One batch: some seeds of one cell."""

    cell: CellRecord
    algorithm: Algorithm
    source: Definition | UserProblem
    yardstick: Yardstick
    record: Record
    seeds: tuple[int, ...]

    @property
    def file(self) -> str:
        """The name of its file in each table.

        Parquet readers take a folder's types from its first file. Strings of bits are stored as bytes, which widen
        to the doubles of other problems but not the other way round, so their files have names that sort last.
        """
        return f"{'x' if self.cell.config['problem'].get('bits') else ''}{self.cell.key}-{digest(self.seeds)}.parquet"

    def failure(self, seed: int, error: BaseException, traceback: str) -> Failure:
        summary = f"{type(error).__name__}: {error}".strip().partition("\n")[0]
        return Failure(run_id(self.cell.key, seed), self.cell.algorithm, self.cell.problem, seed, summary, traceback)


@dataclass(frozen=True)
class Delivery:
    """What came of a job."""

    file: str
    run_ids: list[str] = field(default_factory=list)
    tables: dict[str, bytes] = field(default_factory=dict)  # as Parquet; empty if no run finished
    failures: list[Failure] = field(default_factory=list)
