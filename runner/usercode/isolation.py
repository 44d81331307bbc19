"""Keeps what a user's code does to its process apart from the study: in force for that code, and undone for ours."""

import platform
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from moealab.algorithms.engine.process_guard import Shield
from moealab.core.kernel_cache import cache_folder
from .process_state import State, apply, current, differences
from .streams import lending_streams

#: What a worker on the same machine takes over, as a process that the code had started would.
INHERITED = ("directory", "environment")


class Isolation:
    """The changes that one problem or algorithm has made to the process, at import or since."""

    def __init__(self) -> None:
        self._changes: State = {}
        self._path: tuple[list[str], list[str]] = [], []  # what it has put before and after the rest of `sys.path`

    def __getstate__(self) -> tuple[Any, ...]:
        return platform.node(), {name: self._changes[name] for name in INHERITED if name in self._changes}, self._path

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._changes, self._path = state[1:] if state[0] == platform.node() else ({}, ([], []))

    @contextmanager
    def entered(self) -> Iterator[None]:
        """Put the changes in force, note new ones, and undo all. What `Shield` undoes is not put in force again."""
        cache_folder()  # it is chosen once, and not by the user's environment
        ours, path, timed = current(), list(sys.path), _is_timed()
        apply(self._changes)
        theirs = current() if self._changes else ours
        sys.path[:] = [*self._path[0], *path, *self._path[1]]
        try:
            with lending_streams(), Shield():
                yield
        finally:
            if not timed and _is_timed():  # its handler is about to go, and the signal would then end the process
                signal.setitimer(signal.ITIMER_REAL, 0)
            left = current()
            for name, values in differences(theirs, left).items():
                self._changes.setdefault(name, {}).update(values)
            apply(differences(left, ours))
            first = next((place for place, entry in enumerate(sys.path) if entry in path), 0)
            before, after = ([e for e in part if e not in path] for part in (sys.path[:first], sys.path[first:]))
            self._path = list(dict.fromkeys(before)), list(dict.fromkeys(after))
            sys.path[:] = path


def _is_timed() -> bool:
    return hasattr(signal, "getitimer") and signal.getitimer(signal.ITIMER_REAL)[0] > 0
