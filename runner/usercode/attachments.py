"""Attachments: the data files and modules that a user's code needs, and how they reach a worker with no shared disk.

A worker that has the same files in the same places uses them there. Any other worker writes copies into its cache,
and the paths that the code holds are redirected to those copies while it is unpickled.

A module that a function imports when it is called must be the version that was hashed, even if the process runs
several problems that each have their own `model.py`, or if the file has been edited since.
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
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path, PurePath
from typing import Any, NamedTuple, Self

from moealab.cluster.remote_paths import remote_path
from moealab.core.errors import BadInput
from moealab.core.kernel_cache import cache_folder
from moealab.core.pickling import CodePickler
from .fingerprint import is_library

MOST_FILES = 10_000
MOST_BYTES = 1_000_000_000
#: Each attachment's content, and whether it is executable.
Copies = dict[Path, tuple[bytes, bool]]


def digest_files(entries: Sequence[Path]) -> dict[Path, dict[Path, str]]:
    """For each file or folder in `Problem(files=...)`, the files that it contains, with digests of their content."""
    for entry in entries:
        if not entry.exists():
            raise BadInput(f"Problem(files=...): there is no {entry}.")
    found = {entry: sorted(itertools.islice(_files_under(entry), MOST_FILES + 1)) for entry in entries}
    files = set().union(*found.values())
    try:
        if len(files) > MOST_FILES or sum(file.stat().st_size for file in files) > MOST_BYTES:
            raise BadInput(f"Problem(files=...): the limits are {MOST_FILES:,} files and {MOST_BYTES:,} bytes in all.")
        return {entry: {file: _digest(file) for file in below} for entry, below in found.items()}
    except OSError as error:
        raise BadInput(f"Problem(files=...): cannot read {error.filename}: {error.strerror}.") from None


class CodeLocation(NamedTuple):
    """Where a user's code finds its modules and data in this process."""

    folder: Path  # where its imports look
    working: Path | None  # its working directory, if it reads files
    modules: tuple[str, ...]  # the modules in the folder that its functions may import
    digest: str  # of its attachments

    def enter(self) -> None:
        _import_from(self.folder, self.modules, self.digest)
        if str(self.folder) not in sys.path:
            sys.path.append(str(self.folder))
        if self.working and self.working.is_dir():
            os.chdir(self.working)


@dataclass(frozen=True)
class Attachments:
    location: CodeLocation
    entries: tuple[Path, ...]  # the files and folders that the user listed
    files: dict[Path, str]  # those files and the sibling modules, with their digests

    @classmethod
    def of(cls, folder: Path, data: dict[Path, dict[Path, str]], modules: Iterable[Path]) -> Self:
        """The attachments of code in `folder`: the `data` from `digest_files`, and the modules that it may import."""
        files = {module: _digest(module) for module in modules}
        for found in data.values():
            files |= found
        digest = hashlib.sha256("".join(files.values()).encode()).hexdigest()
        location = CodeLocation(folder, Path.cwd() if data else None, _module_names(folder, files), digest)
        return cls(location, tuple(data), files)

    def are_in_place(self) -> bool:
        """Whether this machine has the same files in the same places."""
        try:
            return all(_digest(file) == digest for file, digest in self.files.items())
        except OSError:
            return False

    def covers(self, text: str) -> bool:
        """Whether a string is an absolute path to or among the listed files, and so must be redirected to copies."""
        if not (self.entries and text.startswith(os.sep)):
            return False
        path = Path(os.path.normpath(text))
        is_parent = path != path.parent and any(entry.parent == path for entry in self.entries)
        tops = self.location.folder, *self.entries
        return is_parent or any(path.is_relative_to(top) for top in tops if top != top.parent)


class WithAttachments(NamedTuple):
    """Pickles an object with copies of its attachments. Unpickling gives the object and its `CodeLocation`."""

    content: Any
    attachments: Attachments

    def __reduce__(self) -> tuple[Any, ...]:
        packed, copies = io.BytesIO(), {}
        _PathPickler(packed, self.attachments).dump(self.content)
        for file, digest in self.attachments.files.items():
            copies[file] = file.read_bytes(), os.access(file, os.X_OK)
            if hashlib.sha256(copies[file][0]).hexdigest() != digest:
                raise BadInput(f"{file} has changed since the command began")
        return _unpickle, (packed.getvalue(), self.attachments, copies)


class _PathPickler(CodePickler):
    def __init__(self, file: io.BytesIO, attachments: Attachments) -> None:
        super().__init__(file)
        self._attachments = attachments

    def persistent_id(self, value: Any) -> tuple[bytes, bool] | None:
        if (type(value) is str or isinstance(value, PurePath)) and self._attachments.covers(str(value)):
            return os.fsencode(value), isinstance(value, PurePath)
        return None


class _PathUnpickler(pickle.Unpickler):
    def __init__(self, packed: bytes, root: Path | None) -> None:
        super().__init__(io.BytesIO(packed))
        self._root = root

    def persistent_load(self, saved: tuple[bytes, bool]) -> str | Path:
        text, is_path = os.fsdecode(saved[0]), saved[1]
        if self._root:
            text = str(self._root / remote_path(Path(text))) + os.sep * text.endswith(os.sep)
        return Path(text) if is_path else text


def _unpickle(packed: bytes, attachments: Attachments, copies: Copies) -> tuple[Any, CodeLocation]:
    root, location = None, attachments.location
    if not attachments.are_in_place():
        root = _write_copies(attachments, copies)
        working = location.working and root / remote_path(location.working)
        location = location._replace(folder=root / remote_path(location.folder), working=working)
    location.enter()  # an object may read its files as it is rebuilt
    return _PathUnpickler(packed, root).load(), location


def _write_copies(attachments: Attachments, copies: Copies) -> Path:
    """Write the copies into a folder that a machine's workers share, and return it. It appears whole or not at all."""
    root = cache_folder() / "files" / hashlib.sha256(os.fsencode(repr(attachments))).hexdigest()[:20]
    if not root.is_dir():
        root.parent.mkdir(exist_ok=True)
        draft = Path(tempfile.mkdtemp(dir=root.parent))
        for folder in filter(None, (attachments.location.folder, attachments.location.working)):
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


def _files_under(entry: Path) -> Iterator[Path]:
    if not entry.is_dir():
        yield entry
    for folder, subfolders, names in os.walk(entry):
        subfolders[:] = [name for name in subfolders if name != "__pycache__" and not name.startswith(".")]
        yield from (file for name in names if not name.startswith(".") and (file := Path(folder, name)).is_file())


def _digest(file: Path) -> str:
    with file.open("rb") as opened:
        return hashlib.file_digest(opened, "sha256").hexdigest()


class _Finder:
    def __init__(self) -> None:
        #: The folder of each module, and the digest of the files that it came with.
        self.sources: dict[str, tuple[Path, str]] = {}

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [str(self.sources[name][0])]) if name in self.sources else None


_FINDER = _Finder()


def _module_names(folder: Path, files: Iterable[Path]) -> tuple[str, ...]:
    """The names of the folder's modules and packages among these files, except those of the standard library."""
    inside = (file.relative_to(folder) for file in files if file.suffix == ".py" and file.is_relative_to(folder))
    heads = (path.with_suffix("").parts for path in inside)
    names = {name for name, *rest in heads if rest in ([], ["__init__"])}
    return tuple(sorted(names - sys.stdlib_module_names))


def _import_from(folder: Path, names: Iterable[str], digest: str) -> None:
    """Import these modules from the folder from now on. Forget any that were imported elsewhere or before an edit."""
    for name in names:
        if _FINDER.sources.get(name) == (folder, digest) or is_library(name):
            continue
        if _FINDER not in sys.meta_path:
            sys.meta_path.insert(0, _FINDER)
        _FINDER.sources[name] = folder, digest
        for loaded in [loaded for loaded in sys.modules if loaded.partition(".")[0] == name]:
            del sys.modules[loaded]


def imported_siblings(file: Path) -> list[Path]:
    """The files in a file's folder that it imports, whether at the top, inside a function or through one another."""
    found, waiting = {file}, [file]
    while waiting:
        # A checkout of moealab may well stand beside the file.
        for name in set(_imported_names(waiting.pop())) - {"moealab"}:
            module, package = file.with_name(f"{name}.py"), file.with_name(name)
            new = {module} if module.is_file() else set(package.rglob("*.py"))
            waiting += new - found
            found |= new
    return sorted(found - {file})


def _imported_names(file: Path) -> Iterator[str]:
    try:
        nodes = ast.walk(ast.parse(file.read_bytes()))
    except (OSError, SyntaxError, ValueError):  # the error is reported if the file is ever imported
        return
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module.partition(".")[0]
