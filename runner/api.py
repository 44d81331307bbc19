"""The command line's `run` and `steer`, from Python."""

from collections.abc import Mapping, Sequence
from os import PathLike, fspath
from typing import Any

import numpy as np

from moealab.core.errors import BadInput
from moealab.core.settings import plain
from moealab.problems import Problem
from moealab.runner.study.overrides import parse
from moealab.store.reader import Results
from .driver import run_study
from .steering import Steering

#: A name, a mapping of settings, a class of the user's own, or an algorithm of pymoo's.
AlgorithmEntry = str | Mapping[str, Any] | type | object
ProblemEntry = str | Problem | Mapping[str, Any]


def run(
    study: str | PathLike[str] | None = None,
    *,
    algorithm: AlgorithmEntry | Sequence[AlgorithmEntry] | None = None,
    problem: ProblemEntry | Sequence[ProblemEntry] | None = None,
    seeds: int | Sequence[int] | None = None,
    evaluations: int | Sequence[int] | None = None,
    output: str | PathLike[str] | None = None,
    data_dir: str | PathLike[str] | None = None,
    executor: str | None = None,
    workers: int | None = None,
    batch_size: int | None = None,
    overrides: Sequence[str] = (),
    quiet: bool = False,
) -> Results:
    """Run what a study's folder lacks, write the report, and return the folder's results.

    The arguments are the command line's keys, and None leaves a key as the study has it. An algorithm or a problem
    may also be a mapping, as in a study file: `{"name": "moead", "neighbours": 10}`. Any other key goes in
    `overrides`, as it would be typed: `["record.variables=true", "algorithm.neighbours=10,20"]`.

    Raises:
        BadInput: something given cannot be used.
        RunsFailed: some runs failed. The others are stored, and are the error's `results`.
    """
    swept = {"algorithm": algorithm, "problem": problem, "evaluations": evaluations}
    single = {
        "study": study and fspath(study),
        "seeds": seeds,
        "output": output and fspath(output),
        "data_dir": data_dir and fspath(data_dir),
        "executor": executor,
        "workers": workers,
        "batch_size": batch_size,
    }
    given: dict[str, list[Any]] = {key: [value] for key, value in single.items() if value is not None}
    for key, value in swept.items():
        if value is not None:
            values = plain(value) if key == "evaluations" or isinstance(value, np.ndarray) else value
            given[key] = list(values) if isinstance(values, list | tuple) else [values]
            if not given[key]:
                raise BadInput(f"{key}=[]: must not be empty.")
    shown = {
        key: value for key, value in {**swept, **single, "overrides": overrides or None}.items() if value is not None
    }
    command = f"moealab.runner.run({', '.join(f'{key}={value!r}' for key, value in shown.items())})"
    return run_study(_with(given, overrides), command, quiet)


def steer(
    problem: ProblemEntry, algorithm: AlgorithmEntry = "moead", *, seed: int = 0, overrides: Sequence[str] = ()
) -> Steering:
    """A run to be guided by aspirations, a cycle at a time. Nothing is run or written until it is asked for."""
    return Steering(_with({"problem": [problem], "algorithm": [algorithm], "seeds": [[seed]]}, overrides))


def _with(given: dict[str, list[Any]], overrides: Sequence[str]) -> dict[str, list[Any]]:
    typed = parse([overrides] if isinstance(overrides, str) else overrides)
    for key in given.keys() & typed.keys():
        raise BadInput(f"{key} is given twice, as an argument and in overrides.")
    return given | typed
