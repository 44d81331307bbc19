"""Writes a results folder. Only the driver does, and only while it holds the folder's lock."""

import itertools
import json
import os
import re
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from filelock import FileLock, Timeout

from ..analysis.folder import FAILURES, MANIFEST, REFERENCES, REPORT, STUDY, TABLES, Manifest, committed
from ..analysis.schemas import encode, lists, read
from ..problems import BadInput
from .jobs import Delivery

LOCK = ".lock"
EARLIER = "earlier"
#: Parquet readers pass over names that start with a dot.
SCRATCH = ".writing-"
#: The names that `Job.file` gives. No other file is ever cleared away.
BATCH_FILES = re.compile(r"x?[0-9a-f]{16}-[0-9a-f]{16}\.parquet")


class Holdings(NamedTuple):
    """What a folder holds."""

    manifest: Manifest | None
    runs: dict[str, tuple[int, bool]]  # each finished run's `record.every` and `record.front_variables`, by its id


def check_usable(folder: Path) -> None:
    """Refuse a folder that could not take results, without changing it."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise BadInput(
            f"output={folder}: cannot write in {nearest}: {error.strerror}. Choose another folder."
        ) from None
    if not os.path.lexists(folder / MANIFEST):
        for name in (*TABLES, STUDY, REPORT, FAILURES, REFERENCES, EARLIER):
            if os.path.lexists(folder / name):
                raise BadInput(f"output={folder} is not a results folder, and has a {name} of its own. Choose another.")


def holdings(folder: Path) -> Holdings:
    if not os.path.lexists(folder / MANIFEST):
        return Holdings(None, {})
    runs: dict[str, tuple[int, bool]] = {}
    for name in committed(folder):
        table = read(folder / "runs" / name, ["run_id", "record_every", "has_variables"])
        runs |= {run: (every, kept) for run, every, kept in zip(*table.to_pydict().values(), strict=True)}
    return Holdings(Manifest.read(folder), runs)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make the folder if need be, and keep other drivers out. The system frees the lock however its holder ends."""
    check_usable(folder)
    lock = FileLock(folder / LOCK)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=1)  # `is_in_use` holds it for an instant
    except Timeout:
        raise BadInput(f"output={folder}: another moealab is at work there. Wait, or choose another folder.") from None
    except OSError as error:
        raise BadInput(f"output={folder}: cannot write there: {error.strerror}. Choose another folder.") from None
    try:
        yield
    finally:
        lock.release()


def is_in_use(folder: Path) -> bool:
    """Whether a driver holds the folder."""
    try:
        with FileLock(folder / LOCK, timeout=0):
            return False
    except Timeout:
        return True
    except OSError:  # a folder that cannot be written has no driver of ours
        return False


def begin(folder: Path, manifest: Manifest, study: str, fronts: Mapping[str, np.ndarray]) -> None:
    """Write what is planned, and clear away what an interrupted driver left uncommitted."""
    _write(folder / MANIFEST, manifest.text().encode())
    if (folder / STUDY).exists() and (previous := (folder / STUDY).read_bytes()) != study.encode():
        names = (folder / EARLIER / f"study-{number}.yaml" for number in itertools.count(1))
        _write(next(path for path in names if not path.exists() or path.read_bytes() == previous), previous)
    _write(folder / STUDY, study.encode())
    for key, front in fronts.items():
        if not (path := folder / REFERENCES / f"{key}.parquet").exists():
            _write(path, encode(pa.table({"f": lists(front)})))
    counted = set(committed(folder))
    for path in folder.glob(f"*/{SCRATCH}*"):
        path.unlink()
    for path in (path for table in TABLES for path in (folder / table).glob("*.parquet")):
        if BATCH_FILES.fullmatch(path.name) and path.name not in counted:
            path.unlink()


def commit(folder: Path, delivery: Delivery) -> None:
    """Store a job's runs, all or none, and its failures."""
    for table in TABLES if delivery.tables else ():
        _write(folder / table / delivery.file, delivery.tables[table])
    if (folder / FAILURES).is_dir():
        for run_id in delivery.run_ids:
            (folder / FAILURES / f"{run_id}.json").unlink(missing_ok=True)
    for failure in delivery.failures:
        _write(folder / FAILURES / f"{failure.run_id}.json", json.dumps(failure._asdict(), indent=1).encode())


def _write(path: Path, content: bytes) -> None:
    """A file appears whole or not at all, and is on the disk before the next one, which may commit it."""
    path.parent.mkdir(exist_ok=True)
    scratch = path.with_name(SCRATCH + path.name)
    with scratch.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    scratch.replace(path)
    if os.name == "posix":
        descriptor = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
