"""What a report costs, once its runs are stored."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from moealab.runner import run
from .measuring import markdown

#: A folder named here that holds `zdt/` or `irregular/` saves running that study first.
STORED = "MOEALAB_BENCHMARK_RESULTS"


def cost(study: str, rounds: int) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        folder, output = Path(os.environ.get(STORED, scratch), study), Path(scratch, "report")
        if not folder.exists():
            run(study, output=folder, quiet=True, overrides=["report.write=false"])
        costs = []
        for _ in range(rounds):
            started = time.perf_counter()
            command = [sys.executable, "-m", "moealab.runner", "report", str(folder), "--output", str(output)]
            _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
            if status:
                raise SystemExit(f"the report of {folder} failed")
            peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
            costs.append((time.perf_counter() - started, usage.ru_utime + usage.ru_stime, peak / 1e6))
        figures = [*map(statistics.median, zip(*costs, strict=True)), (output / "index.html").stat().st_size / 1e6]
    header = ["Study", "Seconds", "CPU seconds", "Peak MB", "Page MB"]
    return markdown(header, [[study, *(f"{figure:,.1f}" for figure in figures)]])


def zdt() -> str:
    """`moealab report` on the ZDT study, imports included; the median of three."""
    return cost("zdt", 3)


def irregular() -> str:
    """`moealab report` on the irregular study, imports included."""
    return cost("irregular", 1)


CASES = {"report": zdt, "report_irregular_study": irregular}
