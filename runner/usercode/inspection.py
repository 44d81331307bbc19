"""Inspects a user's functions for labelled outputs, and for random numbers that the run's seed does not control."""

import functools
import pickle
import random
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from moealab.core.kernel_cache import Overhead
from moealab.problems import Problem
from .fingerprint import Fingerprint

_GENERATORS = (np.random.Generator, np.random.RandomState, random.Random)
_TABLES = {"pandas", "polars", "pyarrow", "xarray", "_fields"}
_REORDERING = {"sort_values", "groupby", "sample"}
_PYTHON, _NUMPY = random.random.__self__, np.random.random.__self__  # type: ignore[attr-defined]
#: The Mersenne Twister never reads the low 31 bits of its first word again.
_UNUSED_BITS = 0x2B5A_3C69
_WORDS = 624


class Captured(Fingerprint):
    """What a problem's functions capture, found by walking their closures and globals, and not by calling them."""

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


class DrawDetector:
    """Watches the global generators of Python and numpy, and any that the functions hold, until it is closed.

    A function that seeds a global generator at each call can leave it in the state in which it found it. To detect
    that, each state is given a mark, which changes none of the generator's numbers and which seeding erases.
    """

    def __init__(self, held: Sequence[Any]) -> None:
        _toggle_marks(_global_states())
        self._held = [one for one in held if one is not _PYTHON and one is not _NUMPY]
        self._start, self._held_start = _global_states(), _states(self._held)

    def close(self) -> set[str]:
        """The generators that were drawn from: "numpy", "python" or "held". Seeding alone does not count."""
        states = _global_states()
        untouched = {name: state for name, state in states.items() if state == self._start.get(name)}
        _toggle_marks(untouched)
        drawn = {name for name, state in states.items() if name not in untouched and not _is_fresh(state)}
        return drawn | ({"held"} if _states(self._held) != self._held_start else set())


def _states(generators: Sequence[Any]) -> list[bytes]:
    return [pickle.dumps(generator) for generator in generators]


def _global_states() -> dict[str, tuple[Any, ...]]:
    """Each global generator's state: the Mersenne Twister's words, its position among them, and the other fields."""
    version, words, gauss = random.getstate()
    states: dict[str, tuple[Any, ...]] = {"python": (words[:-1], words[-1], version, gauss)}
    state: Any = np.random.get_state(legacy=False)
    if state["bit_generator"] != "MT19937":
        return states | {"numpy": ((), pickle.dumps(state))}
    twister = state["state"]
    return states | {"numpy": (twister["key"].tolist(), twister["pos"], state["has_gauss"], state["gauss"])}


def _toggle_marks(states: dict[str, tuple[Any, ...]]) -> None:
    for name, (words, place, *rest) in states.items():
        if words and place:
            marked: Any = (words[0] ^ _UNUSED_BITS, *words[1:])
            if name == "python":
                random.setstate((rest[0], (*marked, place), rest[1]))
            else:
                np.random.set_state(("MT19937", marked, place, rest[0], rest[1]))


def _is_fresh(state: tuple[Any, ...]) -> bool:
    """Whether a generator has just been seeded, either from a list of numbers or by numpy from a single number."""
    words, place, *_ = state
    if not words or place < _WORDS - 1:
        return False
    return bool(words[0] == 1 << 31 or words[1] == (1812433253 * (words[0] ^ words[0] >> 30) + 1) % (1 << 32))
