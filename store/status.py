"""The files that `moealab status` reads beside the tables: the driver's heartbeat, and the records of failed runs."""

import json
import os
import platform
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Self

from moealab.core.confined_files import write_file
from moealab.core.errors import BadInput
from .json_files import MALFORMED, read_json, reason, typed
from .manifest import FAILURES

HEARTBEAT = ".pulse.json"


@dataclass(frozen=True)
class Heartbeat:
    running: list[str]  # the ids of the runs that are with a worker, or finished and about to be stored
    workers: int
    seconds_left: float | None
    written: float  # seconds since 1970
    host: str
    pid: int

    @classmethod
    def read(cls, folder: Path) -> Self | None:
        try:
            return typed(read_json(folder / HEARTBEAT), cls)
        except MALFORMED:
            return None


def write_heartbeat(folder: Path, running: list[str], workers: int, seconds_left: float | None) -> None:
    heartbeat = Heartbeat(running, workers, seconds_left, time.time(), platform.node(), os.getpid())
    with suppress(OSError):  # no result depends on it
        write_file(folder / HEARTBEAT, json.dumps(vars(heartbeat)).encode())


class Failure(NamedTuple):
    run_id: str
    algorithm: str
    problem: str
    seed: int
    error: str
    traceback: str


def read_failures(folder: Path) -> list[dict[str, Any]]:
    """The record of each failed run, with at least the fields of `Failure`."""
    records = []
    for path in sorted((folder / FAILURES).glob("[!.]*.json")):
        try:
            record = typed(read_json(path), Failure.__annotations__)
        except FileNotFoundError:  # a driver has just stored the run
            continue
        except MALFORMED as error:
            raise BadInput(
                f"{path} cannot be read as the record of a failed run: {reason(error)}. Move it out of the folder."
            ) from None
        # An error's text may quote a file name that is not valid Unicode, which no table can hold.
        texts = {key: record[key].encode(errors="replace").decode() for key in Failure._fields if key != "seed"}
        records.append(record | texts)
    return records
