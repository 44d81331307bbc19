"""Finds the modules that a user's functions import when they are called, and imports them from the right folder.

One process may run several problems that each have their own `model.py`, and a file may be edited while the process
lives. Each import must still find the version that was hashed into the run's id.
"""

import ast
import sys
from collections.abc import Iterable, Iterator
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from typing import Any

from .fingerprint import is_library


class _Finder:
    def __init__(self) -> None:
        #: The folder of each module, and the digest of the files that it came with.
        self.sources: dict[str, tuple[Path, str]] = {}

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [str(self.sources[name][0])]) if name in self.sources else None


_FINDER = _Finder()


def module_names(folder: Path, files: Iterable[Path]) -> tuple[str, ...]:
    """The names of the folder's modules and packages among these files, except those of the standard library."""
    inside = (file.relative_to(folder) for file in files if file.suffix == ".py" and file.is_relative_to(folder))
    heads = (path.with_suffix("").parts for path in inside)
    names = {name for name, *rest in heads if rest in ([], ["__init__"])}
    return tuple(sorted(names - sys.stdlib_module_names))


def import_from(folder: Path, names: Iterable[str], digest: str) -> None:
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
