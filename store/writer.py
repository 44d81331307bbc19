"""Writes a results folder. Only the driver does, and only while it holds the folder's lock."""

import itertools
import json
import os
import re
import tempfile
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from filelock import FileLock, Timeout

from moealab.core.confined_files import SCRATCH, check_file, check_folder, files_in, inside, read_file, write_file
from moealab.core.errors import BadInput
from .damage import find_damage, note_sound
from .failures import Failure, read_failures
from .heartbeat import HEARTBEAT
from .manifest import CHECKPOINTS, DAMAGED, FAILURES, MANIFEST, REFERENCES, REPORT, STUDY, TABLES, Manifest, committed
from .parquet import encode, fault_of, has_other_bits, read
from .schemas import BITS_PREFIX, lists

LOCK = ".lock"
EARLIER = "earlier"
#: The folders in which the driver writes. The report looks after its own.
SUBFOLDERS = (*TABLES, FAILURES, REFERENCES, EARLIER, CHECKPOINTS, DAMAGED)
#: The names that `BatchRequest.file` gives. No other file is ever cleared away.
BATCH_FILES = re.compile(r"x?[0-9a-f]{16}-[0-9a-f]{16}\.parquet")
#: The names of a run's files, with its id as their group. A checkpoint that was set aside has a suffix.
FAILURE_FILES = re.compile(r"([0-9a-f]{16})\.json")
CHECKPOINT_FILES = re.compile(r"([0-9a-f]{16})(\.[0-9a-f]{8})?")


class CannotWrite(OSError):
    """The folder took no more, most likely because its disk is full. It is left as it was after its last commit."""


@dataclass(frozen=True)
class FinishedBatch:
    """A job's runs, finished. If the pause came while it was beginning them, they are only its first seeds."""

    file: str
    run_ids: list[str] = field(default_factory=list)
    tables: dict[str, bytes] = field(default_factory=dict)  # as Parquet
    seconds: float = 0.0  # that the worker took, compiling apart

    @property
    def size(self) -> int:
        return sum(map(len, self.tables.values()))


class FolderContents(NamedTuple):
    """What a folder holds."""

    manifest: Manifest | None
    runs: dict[str, tuple[int, bool]]  # each finished run's `record.every` and `record.front_variables`, by its id
    damaged: Mapping[str, str] = {}  # what is wrong with each commit whose runs do not count, by its name
    has_lost: bool = False  # whether runs have ever been set aside, so that one that is missing may once have been done
    failed: frozenset[str] = frozenset()  # the ids of the runs that failed


def check_usable(folder: Path) -> None:
    """Refuse a folder that could not take results, or whose links would lead out of it, without changing it."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise BadInput(
            f"output={folder}: cannot write in {nearest}: {error.strerror}. Choose another folder."
        ) from None
    if not os.path.lexists(folder / MANIFEST):
        for name in (*SUBFOLDERS, STUDY, REPORT):
            if os.path.lexists(folder / name):
                raise BadInput(f"output={folder} is not a results folder, and has a {name} of its own. Choose another.")
    for name in (*SUBFOLDERS, REPORT):
        check_folder(folder / name)
    for name in (MANIFEST, STUDY):
        check_file(folder / name)
    _check_lock(folder / LOCK)


def _check_lock(path: Path) -> None:
    """Taking a lock may empty its file. That of a copy made with hard links is empty already."""
    check_file(path)
    with suppress(FileNotFoundError):
        if (found := path.lstat()).st_nlink > 1 and found.st_size:
            raise BadInput(f"{path} is a hard link to another file, which locking could empty. Remove the link.")


def read_contents(folder: Path) -> FolderContents:
    if not os.path.lexists(folder / MANIFEST):
        return FolderContents(None, {})
    runs: dict[str, tuple[int, bool]] = {}
    manifest, damaged = Manifest.read(folder), find_damage(folder)
    failed = frozenset(failure["run_id"] for failure in read_failures(folder))
    for name in (name for name in committed(folder) if name not in damaged):
        table = read(folder / "runs" / name, ["run_id", "record_every", "has_variables"])
        runs |= {run: (every, kept) for run, every, kept in zip(*table.to_pydict().values(), strict=True)}
    return FolderContents(manifest, runs, damaged, bool(damaged) or (folder / DAMAGED).is_dir(), failed)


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
        with suppress(OSError):
            (folder / HEARTBEAT).unlink()
        yield
    finally:
        with suppress(OSError):
            (folder / HEARTBEAT).unlink()
        lock.release()


def is_in_use(folder: Path) -> bool:
    """Whether a driver holds the folder."""
    if not os.path.lexists(folder / LOCK):
        return False
    try:
        _check_lock(folder / LOCK)
        with FileLock(folder / LOCK, timeout=0):
            return False
    except Timeout:
        return True
    except (OSError, BadInput):  # a folder that cannot be written or locked has no driver of ours
        return False


def set_aside(folder: Path, damaged: Mapping[str, str]) -> None:
    """Move the files of damaged commits out of the tables. The rest are then known to be sound."""
    for name, table in itertools.product(damaged, reversed(TABLES)):
        if os.path.lexists(path := inside(folder, table, name)):
            places = (inside(folder, DAMAGED, f"{table}-{number}-{name}") for number in itertools.count(1))
            move(path, next(place for place in places if not os.path.lexists(place)))
    note_sound(folder, committed(folder), anew=True)


def begin(folder: Path, manifest: Manifest, study: str | None, fronts: Mapping[str, np.ndarray]) -> None:
    """Clear away what an interrupted driver left uncommitted, and write what is planned. None keeps the last study."""
    counted = set(committed(folder))
    for path in folder.glob(f"{SCRATCH}*"):
        with suppress(OSError):
            path.unlink()
    for name in SUBFOLDERS:
        for path in files_in(folder, name):
            is_uncommitted = name in TABLES and BATCH_FILES.fullmatch(path.name) and path.name not in counted
            if is_uncommitted or path.name.startswith(SCRATCH):
                path.unlink()
    write(folder / MANIFEST, manifest.text().encode())
    if manifest.format > 1:
        _retype_bits(folder, counted, manifest.widens_bits)
    if study is not None:
        if (folder / STUDY).exists() and (previous := read_file(folder / STUDY)) != study.encode():
            names = (inside(folder, EARLIER, f"study-{number}.yaml") for number in itertools.count(1))
            write(next(path for path in names if not os.path.lexists(path) or _holds(path, previous)), previous)
        write(folder / STUDY, study.encode())
    for key, front in fronts.items():
        if fault_of(path := inside(folder, REFERENCES, f"{key}.parquet"), ["f"]):
            write(path, encode(pa.table({"f": lists(front)})))


def _retype_bits(folder: Path, commits: Collection[str], widen: bool) -> None:
    """Store the same bits again in the other type, when a folder has gained or lost its real variables.

    Files are widened in the order of their names and narrowed in the reverse order. So wherever earlier drivers were
    stopped, the wide files sort first, and the commit whose turn comes last tells whether any work is left.
    """

    def unlike(name: str) -> list[Path]:
        paths = (inside(folder, table, name) for table in ("fronts", "archives"))
        return [path for path in paths if has_other_bits(path, widen)]

    names = sorted((name for name in commits if name.startswith(BITS_PREFIX)), reverse=not widen)
    if names and unlike(names[-1]):
        for name in names:
            for path in unlike(name):
                write(path, encode(read(path), widen))


def _holds(path: Path, content: bytes) -> bool:
    with suppress(OSError):
        return read_file(path) == content
    return False


def commit(folder: Path, delivery: FinishedBatch) -> None:
    """Store some runs, all or none."""
    try:
        for table in TABLES:
            write(inside(folder, table, delivery.file), delivery.tables[table])
    except CannotWrite:
        if not (folder / "runs" / delivery.file).exists():
            for table in TABLES:
                with suppress(OSError):
                    inside(folder, table, delivery.file).unlink()
        raise
    note_sound(folder, [delivery.file])
    remove_leftovers(folder, delivery.run_ids)


def remove_leftovers(folder: Path, run_ids: Collection[str]) -> None:
    """Remove the failures and checkpoints of runs that are stored. An id comes from a table, and is never a path."""
    stored = set(run_ids)
    for name, pattern in ((FAILURES, FAILURE_FILES), (CHECKPOINTS, CHECKPOINT_FILES)):
        for path in files_in(folder, name):
            if (named := pattern.fullmatch(path.name)) and named[1] in stored:
                path.unlink(missing_ok=True)


def record_failure(folder: Path, failure: Failure) -> None:
    write(inside(folder, FAILURES, f"{failure.run_id}.json"), json.dumps(failure._asdict(), indent=1).encode())


def write(path: Path, content: bytes) -> None:
    """A file appears whole or not at all, and is on the disk before the next one, which may commit it."""
    with _writing(path):
        write_file(path, content, durable=True)


def move(path: Path, place: Path) -> None:
    with _writing(place):
        path.rename(place)


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        path.parent.mkdir(exist_ok=True)
        yield
    except OSError as error:
        raise CannotWrite(
            f"cannot write {path}: {error.strerror}. What was stored before is sound, and the same command carries on "
            "once the folder can be written."
        ) from error
