"""Isolates the changes that a user's code makes to its process, such as a new working directory or a closed stream.

The changes are in force whenever that code runs, and are undone while moealab's own code runs.
"""

import functools
import gc
import locale
import logging
import operator
import os
import platform
import signal
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple, Self

import numpy as np

from moealab.algorithms.engine.process_guard import ProcessGuard
from moealab.core.kernel_cache import cache_folder

#: Values by the name of a process setting, and then by key. In a set of changes, None removes a key.
State = dict[str, dict[Any, Any]]
#: The settings that a worker on the same machine inherits, as a child process of the user's code would.
INHERITED = ("directory", "environment")
_DESCRIPTORS = {"stdout": 1, "stderr": 2}
_SIGNALS = tuple(signal.Signals)


class ProcessSetting(NamedTuple):
    """One part of a process's state, as a mapping that is read whole and written one key at a time."""

    read: Callable[[], Mapping[Any, Any]]
    write: Callable[[Any, Any], object]
    #: The values before its library is imported, for code that both imports and configures it.
    defaults: Callable[[], Mapping[Any, Any]] = dict


def _single(read: Callable[[], Any], write: Callable[[Any], object]) -> ProcessSetting:
    return ProcessSetting(lambda: {"": read()}, lambda _, value: write(value))


def _directory() -> str | None:
    try:
        return os.getcwd()  # noqa: PTH109
    except OSError:  # it has been deleted
        return None


def _set_variable(name: str, value: str | None) -> None:
    if value is None:
        del os.environ[name]
    else:
        os.environ[name] = value


def _logging() -> dict[str, Any]:
    root = logging.getLogger()
    return {"level": root.level, "handlers": tuple(root.handlers), "disable": root.manager.disable}


def _set_logging(key: str, value: Any) -> None:
    root = logging.getLogger()
    if key == "handlers":
        root.handlers = list(value)
    else:
        (root.setLevel if key == "level" else logging.disable)(value)


def _set_collector(key: str, value: Any) -> None:
    if key == "debug":
        gc.set_debug(value)
    else:
        (gc.enable if value else gc.disable)()


def _rc(name: str) -> dict[str, Any]:
    """matplotlib's parameters, without the backend, on which none of our figures depends."""
    params = getattr(sys.modules.get("matplotlib"), name, {})
    return {key: value for key, value in dict.items(params) if key != "backend"}


def _pandas_options(are_defaults: bool) -> dict[str, Any]:
    """The values or the defaults of all of pandas's options. pandas has no public way to list them."""
    config = sys.modules.get("pandas._config.config")
    known, values = (getattr(config, name, {}) for name in ("_registered_options", "_global_config"))
    return {
        key: option.defval if are_defaults else functools.reduce(operator.getitem, key.split("."), values)
        for key, option in known.items()
        if values
    }


def _set_pandas_option(key: str, value: Any) -> None:
    with warnings.catch_warnings(action="ignore"):  # it may be deprecated
        sys.modules["pandas"].set_option(key, value)


PROCESS_SETTINGS = {
    "directory": _single(_directory, os.chdir),
    "environment": ProcessSetting(lambda: dict(os.environ), _set_variable),
    "locale": _single(lambda: locale.setlocale(locale.LC_ALL), lambda name: locale.setlocale(locale.LC_ALL, name)),
    "recursion": _single(sys.getrecursionlimit, sys.setrecursionlimit),
    "signals": ProcessSetting(lambda: {number: signal.getsignal(number) for number in _SIGNALS}, signal.signal),
    "logging": ProcessSetting(_logging, _set_logging),
    "collector": ProcessSetting(lambda: {"enabled": gc.isenabled(), "debug": gc.get_debug()}, _set_collector),
    "printing": ProcessSetting(np.get_printoptions, lambda key, value: np.set_printoptions(**{key: value})),
    "matplotlib": ProcessSetting(
        lambda: _rc("rcParams"),
        lambda key, value: dict.__setitem__(sys.modules["matplotlib"].rcParams, key, value),
        lambda: _rc("rcParamsOrig"),
    ),
    "pandas": ProcessSetting(lambda: _pandas_options(False), _set_pandas_option, lambda: _pandas_options(True)),
}


def _current_state() -> State:
    return {name: dict(setting.read()) for name, setting in PROCESS_SETTINGS.items()}


def _differences(start: State, end: State) -> State:
    """The changes that bring a process from `start` to `end`."""
    found = {}
    for name, setting in PROCESS_SETTINGS.items():
        if start[name] != end[name]:
            old, new = start[name] or setting.defaults(), end[name] or setting.defaults()
            found[name] = {key: new.get(key) for key in {**old, **new} if old.get(key) != new.get(key)}
    return found


def _apply(changes: State) -> None:
    """Make the changes, and skip any that fail: a folder may be gone, and only the main thread can handle signals."""
    for name, values in changes.items():
        for key, value in values.items():
            with suppress(OSError, ValueError, TypeError, KeyError, locale.Error):
                PROCESS_SETTINGS[name].write(key, value)


class ProtectedStream:
    """A wrapper of a standard stream. Closing or detaching it leaves the stream and its buffer open."""

    def __init__(self, stream: Any, role: str) -> None:
        self.stream, self._role = stream, role

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: Any) -> None:
        self.close()

    def __reduce__(self) -> tuple[Any, ...]:
        return _standard, (self._role,)

    @property
    def buffer(self) -> "ProtectedStream":
        return ProtectedStream(self.stream.buffer, self._role)

    def detach(self) -> "ProtectedStream":
        return self.buffer

    def close(self) -> None:
        with suppress(OSError, ValueError):
            self.stream.flush()


def _standard(role: str) -> Any:
    return getattr(sys, role)


@contextmanager
def protecting_streams() -> Iterator[None]:
    """On exit, restore `sys.stdout`, `sys.stderr` and their file descriptors, even if closed or redirected."""
    streams, copies = {role: getattr(sys, role) for role in _DESCRIPTORS}, {}
    for role, stream in streams.items():
        with suppress(OSError):
            copies[role] = os.dup(_DESCRIPTORS[role])
        if stream is not None and not isinstance(stream, ProtectedStream):
            setattr(sys, role, ProtectedStream(stream, role))
    try:
        yield
    finally:
        for role, stream in streams.items():
            setattr(sys, role, stream)  # first, since a user's stream closes its descriptor when it is dropped
            if role in copies:
                os.dup2(copies[role], _DESCRIPTORS[role])
                os.close(copies[role])
            if getattr(stream, "closed", False) is True:  # closed through `sys.__stdout__`, for example
                with suppress(OSError):
                    setattr(sys, role, os.fdopen(_DESCRIPTORS[role], "w", 1, closefd=False, errors="backslashreplace"))


class Isolation:
    """The changes that one problem or algorithm has made to the process, at import or since."""

    def __init__(self) -> None:
        self._changes: State = {}
        self._path: tuple[list[str], list[str]] = [], []  # the entries that it has prepended and appended to `sys.path`

    def __getstate__(self) -> tuple[Any, ...]:
        return platform.node(), {name: self._changes[name] for name in INHERITED if name in self._changes}, self._path

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._changes, self._path = state[1:] if state[0] == platform.node() else ({}, ([], []))

    @contextmanager
    def entered(self) -> Iterator[None]:
        """Apply the changes. On exit, record new ones and undo them all. What `ProcessGuard` undoes is lost."""
        cache_folder()  # fixes the cache's location before the user's code can change the environment
        ours, path, timed = _current_state(), list(sys.path), _is_timed()
        _apply(self._changes)
        theirs = _current_state() if self._changes else ours
        sys.path[:] = [*self._path[0], *path, *self._path[1]]
        try:
            with protecting_streams(), ProcessGuard():
                yield
        finally:
            if not timed and _is_timed():  # the timer's handler is about to go, so its signal would kill the process
                signal.setitimer(signal.ITIMER_REAL, 0)
            left = _current_state()
            for name, values in _differences(theirs, left).items():
                self._changes.setdefault(name, {}).update(values)
            _apply(_differences(left, ours))
            first = next((place for place, entry in enumerate(sys.path) if entry in path), 0)
            before, after = ([e for e in part if e not in path] for part in (sys.path[:first], sys.path[first:]))
            self._path = list(dict.fromkeys(before)), list(dict.fromkeys(after))
            sys.path[:] = path


def _is_timed() -> bool:
    return hasattr(signal, "getitimer") and signal.getitimer(signal.ITIMER_REAL)[0] > 0
