"""Turns a batch's finished runs into the four tables."""

import functools
import json
import platform
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from typing import Any

import numpy as np
import pyarrow as pa

from ..algorithms.algorithm import Schedule
from ..algorithms.archive import NEVER
from ..algorithms.engine import Outcome, Recording
from ..analysis.indicators import INDICATORS
from ..analysis.schemas import encode, lists, schema_of
from ..analysis.sets import StayTable
from .grid import run_id
from .jobs import Job


def tabulate(job: Job, outcomes: Mapping[int, Outcome]) -> dict[str, bytes]:
    """Each table as a Parquet file, from the outcome of each seed."""
    schedule, budget = Schedule(job.cell.initial, 1, job.cell.generation), job.cell.config["evaluations"]
    last = schedule.generations(budget)
    steps = np.linspace(0, last, min(job.record.history, last) + 1).round().astype(np.int64)
    scored = np.unique(Recording(job.record.every).next_kept(steps, last)).tolist()
    parts: dict[str, list[dict[str, Any]]] = {"runs": [], "fronts": [], "archives": [], "history": []}
    for outcome in outcomes.values():
        final = {name: job.yardstick.score(name, outcome.F) for name in INDICATORS}
        stays = outcome.stays
        earlier = StayTable(stays.F, stays.born, stays.died).scores(job.yardstick, job.record.indicators, scored[:-1])
        run = {
            "evaluations": outcome.evaluations,
            "cpu_seconds": outcome.cpu_seconds,
            **final,
            "points": len(outcome.F),
            "failed_evaluations": outcome.failed_evaluations,
            "generations": last,
            "record_every": job.record.every,
            "has_variables": job.record.front_variables,
            "config": json.dumps(job.cell.config),
            "host": platform.node(),
            "versions": _versions(),
        }
        parts["runs"].append({name: [value] for name, value in run.items()})
        parts["fronts"].append({"f": outcome.F, "x": outcome.X if job.record.front_variables else outcome.X[:, :0]})
        died = np.ma.masked_equal(stays.died, NEVER)
        parts["archives"].append({"f": stays.F, "born": stays.born, "died": died, "x": stays.X})
        unscored = np.full(len(scored), np.nan)
        parts["history"].append(
            {
                "generation": scored,
                "evaluations": [schedule.spent(generation, budget) for generation in scored],
                **{name: np.append(earlier[name], final[name]) if name in earlier else unscored for name in final},
            }
        )
    return {name: encode(_table(job, name, list(outcomes), runs)) for name, runs in parts.items()}


def _table(job: Job, name: str, seeds: Sequence[int], runs: Sequence[Mapping[str, Any]]) -> pa.Table:
    """The runs' columns end to end, after the four that say whose each row is."""
    owners = np.repeat(np.arange(len(seeds), dtype=np.int32), [len(next(iter(run.values()))) for run in runs])
    columns = {
        "run_id": pa.DictionaryArray.from_arrays(owners, [run_id(job.cell.key, seed) for seed in seeds]),
        "algorithm": pa.DictionaryArray.from_arrays(np.zeros_like(owners), [job.cell.algorithm]),
        "problem": pa.DictionaryArray.from_arrays(np.zeros_like(owners), [job.cell.problem]),
        "seed": np.array(seeds, dtype=np.int64)[owners],
    }
    for field in schema_of(name, job.record.variables):
        if pa.types.is_list(field.type):
            columns[field.name] = pa.chunked_array([lists(run[field.name]) for run in runs])
        elif field.name not in columns:
            chunks = [pa.array(run[field.name], field.type, from_pandas=True) for run in runs]
            columns[field.name] = pa.chunked_array(chunks)
    return pa.table(columns)


@functools.cache
def _versions() -> str:
    libraries = {name: version(name) for name in ("moealab", "numpy", "numba", "moocore", "scipy")}
    return json.dumps({**libraries, "python": platform.python_version(), "machine": platform.machine()})
