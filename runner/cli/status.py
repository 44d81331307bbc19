"""How far a folder's study has come, whether or not a driver is at work in it."""

import time
from pathlib import Path

from rich.console import Console

from moealab.core.wording import counted
from moealab.runner.console.progress import time_left
from moealab.runner.console.terminal import plain_table
from moealab.store.damage import find_damage
from moealab.store.heartbeat import Heartbeat
from moealab.store.ids import run_id
from moealab.store.manifest import FAILURES, Manifest, committed
from moealab.store.parquet import read
from moealab.store.writer import is_in_use

#: A driver writes its pulse every second, unless it is waiting for a cluster or an inline run's function.
SECONDS_OF_SILENCE = 60
STATES = ["Done", "Running", "Failed", "Missing"]


def print_status(folder: Path, out: Console) -> None:
    """How many runs of each cell are done, running, failed and missing, and the time that is left."""
    manifest, in_use = Manifest.read(folder), is_in_use(folder)
    pulse = Heartbeat.read(folder) if in_use else None
    states = {path.stem: "Failed" for path in (folder / FAILURES).glob("*.json")}
    states |= dict.fromkeys(pulse.running if pulse else (), "Running")
    damage = find_damage(folder, thorough=["runs"])
    for name in (name for name in committed(folder) if name not in damage):
        states |= dict.fromkeys(read(folder / "runs" / name, ["run_id"])["run_id"].to_pylist(), "Done")
    rows, totals = [], dict.fromkeys(STATES, 0)
    for cell in manifest.cells:
        found = [states.get(run_id(cell.key, seed), "Missing") for seed in cell.seeds]
        rows.append([cell.problem, cell.algorithm, *(f"{found.count(state):,}" for state in STATES)])
        totals = {state: total + found.count(state) for state, total in totals.items()}
    planned = sum(totals.values())
    state = _at_work(pulse, totals["Running"]) if in_use else "complete" if totals["Done"] == planned else "not running"
    out.print(plain_table(["Problem", "Algorithm", *STATES], rows))
    for fault in damage.values():
        out.print(f"{fault}. Running the study again makes its runs anew.")
    out.print(
        f"{manifest.name}: {totals['Done']:,} of {counted(planned, 'run')} done, {totals['Failed']:,} failed; {state}."
    )


def _at_work(pulse: Heartbeat | None, running: int) -> str:
    if pulse is None:
        return "running"
    age = max(0.0, time.time() - pulse.written)
    parts = [f"running {running:,} on {counted(pulse.workers, 'worker')}"]
    if pulse.seconds_left is not None:
        parts.append(time_left(max(0.0, pulse.seconds_left - age)))
    silence = f", last heard of {age:,.0f} s ago" if age > SECONDS_OF_SILENCE else ""
    return f"{', '.join(parts)} (process {pulse.pid} on {pulse.host}{silence})"
