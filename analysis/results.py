"""Reads a results folder."""

import json
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from ..problems import BadInput
from .folder import FAILURES, REFERENCES, REPORT, Manifest, committed
from .indicators import Yardstick
from .schemas import read, schema_of
from .sets import StayTable, matrix


class Results:
    """The committed runs of a results folder, as they were when it was opened.

    `runs`, `fronts`, `archives` and `history` are the four tables as DataFrames, each read when first used.
    """

    def __init__(self, path: str | PathLike[str]) -> None:
        self.path = Path(path).expanduser().absolute()
        # The files first: a driver at work extends the manifest before it commits any run of a new cell.
        self._files = committed(self.path)
        self._manifest = Manifest.read(Path(path).expanduser())

    def __repr__(self) -> str:
        return f"<Results: {len(self.runs)} runs in {self.path}>"

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row for each finished run, in the order of the study."""
        return self._located.drop(columns="file")

    @cached_property
    def fronts(self) -> pd.DataFrame:
        """A row for each point of each run's final set."""
        return self._whole("fronts")

    @cached_property
    def archives(self) -> pd.DataFrame:
        """A row for each stay of a point in a run's set. This is the large table: `front` reads only one run of it."""
        return self._whole("archives")

    @cached_property
    def history(self) -> pd.DataFrame:
        """A row for each run at each scored generation."""
        return self._whole("history")

    @cached_property
    def failures(self) -> pd.DataFrame:
        """A row for each run that failed and has not succeeded since, with its `error` and `traceback`."""
        rows = [json.loads(path.read_text("utf-8")) for path in sorted((self.path / FAILURES).glob("[!.]*.json"))]
        failures = pd.DataFrame(rows, columns=["run_id", "algorithm", "problem", "seed", "error", "traceback"])
        failures = failures[~failures.run_id.isin(self.runs.run_id)]
        return failures.sort_values(["problem", "algorithm", "seed"], ignore_index=True)

    @property
    def report(self) -> Path:
        """Where the report's page is written."""
        return self.path / REPORT / "index.html"

    def front(self, run_id: str, generation: int | None = None) -> np.ndarray:
        """The objectives `(points, objectives)` of a run's set at a generation, by default its last."""
        run = self._run(run_id)
        if generation is None:
            return next(self._final_sets([run_id]))[1]
        last, every = run["generations"], run["record_every"]
        if generation not in range(last + 1):
            raise BadInput(f"generation={generation}: must be a whole number from 0 to {last}.")
        if generation != last and (every == 0 or generation % every):
            raise BadInput(f"generation={generation} was not recorded: the run has record.every={every}.")
        return next(self._stays([run_id]))[1].at(generation)

    def variables(self, run_id: str) -> np.ndarray:
        """The variables `(points, variables)` of a run's final set, in the order of `front`."""
        run = self._run(run_id)
        if not run["has_variables"]:
            raise BadInput(f"the variables of run {run_id} were not kept: it has record.front_variables=false.")
        width = json.loads(run["config"])["problem"]["variables"]
        return matrix(next(self._rows("fronts", [run_id], ["x"]))[1]["x"], width)

    # The rest serves the report, and is not public.

    def _yardstick(self, problem: str) -> Yardstick:
        record = next(record for record in self._manifest.problems if record.label == problem)
        front = None
        if record.has_front:
            front = matrix(read(self.path / REFERENCES / f"{record.key}.parquet")["f"], len(record.maximise))
        return Yardstick.of(record.maximise, front, record.hv_reference)

    def _final_sets(self, run_ids: Iterable[str]) -> Iterator[tuple[str, np.ndarray]]:
        for run_id, rows in self._rows("fronts", run_ids, ["f"]):
            yield run_id, matrix(rows["f"], self._objectives(run_id))

    def _stays(self, run_ids: Iterable[str]) -> Iterator[tuple[str, StayTable]]:
        for run_id, rows in self._rows("archives", run_ids, ["f", "born", "died"]):
            died = rows["died"].fill_null(-1).to_numpy()
            yield run_id, StayTable(matrix(rows["f"], self._objectives(run_id)), rows["born"].to_numpy(), died)

    def _rows(self, table: str, run_ids: Iterable[str], columns: Sequence[str]) -> Iterator[tuple[str, pa.Table]]:
        """Each run's rows, reading one file at a time. A run's rows lie together in its file."""
        for name, wanted in self._by_id.loc[list(run_ids)].groupby("file", sort=False):
            rows = read(self.path / table / name, ["run_id", *columns], dictionary=["run_id"])
            owners = rows["run_id"].combine_chunks()
            codes = owners.indices.to_numpy()
            starts = np.flatnonzero(np.diff(codes, prepend=-1))
            lengths = np.diff(starts, append=len(codes))
            spans = dict(zip(owners.take(starts).to_pylist(), zip(starts, lengths, strict=True), strict=True))
            for run_id in wanted.index:
                yield run_id, rows.slice(*spans.get(run_id, (0, 0)))

    def _run(self, run_id: str) -> pd.Series:
        if not isinstance(run_id, str) or run_id not in self._by_id.index:
            raise BadInput(f"{self.path} has no run {run_id!r}. The ids are in the column run_id of the runs.")
        return self._by_id.loc[run_id]

    def _objectives(self, run_id: str) -> int:
        problem = self._by_id.at[run_id, "problem"]
        return next(len(record.maximise) for record in self._manifest.problems if record.label == problem)

    @cached_property
    def _by_id(self) -> pd.DataFrame:
        return self._located.set_index("run_id")

    @cached_property
    def _located(self) -> pd.DataFrame:
        tables = self._parts("runs")
        runs = pa.concat_tables(tables, promote_options="permissive").to_pandas()
        runs["file"] = np.repeat(["", *self._files], [len(table) for table in tables])
        places = {(cell.algorithm, cell.problem): place for place, cell in enumerate(self._manifest.cells)}
        cells = [places[pair] for pair in zip(runs.algorithm, runs.problem, strict=True)]
        return runs.iloc[np.lexsort((runs.seed, cells))].reset_index(drop=True)

    def _parts(self, table: str) -> list[pa.Table]:
        empty = schema_of(table, self._manifest.variables).empty_table()
        return [empty, *(read(self.path / table / name) for name in self._files)]

    def _whole(self, table: str) -> pd.DataFrame:
        return pa.concat_tables(self._parts(table), promote_options="permissive").to_pandas()


def load(path: str | PathLike[str]) -> Results:
    """Open a results folder."""
    return Results(path)
