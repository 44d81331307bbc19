"""How time and memory grow with each size of a study."""

import multiprocessing
import resource
import tempfile
import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stdout
from functools import partial
from io import StringIO

from moealab.runner import run
from moealab.runner.cli import main
from .measuring import markdown

ZDT = ["algorithm=moead,nsga2", "problem=zdt1"]
#: An external population of three objectives keeps growing, so the budget sets its size.
ARCHIVE = ["algorithm=moead", "algorithm.external=true", "problem=dtlz2", "seeds=2"]
STUDIES = {
    "usual": [*ZDT, "seeds=10"],
    "population × 10": [*ZDT, "seeds=10", "algorithm.population=1000"],
    "variables × 10": [*ZDT, "seeds=10", "problem.variables=300"],
    "evaluations × 10": [*ZDT, "seeds=10", "evaluations=250000"],
    "population and evaluations × 10": [*ZDT, "seeds=10", "algorithm.population=1000", "evaluations=250000"],
    "seeds × 10": [*ZDT, "seeds=100"],
    "10,000 weights": [*ZDT, "seeds=2", "algorithm.population=10000", "evaluations=125000"],
    "external population": [*ARCHIVE, "evaluations=25000"],
    "the same, evaluations × 10": [*ARCHIVE, "evaluations=250000"],
}


def _used() -> tuple[float, str]:
    """CPU seconds with those of finished children, and this process's peak megabytes."""
    children, own = resource.getrusage(resource.RUSAGE_CHILDREN), resource.getrusage(resource.RUSAGE_SELF)
    return time.process_time() + children.ru_utime + children.ru_stime, f"{own.ru_maxrss / 1000:.0f}"


def _run(overrides: Sequence[str], folder: str) -> list[str]:
    here = partial(run, executor="inline", quiet=True)
    kept = [item for item in overrides if item.startswith(("algorithm=", "algorithm.external", "problem="))]
    here(seeds=1, evaluations=400, output=f"{folder}/small", overrides=[*kept, "report.write=false"])
    started = _used()[0]
    runs = here(output=f"{folder}/large", overrides=[*overrides, "report.write=false"]).runs
    (ended, megabytes), search = _used(), runs.cpu_seconds.sum()
    return [f"{runs.points.mean():,.0f}", f"{search:.2f}", f"{ended - started - search:.2f}", megabytes]


def _report(folder: str) -> list[str]:
    started = _used()[0]
    with redirect_stdout(StringIO()):
        assert main(["report", f"{folder}/large"]) == 0
    ended, megabytes = _used()
    return [f"{ended - started:.1f}", megabytes]


def growth() -> str:
    """CPU seconds and peak megabytes, each study and each report in a fresh process."""
    rows = []
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        for name, overrides in STUDIES.items():
            with tempfile.TemporaryDirectory() as folder:
                running = pool.submit(_run, overrides, folder).result()
                rows.append([name, *running, *pool.submit(_report, folder).result()])
    return markdown(["", "Points in a final front", "Search", "Scoring and storing", "MB", "Report", "MB"], rows)


CASES = {"growth": growth}
