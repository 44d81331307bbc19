"""Restores the process settings that a user's function may change and that would break the search."""

import os
import sys
import warnings
from collections.abc import Callable
from contextvars import copy_context
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")


class ProcessGuard:
    """Puts back numpy's error mode, the warning filters, the standard streams, the umask and what imports need.

    It takes a few microseconds, so it suits a chunk or a generation, and not each call of a steady-state algorithm.
    """

    def __enter__(self) -> None:
        self._errors = np.errstate()
        self._errors.__enter__()
        self._filters, self._show = list(warnings.filters), warnings.showwarning
        self._streams, self._path, self._limit = (sys.stdout, sys.stderr), list(sys.path), sys.getrecursionlimit()
        os.umask(umask := os.umask(0o077))
        self._umask = umask

    def __exit__(self, *_: Any) -> None:
        # A higher limit and further folders harm nothing, and the function may count on them at its next call.
        if sys.getrecursionlimit() < self._limit:
            sys.setrecursionlimit(self._limit)
        if sys.path != self._path:
            sys.path = [*sys.path, *(entry for entry in self._path if entry not in sys.path)]
        if warnings.filters != self._filters:
            set_warning_filters(self._filters)
        warnings.showwarning = self._show
        sys.stdout, sys.stderr = self._streams
        os.umask(self._umask)
        self._errors.__exit__(None, None, None)


def with_warnings_restored(function: Callable[..., T], *arguments: Any) -> T:
    """Call the problem so that it cannot turn the warnings of a user's algorithm into errors. It suits every call."""
    filters = [*warnings.filters]
    result = copy_context().run(function, *arguments)  # numpy's error mode belongs to the context
    if warnings.filters != filters:
        set_warning_filters(filters)
    return result


def set_warning_filters(filters: list[Any]) -> None:
    """Make these the only warning filters of the process."""
    warnings.resetwarnings()  # which also makes Python forget what it has decided under the others
    warnings.filters.extend(filters)  # type: ignore[attr-defined]
