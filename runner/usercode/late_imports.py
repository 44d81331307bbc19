"""Makes an import inside a user's function find the module beside that user's file, as it was digested.

One process may work for several problems that each have their own `model.py`, and may outlive an edit of one.
"""

import sys
from collections.abc import Iterable
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from typing import Any

from .fingerprint import is_library


class _Finder:
    def __init__(self) -> None:
        #: The folder of each module, and the digest of the files that it came with.
        self.homes: dict[str, tuple[Path, str]] = {}

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [str(self.homes[name][0])]) if name in self.homes else None


_FINDER = _Finder()


def names_of(folder: Path, files: Iterable[Path]) -> tuple[str, ...]:
    """The modules and packages of the folder among these files. None hides one of Python's own."""
    inside = (file.relative_to(folder) for file in files if file.suffix == ".py" and file.is_relative_to(folder))
    heads = (path.with_suffix("").parts for path in inside)
    names = {name for name, *rest in heads if rest in ([], ["__init__"])}
    return tuple(sorted(names - sys.stdlib_module_names))


def take_from(folder: Path, names: Iterable[str], digest: str) -> None:
    """From now on these modules come from the folder. Those imported from elsewhere, or before an edit, are dropped."""
    for name in names:
        if _FINDER.homes.get(name) == (folder, digest) or is_library(name):
            continue
        if _FINDER not in sys.meta_path:
            sys.meta_path.insert(0, _FINDER)
        _FINDER.homes[name] = folder, digest
        for loaded in [loaded for loaded in sys.modules if loaded.partition(".")[0] == name]:
            del sys.modules[loaded]
