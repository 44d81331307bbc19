"""Finds the Parquet files of a results folder that can no longer be read.

Reading every file on every command would be slow in a large folder. So the file `.sound` lists the size and times of
each file that is known to be intact, and only the others are read through.
"""

import re
from collections.abc import Container, Iterable
from contextlib import suppress
from pathlib import Path

from moealab.core.confined_files import append_to_file, read_file, write_file
from .manifest import TABLES, committed
from .parquet import describe_damage
from .schemas import schema_of

INTACT_LIST = ".sound"


def find_damage(folder: Path, thorough: Container[str] = TABLES) -> dict[str, str]:
    """What is wrong with each commit that has a missing or damaged file, by its name.

    Of the tables that are not named in `thorough`, only the footers are read.
    """
    intact, found = set[str](), {}
    with suppress(OSError):
        intact = set(read_file(folder / INTACT_LIST).decode(errors="replace").splitlines())
    # A commit whose `runs` file has gone is known only from the list.
    listed = {named[1] for line in intact if (named := re.match(r"runs/([\w.-]{1,200}\.parquet) ", line, re.ASCII))}
    for name in sorted({*committed(folder), *listed}):
        faults = [
            f"{folder / table / name} {fault}"
            for table in TABLES
            if _stamp(folder, table, name) not in intact
            and (fault := describe_damage(folder / table / name, schema_of(table, False, 1).names, table in thorough))
        ]
        if faults:
            found[name] = "; ".join(faults)
    return found


def note_intact(folder: Path, names: Iterable[str], anew: bool = False) -> None:
    """Add these commits' files to the list, or with `anew` replace it. If that fails, they are just read again."""
    lines = [f"{stamp}\n" for name in names for table in TABLES if (stamp := _stamp(folder, table, name))]
    with suppress(OSError):
        (write_file if anew else append_to_file)(folder / INTACT_LIST, "".join(lines).encode(errors="replace"))


def _stamp(folder: Path, table: str, name: str) -> str | None:
    try:
        found = (folder / table / name).stat()
    except OSError:
        return None
    return f"{table}/{name} {found.st_size} {found.st_mtime_ns} {found.st_ctime_ns}"
