"""Slow and obvious versions of things, and small helpers, that several test files share."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from moealab.algorithms.parts.solutions import Solutions
from moealab.core.settings import grouped
from moealab.problems import Problem
from moealab.runner.study import catalogue

ROOT = Path(__file__).parent.parent
#: The original knapsack instances, which may not be shipped.
ORIGINALS = ROOT.parent / "shared/data/knapsack"
needs_originals = pytest.mark.skipif(not ORIGINALS.is_dir(), reason="the original knapsack instances are not at hand")


def shipped(group, name, **settings):
    """An algorithm's or a problem's settings, by its name."""
    preset = catalogue.preset(group, name)
    entry = {key: tuple(value) if isinstance(value, list) else value for key, value in preset.settings.items()}
    return preset.kind(**grouped(preset.kind, entry | settings))


def weight_vectors(algorithm, problem):
    return algorithm.weights.vectors(problem, algorithm.size(problem))


def zdt(number=1, variables=6):
    return shipped("problem", f"zdt{number}", variables=variables).build()


def bowls(objectives=2, variables=4, **options):
    """A problem in plain numpy: the squared distance to one corner for each objective."""
    corners = np.eye(objectives, variables)

    def evaluate(X):
        return np.column_stack([((X - corner) ** 2).sum(axis=1) for corner in corners])

    return Problem(evaluate, [-1] * variables, [2] * variables, objectives, **options)


def watched(problem):
    """The same problem in numpy, and the list that gathers each array of points it is given."""
    seen = []

    def evaluate(X):
        seen.append(X.copy())
        return problem.evaluate(X)

    names = ["objectives", "constraints", "maximise", "integer", "repair"]
    names += ["lower", "upper"] if problem.kind == "box" else [problem.kind]
    return Problem(evaluate, **{name: getattr(problem, name) for name in names}), seen


def same(first, second):
    """Whether two runs ended with the same set."""
    return np.array_equal(first.X, second.X) and np.array_equal(first.F, second.F)


def dominates(a, b):
    return bool(np.all(a <= b) and np.any(a < b))


def slow_front(F):
    """The distinct non-dominated rows, in lexicographic order."""
    distinct = np.unique(F, axis=0)
    return distinct[[not ((distinct <= f).all(axis=1) & (distinct < f).any(axis=1)).any() for f in distinct]]


def reaches_every_edge(F):
    """Whether points on the unit sphere's octant lie along each of its three edges, away from the corners."""
    return all(((F[:, i] < 0.01) & (np.delete(F, i, axis=1).min(axis=1) > 0.1)).sum() >= 3 for i in range(3))


def solutions(F, V=None):
    F = np.array(F, dtype=float)
    return Solutions(np.arange(len(F), dtype=float)[:, None], F, np.zeros(len(F)) if V is None else np.array(V, float))


def fronts_of(results):
    """Each run's final variables and objectives as bytes, by its labels and seed."""
    return {
        (run.algorithm, run.problem, run.seed): (
            results.front(run.run_id).tobytes(),
            results.variables(run.run_id).tobytes(),
        )
        for run in results.runs.itertuples()
    }


def files_of(folder, tables=("runs", "fronts", "archives", "history")):
    return {
        path: (path.stat().st_mtime_ns, path.read_bytes()) for table in tables for path in (folder / table).iterdir()
    }


def command(*arguments):
    return [sys.executable, "-m", "moealab.runner", *arguments]


def clean_environment(**variables):
    """Without what the suite's shared Ray has set."""
    return {key: value for key, value in os.environ.items() if not key.startswith("RAY_")} | variables


def finish(arguments, **options):
    options.setdefault("env", clean_environment())
    return subprocess.run(arguments, capture_output=True, text=True, timeout=600, check=False, **options)
