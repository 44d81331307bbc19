"""Runs studies and opens their results: `run`, `load` and `steer`."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from moealab.store.reader import Results, load
    from .api import run, steer
    from .driver import RunsFailed

__all__ = ["Results", "RunsFailed", "load", "run", "steer"]

_MODULES = {
    "Results": "..store.reader",
    "RunsFailed": ".driver",
    "load": "..store.reader",
    "run": ".api",
    "steer": ".api",
}


def __getattr__(name: str) -> Any:
    # Imported on first use, because the command line and every worker import this package and need none of these.
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_MODULES[name], __name__), name)
