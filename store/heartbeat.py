"""The heartbeat: a small file that a running driver keeps up to date in its results folder, for `moealab status`."""

import json
import os
import platform
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from moealab.core.confined_files import write_file
from .json_files import MALFORMED, read_json, typed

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
