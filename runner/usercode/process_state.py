"""The settings of a process that a user's code may change, each as a mapping that can be read and written."""

import functools
import gc
import locale
import logging
import operator
import os
import signal
import sys
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

#: Values by their aspect and their key. Among changes, None takes a key away.
State = dict[str, dict[Any, Any]]


class Aspect(NamedTuple):
    read: Callable[[], Mapping[Any, Any]]
    write: Callable[[Any, Any], object]  # one key
    #: The values before its library is imported, for code that both imports and configures it.
    defaults: Callable[[], Mapping[Any, Any]] = dict


def _single(read: Callable[[], Any], write: Callable[[Any], object]) -> Aspect:
    return Aspect(lambda: {"": read()}, lambda _, value: write(value))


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
    """Without the backend, on which no figure of ours depends."""
    params = getattr(sys.modules.get("matplotlib"), name, {})
    return {key: value for key, value in dict.items(params) if key != "backend"}


def _pandas_options(are_defaults: bool) -> dict[str, Any]:
    """pandas has no public way to list them."""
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


_SIGNALS = tuple(signal.Signals)

ASPECTS = {
    "directory": _single(_directory, os.chdir),
    "environment": Aspect(lambda: dict(os.environ), _set_variable),
    "locale": _single(lambda: locale.setlocale(locale.LC_ALL), lambda name: locale.setlocale(locale.LC_ALL, name)),
    "recursion": _single(sys.getrecursionlimit, sys.setrecursionlimit),
    "signals": Aspect(lambda: {number: signal.getsignal(number) for number in _SIGNALS}, signal.signal),
    "logging": Aspect(_logging, _set_logging),
    "collector": Aspect(lambda: {"enabled": gc.isenabled(), "debug": gc.get_debug()}, _set_collector),
    "printing": Aspect(np.get_printoptions, lambda key, value: np.set_printoptions(**{key: value})),
    "matplotlib": Aspect(
        lambda: _rc("rcParams"),
        lambda key, value: dict.__setitem__(sys.modules["matplotlib"].rcParams, key, value),
        lambda: _rc("rcParamsOrig"),
    ),
    "pandas": Aspect(
        lambda: _pandas_options(False),
        _set_pandas_option,
        lambda: _pandas_options(True),
    ),
}


def current() -> State:
    """How the process stands."""
    return {name: dict(aspect.read()) for name, aspect in ASPECTS.items()}


def differences(start: State, end: State) -> State:
    """What `apply` takes to bring a process from `start` to `end`."""
    found = {}
    for name, aspect in ASPECTS.items():
        if start[name] != end[name]:
            old, new = start[name] or aspect.defaults(), end[name] or aspect.defaults()
            found[name] = {key: new.get(key) for key in {**old, **new} if old.get(key) != new.get(key)}
    return found


def apply(changes: State) -> None:
    """Make those changes that can be made: a folder may be gone, and only the main thread can handle signals."""
    for name, values in changes.items():
        for key, value in values.items():
            with suppress(OSError, ValueError, TypeError, KeyError, locale.Error):
                ASPECTS[name].write(key, value)
