"""The estimated hypervolume against the exact one."""

import tempfile
import time
from collections.abc import Callable, Iterator

import moocore
import numpy as np

from moealab.analysis.indicators.hypervolume import affordable_hypervolume
from moealab.runner import run
from .measuring import markdown

#: Objectives and points. The exact value of a larger set would take too long.
SIZES = [(5, 10_001), (6, 1_001), (7, 100), (8, 70), (10, 40)]
REPEATS = 2
PROBLEMS = ["dtlz2", "maf1", "maf4", "maf5", "wfg4"]

Shape = Callable[[np.random.Generator, int, int], np.ndarray]


def on_sphere(random: np.random.Generator, points: int, objectives: int) -> np.ndarray:
    normal = np.abs(random.normal(size=(points, objectives)))
    return np.asarray(normal / np.linalg.norm(normal, axis=1, keepdims=True))


#: How far each of n points is from the reference point in each of m objectives.
SHAPES: dict[str, Shape] = {
    "concave front": lambda random, n, m: 1.1 - on_sphere(random, n, m),
    "linear front": lambda random, n, m: 1.1 - random.dirichlet(np.ones(m), n),
    "inverted front": lambda random, n, m: 0.1 + random.dirichlet(np.ones(m), n),
    "inverted front, reference point at the nadir": lambda random, n, m: random.dirichlet(np.full(m, 0.5), n),
    "small region, as in R-HV": lambda random, n, m: 2 - 0.1 * on_sphere(random, n, m),
}


def made_up(shape: Shape) -> Iterator[np.ndarray]:
    random = np.random.default_rng(0)
    for objectives, points in SIZES * REPEATS:
        yield shape(random, points, objectives) * 10.0 ** random.uniform(-3, 3, objectives)


def found_by_runs() -> Iterator[np.ndarray]:
    for objectives, population in (8, 120), (10, 55):
        with tempfile.TemporaryDirectory() as folder:
            results = run(
                algorithm={"name": "nsga3", "population": population},
                problem=[{"name": name, "objectives": objectives} for name in PROBLEMS],
                seeds=1,
                output=folder,
                executor="inline",
                quiet=True,
                overrides=["report.write=false", "record.every=0"],
            )
            for row in results.runs.itertuples():
                sides = results._reference_data(row.problem).reference - results.front(row.run_id)
                if (inside := (sides > 0).all(axis=1)).any():
                    yield sides[inside]


def errors() -> str:
    """The error of the estimated hypervolume, and of moocore's estimate in the same unit box, with CPU seconds."""
    rows = []
    for name, sets in {**{name: made_up(shape) for name, shape in SHAPES.items()}, "NSGA-III": found_by_runs()}.items():
        ours, theirs, seconds = [], [], []
        for sides in sets:
            origin, longest = np.zeros(sides.shape[1]), sides.max(axis=0)
            exact, started = moocore.hypervolume(-sides, origin), time.process_time()
            ours.append(abs(affordable_hypervolume(-sides, origin) / exact - 1))
            seconds.append(time.process_time() - started)
            theirs.append(abs(moocore.hv_approx(-sides / longest, origin) * longest.prod() / exact - 1))
        shares = (f"{share:.2%}" for share in (np.median(ours), max(ours), max(theirs)))
        rows.append([name, str(len(ours)), *shares, f"{np.median(seconds):.2f}"])
    return markdown(["Sets", "Count", "Median error", "Largest", "moocore's largest", "Median seconds"], rows)


CASES = {"hypervolume": errors}
