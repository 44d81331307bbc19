"""What a problem's functions hold or name, which is found without calling them."""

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


class Reach(Fingerprint):
    """Follows the functions as a fingerprint does, but passes over the content of arrays."""

    def __init__(self, problem: Problem) -> None:
        #: The random generators that they hold.
        self.generators: list[Any] = []
        self._words: set[str] = set()
        with suppress(Exception):  # what they have come to hold since they were loaded may be anything
            super().__init__(problem.evaluate, problem.constraints, problem.repair)
        #: Whether they may return labelled results for which it matters that these are not read by position.
        self.may_label = bool(self._words & _TABLES and (problem.names or self._words & _REORDERING))

    def _add(self, value: Any) -> None:
        if isinstance(value, _GENERATORS):
            self.generators += [] if isinstance(value, random.SystemRandom) else [value]
        elif isinstance(value, str):
            self._words |= {value.partition(".")[0]} & (_TABLES | _REORDERING)
        elif not isinstance(value, np.ndarray | bytes | float | int):
            super()._add(value)


@functools.lru_cache(maxsize=1)
def reach_of(problem: Problem) -> Reach:
    with Overhead.counting():
        return Reach(problem)
