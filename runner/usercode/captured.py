"""Finds the random generators and the data frame libraries that a problem's functions use, without calling them."""

import functools
import random
from contextlib import suppress
from typing import Any

import numpy as np

from moealab.core.kernel_cache import Overhead
from moealab.problems import Problem
from .fingerprint import Fingerprint

_GENERATORS = (np.random.Generator, np.random.RandomState, random.Random)
_TABLES = {"pandas", "polars", "pyarrow", "xarray", "_fields"}
_REORDERING = {"sort_values", "groupby", "sample"}


class Captured(Fingerprint):
    """What a problem's functions capture. It walks their closures and globals as a fingerprint does, without arrays."""

    def __init__(self, problem: Problem) -> None:
        #: The random generators that they hold.
        self.generators: list[Any] = []
        self._words: set[str] = set()
        with suppress(Exception):  # since they were loaded, they may have captured objects that cannot be walked
            super().__init__(problem.evaluate, problem.constraints, problem.repair)
        #: Whether they may return labelled objectives, as in a data frame, that would be wrong if read by position.
        self.may_label = bool(self._words & _TABLES and (problem.names or self._words & _REORDERING))

    def _add(self, value: Any) -> None:
        if isinstance(value, _GENERATORS):
            self.generators += [] if isinstance(value, random.SystemRandom) else [value]
        elif isinstance(value, str):
            self._words |= {value.partition(".")[0]} & (_TABLES | _REORDERING)
        elif not isinstance(value, np.ndarray | bytes | float | int):
            super()._add(value)


@functools.lru_cache(maxsize=1)
def captured_by(problem: Problem) -> Captured:
    with Overhead.counting():
        return Captured(problem)
