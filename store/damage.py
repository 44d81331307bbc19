"""Finds the Parquet files of a results folder that can no longer be read.

Reading every file on every command would take as long as the folder is large. So the folder lists the size and times
of each file that is known to be sound, and only the others are read through.
"""

import re
from collections.abc import Container, Iterable
from contextlib import suppress
from pathlib import Path

from moealab.core.confined_files import append_to_file, read_file, write_file
from .manifest import TABLES, committed
from .parquet import fault_of
from .schemas import schema_of

SOUND = ".sound"


def find_damage(folder: Path, thorough: Container[str] = TABLES) -> dict[str, str]:
    """What is wrong with each commit that has a missing or damaged file, by its name.

    Of the tables that are not named in `thorough`, only the footers are read.
    """
    sound, found = set[str](), {}
    with suppress(OSError):
        sound = set(read_file(folder / SOUND).decode(errors="replace").splitlines())
    # A commit whose `runs` file has gone is known only from the list.
    listed = {named[1] for line in sound if (named := re.match(r"runs/([\w.-]{1,200}\.parquet) ", line, re.ASCII))}
    for name in sorted({*committed(folder), *listed}):
        faults = [
            f"{folder / table / name} {fault}"
            for table in TABLES
            if _stamp(folder, table, name) not in sound
            and (fault := fault_of(folder / table / name, schema_of(table, False, 1).names, table in thorough))
        ]
        if faults:
            found[name] = "; ".join(faults)
    return found


def note_sound(folder: Path, names: Iterable[str], anew: bool = False) -> None:
    """Add these commits' files to the list. If that fails, they are only read once more."""
    lines = [f"{stamp}\n" for name in names for table in TABLES if (stamp := _stamp(folder, table, name))]
    with suppress(OSError):
        (write_file if anew else append_to_file)(folder / SOUND, "".join(lines).encode(errors="replace"))


def _stamp(folder: Path, table: str, name: str) -> str | None:
    try:
        found = (folder / table / name).stat()
    except OSError:
        return None
    return f"{table}/{name} {found.st_size} {found.st_mtime_ns} {found.st_ctime_ns}"
