"""A batch's state is its runs' states stacked along a new first axis. A kernel sees one run's slice of it."""

from collections.abc import Sequence
from typing import Any

import numpy as np


def stack(states: Sequence[Any]) -> Any:
    """One state whose arrays have the run as their first axis. Numbers, which all runs share, stay as they are."""
    first = states[0]
    if isinstance(first, np.ndarray):
        return np.stack([np.ascontiguousarray(state) for state in states])
    if hasattr(first, "_fields"):
        return type(first)(*(stack(field) for field in zip(*states, strict=True)))
    return first


def unstack(state: Any, run: int) -> Any:
    """One run's state, as views."""
    if isinstance(state, np.ndarray):
        return state[run]
    if hasattr(state, "_fields"):
        return type(state)(*(unstack(field, run) for field in state))
    return state
