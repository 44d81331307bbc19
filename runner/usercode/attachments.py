"""The files that a user's code needs while it runs, and how they reach a worker that has no shared disk.

A worker that finds them in their usual place uses them there. Any other unpacks copies, and the paths that the code
holds are turned to those as it is unpickled.
"""

import ast
import hashlib
import io
import itertools
import os
import pickle
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Any, NamedTuple, Self

import cloudpickle

from moealab.cluster.remote_paths import remote_path
from moealab.core.errors import BadInput
from moealab.core.kernel_cache import cache_folder
from .late_imports import names_of, take_from

MOST_FILES = 10_000
MOST_BYTES = 1_000_000_000


def listed(entries: Sequence[Path]) -> dict[Path, dict[Path, str]]:
    """For each file or folder that the user lists, the files that it stands for, with digests of their content."""
    for entry in entries:
        if not entry.exists():
            raise BadInput(f"Problem(files=...): there is no {entry}.")
    found = {entry: sorted(itertools.islice(_below(entry), MOST_FILES + 1)) for entry in entries}
    files = set().union(*found.values())
    try:
        if len(files) > MOST_FILES or sum(file.stat().st_size for file in files) > MOST_BYTES:
            raise BadInput(f"Problem(files=...): the limits are {MOST_FILES:,} files and {MOST_BYTES:,} bytes in all.")
        return {entry: {file: _digest(file) for file in below} for entry, below in found.items()}
    except OSError as error:
        raise BadInput(f"Problem(files=...): cannot read {error.filename}: {error.strerror}.") from None


def imported_beside(file: Path) -> list[Path]:
    """The modules and packages beside a file that it imports anywhere, even inside a function or through another."""
    found, waiting = {file}, [file]
    while waiting:
        # A checkout of moealab may well stand beside the file.
        for name in set(_imported_names(waiting.pop())) - {"moealab"}:
            module, package = file.with_name(f"{name}.py"), file.with_name(name)
            new = {module} if module.is_file() else set(package.rglob("*.py"))
            waiting += new - found
            found |= new
    return sorted(found - {file})


class Lodging(NamedTuple):
    """Where the code is at home in this process."""

    folder: Path  # in which its imports look
    working: Path | None  # where its relative paths start, if it reads files
    modules: tuple[str, ...]  # those in the folder that it may yet import
    digest: str  # of its files

    def enter(self) -> None:
        take_from(self.folder, self.modules, self.digest)
        if str(self.folder) not in sys.path:
            sys.path.append(str(self.folder))
        if self.working and self.working.is_dir():
            os.chdir(self.working)


@dataclass(frozen=True)
class Attachments:
    home: Lodging
    entries: tuple[Path, ...]  # the files and folders that the user listed
    files: dict[Path, str]  # those files and the neighbouring modules, with their digests

    @classmethod
    def of(cls, folder: Path, data: dict[Path, dict[Path, str]], modules: Iterable[Path]) -> Self:
        """That of code in `folder`, with what `listed` found and the modules that it may yet import."""
        files = {module: _digest(module) for module in modules}
        for found in data.values():
            files |= found
        digest = hashlib.sha256("".join(files.values()).encode()).hexdigest()
        return cls(Lodging(folder, Path.cwd() if data else None, names_of(folder, files), digest), tuple(data), files)

    def is_at_hand(self) -> bool:
        """Whether this machine has the same files in the same places."""
        try:
            return all(_digest(file) == digest for file, digest in self.files.items())
        except OSError:
            return False

    def covers(self, text: str) -> bool:
        """Whether this is a path that leads to the listed files."""
        if not (self.entries and text.startswith(os.sep)):
            return False
        path = Path(os.path.normpath(text))
        is_parent = path != path.parent and any(entry.parent == path for entry in self.entries)
        return is_parent or any(
            path.is_relative_to(top) for top in (self.home.folder, *self.entries) if top != top.parent
        )


class Laden(NamedTuple):
    """An object to be pickled with its luggage. What is unpickled is the object and its `Lodging`."""

    content: Any
    luggage: Attachments

    def __reduce__(self) -> tuple[Any, ...]:
        packed, copies = io.BytesIO(), {}
        _Packer(packed, self.luggage).dump(self.content)
        for file, digest in self.luggage.files.items():
            copies[file] = file.read_bytes(), os.access(file, os.X_OK)
            if hashlib.sha256(copies[file][0]).hexdigest() != digest:
                raise BadInput(f"{file} has changed since the command began")
        return _open, (packed.getvalue(), self.luggage, copies)


class _Packer(cloudpickle.Pickler):
    def __init__(self, file: io.BytesIO, luggage: Attachments) -> None:
        super().__init__(file)
        self._luggage = luggage

    def persistent_id(self, value: Any) -> tuple[bytes, bool] | None:
        if (type(value) is str or isinstance(value, PurePath)) and self._luggage.covers(str(value)):
            return os.fsencode(value), isinstance(value, PurePath)
        return None


class _Unpacker(pickle.Unpickler):
    def __init__(self, packed: bytes, root: Path | None) -> None:
        super().__init__(io.BytesIO(packed))
        self._root = root

    def persistent_load(self, saved: tuple[bytes, bool]) -> str | Path:
        text, is_path = os.fsdecode(saved[0]), saved[1]
        if self._root:
            text = str(self._root / remote_path(Path(text))) + os.sep * text.endswith(os.sep)
        return Path(text) if is_path else text


def _open(packed: bytes, luggage: Attachments, copies: dict[Path, tuple[bytes, bool]]) -> tuple[Any, Lodging]:
    root, lodging = None, luggage.home
    if not luggage.is_at_hand():
        root = _unpacked(luggage, copies)
        working = lodging.working and root / remote_path(lodging.working)
        lodging = lodging._replace(folder=root / remote_path(lodging.folder), working=working)
    lodging.enter()  # an object may read its files as it is rebuilt
    return _Unpacker(packed, root).load(), lodging


def _unpacked(luggage: Attachments, copies: dict[Path, tuple[bytes, bool]]) -> Path:
    """The folder of the copies, which a machine's workers share. It appears whole or not at all."""
    root = cache_folder() / "files" / hashlib.sha256(os.fsencode(repr(luggage))).hexdigest()[:20]
    if not root.is_dir():
        root.parent.mkdir(exist_ok=True)
        draft = Path(tempfile.mkdtemp(dir=root.parent))
        for folder in filter(None, (luggage.home.folder, luggage.home.working)):
            (draft / remote_path(folder)).mkdir(parents=True, exist_ok=True)
        for file, (content, is_program) in copies.items():
            copy = draft / remote_path(file)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)
            copy.chmod(0o700 if is_program else 0o600)
        try:
            draft.rename(root)
        except OSError:  # another worker was quicker
            shutil.rmtree(draft)
    return root


def _below(entry: Path) -> Iterator[Path]:
    if not entry.is_dir():
        yield entry
    for folder, subfolders, names in os.walk(entry):
        subfolders[:] = [name for name in subfolders if name != "__pycache__" and not name.startswith(".")]
        yield from (file for name in names if not name.startswith(".") and (file := Path(folder, name)).is_file())


def _digest(file: Path) -> str:
    with file.open("rb") as opened:
        return hashlib.file_digest(opened, "sha256").hexdigest()


def _imported_names(file: Path) -> Iterator[str]:
    try:
        nodes = ast.walk(ast.parse(file.read_bytes()))
    except (OSError, SyntaxError, ValueError):  # if it is ever imported, that will say so
        return
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module.partition(".")[0]
