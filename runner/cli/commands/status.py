"""`moealab status`: counts a results folder's runs by state, whether or not its study is running."""

import argparse
import time
from pathlib import Path

from moealab.runner.console.terminal import console, plain_table

HELP = "count the done, running and failed runs, and show the time left"
#: A driver writes its heartbeat every second, unless it is waiting for a cluster or for an inline run's function.
SECONDS_OF_SILENCE = 60
STATES = ["Done", "Running", "Failed", "Missing"]


def add_arguments(command: argparse.ArgumentParser) -> None:
    command.add_argument("folder", type=Path, metavar="DIR", help="a results folder")


def act(args: argparse.Namespace) -> None:
    from moealab.core.wording import counted
    from moealab.runner.console.progress import time_left
    from moealab.store.ids import run_id
    from moealab.store.manifest import FAILURES, Manifest, committed
    from moealab.store.parquet import find_damage, read
    from moealab.store.status import Heartbeat
    from moealab.store.writer import is_in_use

    folder, out = args.folder, console()
    manifest, in_use = Manifest.read(folder), is_in_use(folder)
    heartbeat = Heartbeat.read(folder) if in_use else None
    states = {path.stem: "Failed" for path in (folder / FAILURES).glob("*.json")}
    states |= dict.fromkeys(heartbeat.running if heartbeat else (), "Running")
    damage = find_damage(folder, thorough=["runs"])
    for name in (name for name in committed(folder) if name not in damage):
        states |= dict.fromkeys(read(folder / "runs" / name, ["run_id"])["run_id"].to_pylist(), "Done")

    rows, totals = [], dict.fromkeys(STATES, 0)
    for cell in manifest.cells:
        found = [states.get(run_id(cell.key, seed), "Missing") for seed in cell.seeds]
        rows.append([cell.problem, cell.algorithm, *(f"{found.count(state):,}" for state in STATES)])
        totals = {state: total + found.count(state) for state, total in totals.items()}
    out.print(plain_table(["Problem", "Algorithm", *STATES], rows))
    for fault in damage.values():
        out.print(f"{fault}. Running the study again repeats its runs.")

    planned = sum(totals.values())
    activity = "running" if in_use else "complete" if totals["Done"] == planned else "not running"
    if heartbeat is not None:
        age = max(0.0, time.time() - heartbeat.written)
        activity += f" {totals['Running']:,} on {counted(heartbeat.workers, 'worker')}"
        if heartbeat.seconds_left is not None:
            activity += f", {time_left(max(0.0, heartbeat.seconds_left - age))}"
        silence = f", last heard of {age:,.0f} s ago" if age > SECONDS_OF_SILENCE else ""
        activity += f" (process {heartbeat.pid} on {heartbeat.host}{silence})"
    counts = f"{totals['Done']:,} of {counted(planned, 'run')} done, {totals['Failed']:,} failed"
    out.print(f"{manifest.name}: {counts}; {activity}.")
