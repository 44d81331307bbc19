"""The cache that keeps compiled kernels on disk.

numba's own cache notices a change only in the file of the function that was called, so an upgrade could leave stale
callees in use. Here each build is named after a digest of every source that it can depend on. The first process to
find one missing builds it under a lock, and the others wait and then load it.
"""

import functools
import hashlib
import os
import re
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock

LAST_BUILD = "last-build"
_ROOT = Path(__file__).parents[1]


class Overhead:
    """The CPU time that this process has spent on getting code ready, which is no part of any run's cost."""

    cpu_seconds = 0.0
    #: Called whenever a kernel has to be built.
    on_build: Callable[[], None] | None = None

    @classmethod
    @contextmanager
    def counting(cls) -> Iterator[None]:
        started, before = time.process_time(), cls.cpu_seconds
        try:
            yield
        finally:
            cls.cpu_seconds = before + time.process_time() - started


@functools.cache
def cache_folder() -> Path:
    """`MOEALAB_CACHE`, or `moealab` in the user's cache, or a temporary folder if that cannot be written."""
    usual = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "moealab"  # noqa: PTH111
    folder = Path(os.environ.get("MOEALAB_CACHE") or usual).absolute()
    try:
        (folder / "kernels").mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder / "kernels").close()
    except OSError:
        # Compiled code is executed, so the stand-in must be private.
        folder = Path(tempfile.mkdtemp(prefix="moealab-cache-"))
        (folder / "kernels").mkdir()
    return folder


def last_build() -> int:
    """A number that changes whenever any process that shares the cache starts to build a kernel."""
    marker = cache_folder() / "kernels" / LAST_BUILD
    return marker.stat().st_mtime_ns if marker.exists() else 0


def build_path(function: Any, conditions: str, other_files: Iterable[Path]) -> Path:
    """Where a build belongs, without a suffix. Its name changes with the conditions and with any source it may use."""
    digest = hashlib.sha256(conditions.encode())
    for source in sorted(set().union(*map(_imported, {Path(function.__code__.co_filename), *other_files}))):
        digest.update(_content(source))
    return cache_folder() / "kernels" / f"{function.__module__}.{function.__name__}-{digest.hexdigest()[:20]}"


@contextmanager
def building(stem: Path, product: Path) -> Iterator[None]:
    """The context in which to load or build a kernel. It holds the build's lock if `product` is still missing."""
    if not product.exists():
        with FileLock(f"{stem}.lock"):
            if not product.exists():
                stem.with_name(LAST_BUILD).touch()
                if Overhead.on_build:
                    Overhead.on_build()
                yield
                return
    yield


def pin_source(function: Any) -> None:
    """Read a kernel's sources now, as it is defined, in case they are edited or upgraded before it is built."""
    _imported(Path(function.__code__.co_filename))


@functools.cache
def _imported(source: Path) -> set[Path]:
    """A file and all that it reaches by top-level imports, `from .module import` or `from moealab.module import`."""
    found, waiting = set(), [source]
    while waiting:
        if (path := waiting.pop()) not in found and path.is_file():
            found.add(path)
            waiting += _direct_imports(path)
    return found


@functools.cache
def _direct_imports(source: Path) -> list[Path]:
    imports = re.findall(r"^from (?:(\.+)|moealab\.)([\w.]+) import", _content(source).decode(errors="replace"), re.M)
    return [
        (source.parents[len(dots) - 1] if dots else _ROOT) / f"{name.replace('.', '/')}.py" for dots, name in imports
    ]


@functools.cache
def _content(source: Path) -> bytes:
    return source.read_bytes()
