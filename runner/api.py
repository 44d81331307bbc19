"""The Python interface: `run` and `steer`. Each turns its arguments into overrides, like those of the command line."""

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
    debug: bool = False,
) -> Results:
    """Make the runs that a study's results folder lacks, write the report, and return all the folder's results.

    This is `moealab run` from Python. An argument that is None keeps the study's value, or else the default.

    Args:
        study: the name of a shipped study, or the path of a YAML file.
        algorithm: one algorithm or a list. Each is a name, `"file.py:Name"`, `"pymoo:NAME"`, your own class, an
            algorithm of pymoo's, or a mapping with settings, such as `{"name": "moead", "neighbours": 10}`.
        problem: one problem or a list. Each is a name, `"file.py:name"`, `"pymoo:NAME"`, a `Problem`, a problem of
            pymoo's, or a mapping with settings.
        seeds: a list of seeds, or a count n, which means the seeds 0 to n - 1.
        evaluations: each run's budget, or a list of budgets to sweep.
        output: the results folder. The default is `results/<name>`.
        data_dir: the folder of instance files, such as the knapsack's.
        executor: where the runs are made: `"local"`, `"inline"` or `"cluster"`.
        workers: how many batches run at once.
        batch_size: how many seeds one batch holds. No result depends on it.
        overrides: any other keys, as they are typed: `["record.variables=true", "algorithm.neighbours=10,20"]`.
        quiet: print no progress and no summary.
        debug: make every run anew in this process, with kernels as plain Python, so that `print` and `pdb` work in
            them. The results folder is neither read nor changed, and the results are deleted when Python exits.

    Raises:
        BadInput: an argument, a key or a file cannot be used.
        RunsFailed: some runs failed. The other runs are stored, and the error's `results` has them.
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
    arguments = {**swept, **single, "overrides": overrides or None}
    shown = ", ".join(f"{key}={value!r}" for key, value in arguments.items() if value is not None)
    return run_study(_merged(given, overrides), f"moealab.runner.run({shown})", quiet, debug)


def steer(
    problem: ProblemEntry, algorithm: AlgorithmEntry = "moead", *, seed: int = 0, overrides: Sequence[str] = ()
) -> Steering:
    """Set up one run that you guide interactively, by giving an aspiration point for each cycle of generations.

    Nothing runs until you call `cycle` on the result, and no results folder is written.

    Args:
        problem: one problem, in any form that `run` takes.
        algorithm: one algorithm that takes an aspiration, such as `"moead"`, `"nsga3"` or `"r_nsga2"`.
        seed: the run's seed.
        overrides: any other keys, as they are typed: `["problem.objectives=5"]`.
    """
    return Steering(_merged({"problem": [problem], "algorithm": [algorithm], "seeds": [[seed]]}, overrides))


def _merged(given: dict[str, list[Any]], overrides: Sequence[str]) -> dict[str, list[Any]]:
    typed = parse([overrides] if isinstance(overrides, str) else overrides)
    for key in given.keys() & typed.keys():
        raise BadInput(f"{key} is given twice, as an argument and in overrides.")
    return given | typed
