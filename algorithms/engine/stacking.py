"""A batch's state is its runs' states stacked along a new first axis. A kernel sees one run's slice of it."""

from collections.abc import Sequence
from typing import Any

import numpy as np


def stack(states: Sequence[Any], name: str = "") -> Any:
    """One state whose arrays have the run as their first axis. Numbers, which all runs share, stay as they are."""
    first = states[0]
    if isinstance(first, np.ndarray) and first.ndim and first.dtype.kind in "biuf":
        if any(state.shape != first.shape for state in states):
            raise ValueError(f"the shape of {name} in the state must be the same for every seed.")
        return np.stack([np.ascontiguousarray(state) for state in states])
    if hasattr(first, "_fields"):
        return type(first)(*map(stack, zip(*states, strict=True), first._fields))
    if not all(isinstance(item, int | float | np.generic) for item in (first if isinstance(first, tuple) else [first])):
        raise TypeError(
            f"{name} in the state is a {type(first).__name__}, and must be a number or an array of numbers."
        )
    if any(state != first and repr(state) != repr(first) for state in states):
        raise ValueError(f"{name} in the state differs between seeds, so it must be an array, not a plain number.")
    return first


def unstack(state: Any, run: int) -> Any:
    """One run's state, as views."""
    if isinstance(state, np.ndarray):
        return state[run]
    if hasattr(state, "_fields"):
        return type(state)(*(unstack(field, run) for field in state))
    return state
