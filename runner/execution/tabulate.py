"""Scores a batch's finished runs, and turns them into rows of the four tables."""

import functools
import json
import platform
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from typing import Any

import numpy as np
import pyarrow as pa

from moealab.algorithms.engine.archive import NEVER
from moealab.algorithms.engine.recording import Outcome, Recording
from moealab.algorithms.parts.algorithm import Schedule
from moealab.analysis.indicators.registry import INDICATORS, REVISION
from moealab.report.cautions.notes import OBSERVED
from moealab.store.lifetimes import LifetimeTable
from moealab.store.parquet import encode
from moealab.store.schemas import lists, schema_of
from .messages import BatchRequest


def tabulate(request: BatchRequest, runs: Sequence[Outcome]) -> dict[str, bytes]:
    """Each table as the bytes of a Parquet file, given the outcome of each seed."""
    schedule, budget = Schedule(request.cell.initial, 1, request.cell.generation), request.cell.config["evaluations"]
    last = schedule.generations(budget)
    steps = np.linspace(0, last, min(request.record.history, last) + 1).round().astype(np.int64)
    scored = np.unique(Recording(request.record.every).next_kept(steps, last)).tolist()
    scores_of_runs = [request.reference_data.scores(INDICATORS, run.F) for run in runs]
    final = {name: [scores[name] for scores in scores_of_runs] for name in INDICATORS}
    history = {name: np.full((len(runs), len(scored)), np.nan) for name in INDICATORS}
    for place, run in enumerate(runs):
        lifetimes = LifetimeTable(run.lifetimes.F, run.lifetimes.born, run.lifetimes.died)
        for name, scores in lifetimes.scores(request.reference_data, request.record.indicators, scored[:-1]).items():
            history[name][place] = np.append(scores, final[name][place])
    config = json.dumps(request.cell.config)
    shared = {
        "generations": last,
        "record_every": request.record.every,
        "has_variables": request.record.front_variables,
        "host": platform.node(),
        "versions": versions(),
    }
    summaries = {
        **{name: [getattr(run, name) for run in runs] for name in ("evaluations", "cpu_seconds", "failed_evaluations")},
        **{name: [value] * len(runs) for name, value in shared.items()},
        **final,
        "config": [
            json.dumps(request.cell.config | {OBSERVED: run.observed}) if run.observed else config for run in runs
        ],
        "points": [len(run.F) for run in runs],
    }
    fronts = {
        "f": [run.F for run in runs],
        "x": [run.X if request.record.front_variables else run.X[:, :0] for run in runs],
    }
    X, F, born, died = zip(*(run.lifetimes for run in runs), strict=True)
    archives = {"f": F, "born": np.concatenate(born), "died": np.ma.masked_equal(np.concatenate(died), NEVER), "x": X}
    histories = {
        "generation": scored * len(runs),
        "evaluations": [schedule.spent(generation, budget) for generation in scored] * len(runs),
        **{name: scores.ravel() for name, scores in history.items()},
    }
    tables: dict[str, tuple[Any, Mapping[str, Any]]] = {
        "runs": (1, summaries),
        "fronts": (summaries["points"], fronts),
        "archives": ([len(run.lifetimes.F) for run in runs], archives),
        "history": (len(scored), histories),
    }
    ids = pa.array(request.run_ids)
    made = {name: _table(request, name, ids, *table) for name, table in tables.items()}
    return {name: encode(table, request.widens_bits) for name, table in made.items()}


def _table(request: BatchRequest, name: str, ids: pa.Array, rows: Any, given: Mapping[str, Any]) -> pa.Table:
    """One table: the four key columns, then the `given` ones. `rows` is the number of rows of each run."""
    owners = np.repeat(np.arange(len(ids), dtype=np.int32), rows)
    columns = {
        "run_id": pa.DictionaryArray.from_arrays(owners, ids),
        "algorithm": pa.DictionaryArray.from_arrays(np.zeros_like(owners), [request.cell.algorithm]),
        "problem": pa.DictionaryArray.from_arrays(np.zeros_like(owners), [request.cell.problem]),
        "seed": np.array(request.seeds, dtype=np.int64)[owners],
    }
    for field in schema_of(name, request.record.variables, request.format):
        if pa.types.is_list(field.type):
            columns[field.name] = _lists(given[field.name])
        elif field.name not in columns:
            columns[field.name] = pa.array(given[field.name], field.type, from_pandas=True)
    return pa.table(columns)


def _lists(blocks: Sequence[np.ndarray]) -> pa.ChunkedArray:
    """The runs' rows as one column. Small blocks are joined, which is quicker; large ones are not copied."""
    small = sum(block.size for block in blocks) <= 1 << 20
    return pa.chunked_array([lists(block) for block in ([np.concatenate(blocks)] if small else blocks)])


@functools.cache
def versions() -> str:
    """The versions of the libraries, of Python and of the indicators, as JSON."""
    libraries = {name: version(name) for name in ("moealab", "numpy", "numba", "moocore", "scipy")}
    system = {"python": platform.python_version(), "machine": platform.machine()}
    return json.dumps({**libraries, **system, "indicators": str(REVISION)})
