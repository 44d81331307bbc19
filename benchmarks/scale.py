"""What the driver costs, and how far it goes."""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from unittest.mock import patch

from moealab.cluster.local import local_ray
from moealab.runner import run
from moealab.runner.execution.dispatcher import Dispatcher
from moealab.runner.execution.scheduler import Scheduler
from moealab.store.writer import CommitBuffer
from .measuring import markdown

TINY = "run algorithm=moead algorithm.population=10 algorithm.neighbours=3 report.write=false output=out"
#: Each is 100,000 runs.
SHAPES = {
    "5 cells of 20,000 seeds": "problem=glob(zdt*) evaluations=30 seeds=20000",
    "2,000 cells of 50 seeds": "problem=glob(zdt*) evaluations=30 algorithm.stream=range(400) seeds=50",
}
#: A command, and then what its own process has used.
WATCHED = """
import json, re, sys
from moealab.runner.cli import main
status = main()
peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024
print(json.dumps({"peak": peak, "ray": "ray" in sys.modules}))
sys.exit(status)
"""


def seconds_of(*overrides: str, **keys: Any) -> float:
    """The wall time of a study without its report, on the Ray to which this process is connected."""
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        run(**keys, output=folder, quiet=True, overrides=["report.write=false", *overrides])
        return time.perf_counter() - started


def two_workers(seeds: int = 100, rounds: int = 3) -> str:
    """`study=zdt seeds=100` without its report, on a Ray that has started: median wall time."""
    with local_ray(2, {}):
        seconds_of(study="zdt", seeds=10, workers=2, batch_size=1)  # both workers load the kernels
        times = [[seconds_of(study="zdt", seeds=seeds, workers=count) for count in (1, 2)] for _ in range(rounds)]
    one, two = map(statistics.median, zip(*times, strict=True))
    return markdown(["One worker, s", "Two workers, s", "Ratio"], [[f"{one:.1f}", f"{two:.1f}", f"{one / two:.2f}"]])


def watched(folder: str, line: str) -> dict[str, Any]:
    started = time.perf_counter()
    arguments = [sys.executable, "-c", WATCHED, *line.split()]
    printed = subprocess.run(arguments, cwd=folder, check=True, capture_output=True, text=True).stdout
    return {"seconds": time.perf_counter() - started, **json.loads(printed.splitlines()[-1])}


def many_runs(shapes: dict[str, str] = SHAPES) -> str:
    """100,000 runs of MOEA/D with N = 10 and 30 evaluations, no report: wall time of each whole command."""
    rows = []
    for shape, keys in shapes.items():
        with tempfile.TemporaryDirectory() as folder:
            plan, first, again = (watched(folder, f"{TINY} {keys} {flag}") for flag in ("--dry-run", "", ""))
            files = sum(path.is_file() for path in Path(folder).rglob("*"))
        times = [f"{command['seconds']:.1f}" for command in (plan, first, again)]
        rows.append([shape, *times, "yes" if again["ray"] else "no", f"{first['peak'] / 1e6:.0f}", f"{files:,}"])
    return markdown(["", "Plan, s", "Run, s", "Rerun, s", "Ray in the rerun", "Driver's peak, MB", "Files"], rows)


@contextmanager
def metered() -> Iterator[Counter[str]]:
    """Sums the driver's CPU time in all its threads, its waits for the disk, and the batches with their seconds."""
    sums: Any = Counter()

    def timed(method: Callable[..., Any], name: str, clock: Callable[[], float]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            started = clock()
            result = method(*arguments)
            sums[name] += clock() - started
            return result

        return call

    def finished(scheduler: Scheduler, group: Any, runs: int, seconds: float, size: int) -> None:
        sums.update(batches=1, runs=runs, work=seconds, bytes=size)
        plainly(scheduler, group, runs, seconds, size)

    plainly = Scheduler.finished
    with (
        patch.object(Dispatcher, "run", timed(Dispatcher.run, "cpu", time.process_time)),
        patch.object(
            CommitBuffer, "commit", timed(CommitBuffer.commit, "disk", lambda: time.perf_counter() - time.thread_time())
        ),
        patch.object(Scheduler, "finished", finished),
    ):
        yield sums


def driver_cost(scale: int = 10) -> str:
    """The driver's time for a batch on Ray with one worker, and the workers that would keep it busy all the time."""
    zdt = {"algorithm": "moead", "problem": "zdt1", "workers": 1}
    studies: dict[str, tuple[list[str], dict[str, Any]]] = {
        "one tiny run a batch": ([], {"seeds": 100 * scale, "evaluations": 100, "batch_size": 1}),
        "ZDT1, every generation kept": ([], {"seeds": 100 * scale}),
        "ZDT1, record.every=0": (["record.every=0"], {"seeds": 100 * scale}),
    }
    rows = []
    with local_ray(1, {}):
        seconds_of(**zdt, seeds=1)
        for name, (overrides, keys) in studies.items():
            with metered() as sums:
                seconds_of(*overrides, **zdt, **keys)
            each = {key: total / sums["batches"] for key, total in sums.items()}
            times = [f"{1000 * each[key]:,.1f}" for key in ("work", "cpu", "disk")]
            fed = each["work"] / (each["cpu"] + each["disk"])
            rows.append([name, f"{each['runs']:.0f}", f"{each['bytes'] / 1e6:.2f}", *times, f"{fed:,.0f}"])
    return markdown(["", "Runs", "MB", "Worker, ms", "Driver's CPU, ms", "Disk, ms", "Cores fed"], rows)


CASES = {"two_workers": two_workers, "driver_cost": driver_cost, "many_runs_study": many_runs}
