"""Writes and submits a batch script that runs a study on a Ray of its own across a Slurm allocation."""

import hashlib
import math
import re
import shlex
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from moealab.core.confined_files import check_file, files_in, read_file, write_file
from moealab.core.errors import BadInput
from .rendering import render

#: How long before the time limit the driver is told to stop. Slurm may send the signal up to a minute earlier.
WARNING_SECONDS = 90
LEAST_MINUTES = 5
#: Options of sbatch that the script sets or relies on, and what to use in their place.
RESERVED = {
    "nodes": "--nodes",
    "time": "--time",
    "cpus-per-task": "--node-cpus",
    "mem": "--node-memory",
    **dict.fromkeys(("ntasks", "ntasks-per-node", "signal", "array", "wrap")),
}


@dataclass(frozen=True)
class Allocation:
    """What to ask of Slurm. None leaves a choice to the cluster, but no `cpus` means whole nodes."""

    nodes: int
    cpus: int | None
    gigabytes: float | None
    time: str | None
    others: Sequence[str]  # options of sbatch, as name or name=value

    def options(self) -> list[str]:
        if self.time is not None and minutes(self.time) < LEAST_MINUTES:
            raise BadInput(f"--time {self.time}: must be at least {LEAST_MINUTES} minutes, to start Ray and stop it.")
        return [
            f"--nodes={self.nodes}",
            "--ntasks-per-node=1",
            f"--cpus-per-task={self.cpus}" if self.cpus else "--exclusive",
            *([f"--mem={math.ceil(self.gigabytes * 1e9 / 2**20)}M"] if self.gigabytes else []),
            *([f"--time={self.time}"] if self.time else []),
            f"--signal=B:USR1@{WARNING_SECONDS}",
            "--no-kill",
            *map(_directive, self.others),
        ]


def minutes(time: str) -> float:
    """A time limit in any of sbatch's forms, as minutes.

    >>> [minutes(time) for time in ("90", "4:30", "2:00:00", "1-2", "1-0:30")]
    [90.0, 4.5, 120.0, 1560.0, 1470.0]
    """
    if not re.fullmatch(r"([0-9]{1,5}-)?[0-9]{1,7}(:[0-9]{1,2}){0,2}", time):
        raise BadInput(f"--time {time}: must be minutes, hours:minutes:seconds or days-hours, as in 8:00:00.")
    days, _, rest = time.rpartition("-")
    parts = [float(part) for part in rest.split(":")]
    units = (60, 1, 1 / 60) if days or len(parts) == 3 else (1, 1 / 60)
    return int(days or 0) * 1440 + sum(part * unit for part, unit in zip(parts, units, strict=False))


def _directive(option: str) -> str:
    """A user's option as one word of an #SBATCH line, which sbatch splits by rules of its own."""
    name, equals, value = option.removeprefix("--").partition("=")
    if not re.fullmatch(r"[a-z][a-z-]+", name) or not value.isprintable() or {'"', "\\"} & set(value):
        raise BadInput(
            f"--sbatch {option!r}: must be a long option of sbatch, as in qos=long, with no double quote, backslash "
            "or line break."
        )
    if name in RESERVED:
        advice = f"use {RESERVED[name]}" if RESERVED[name] else "the script needs one task a node and its own signal"
        raise BadInput(f"--sbatch {option}: {advice}.")
    return f"--{name}{equals}" + (value if re.fullmatch(r"[\w.,:@%/+=-]*", value) else f'"{value}"')


@dataclass(frozen=True)
class BatchScript:
    """A study's batch script. It runs from the present folder, which every node must see, as it must this Python."""

    name: str
    overrides: Sequence[str]
    allocation: Allocation
    folder: Path  # for the script and its logs

    @property
    def path(self) -> Path:
        """The script's path. Its name is a digest of the request, so no other submission's script is overwritten."""
        asked = ascii([self.overrides, self.allocation, Path.cwd(), sys.executable])
        return self.folder.absolute() / f"job-{hashlib.sha256(asked.encode()).hexdigest()[:8]}.sh"

    def script(self) -> str:
        name = re.sub(r"[^\w.+-]+", "_", self.name, flags=re.ASCII)[:50]
        return render(
            "slurm.sh",
            options=[f"--job-name=moealab-{name}", *self.allocation.options()],
            folder=Path.cwd(),
            python=sys.executable,
            overrides=self.overrides,
            again=shlex.join(["sbatch", str(self.path)]),
        )

    def check_folder(self) -> None:
        """Refuse a link where a log may go: Slurm would write through it."""
        for path in self._logs():
            check_file(path)

    def _logs(self) -> list[Path]:
        """All files but the scripts, as `--sbatch output=` can give a log any name."""
        return [path for path in files_in(self.folder.parent, self.folder.name) if not path.match("job-*.sh")]

    def submit(self) -> str:
        """Write the script, hand it to sbatch, and return the job's id."""
        script = self.script()
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            write_file(self.path, script.encode(errors="surrogateescape"))
            for log in (path for path in self._logs() if path.lstat().st_nlink > 1):
                write_file(log, read_file(log))  # Slurm would write through a hard link too
        except OSError as error:
            raise BadInput(f"cannot write {self.path}: {error.strerror}.") from None
        # From the script's folder, so that the log lands there with no user's path in Slurm's file name patterns.
        command = ["sbatch", "--parsable", self.path.name]
        try:
            answer = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, check=False)
        except FileNotFoundError:
            raise BadInput(f"there is no sbatch on this machine. The script is {self.path}.") from None
        if answer.returncode:
            raise BadInput(f"Slurm refused {self.path}: {' '.join(answer.stderr.split())}")
        print(answer.stderr, end="", file=sys.stderr)
        return answer.stdout.strip().rpartition("\n")[2].partition(";")[0]
