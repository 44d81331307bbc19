"""A batch's state is its runs' states stacked along a new first axis. A kernel sees one run's slice of it."""

import operator
from collections.abc import Sequence
from typing import Any

import numpy as np
from numba.core import types
from numba.extending import intrinsic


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


@intrinsic
def select(_: Any, state: Any, run: Any) -> Any:
    """`unstack` for use in a `kernel`. The views hold no reference, and must not outlive the call."""

    def sliced(kind: Any) -> Any:
        if isinstance(kind, types.Array):
            return kind.copy(ndim=kind.ndim - 1)
        if isinstance(kind, types.BaseNamedTuple):
            return types.BaseTuple.from_types([sliced(field) for field in kind], kind.instance_class)
        return kind

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def slice_of(kind: Any, value: Any) -> Any:
            if isinstance(kind, types.Array):
                index = context.get_function(operator.getitem, sliced(kind)(kind, run))
                return index(builder, (value, values[1]))
            if isinstance(kind, types.BaseNamedTuple):
                fields = [slice_of(field, builder.extract_value(value, i)) for i, field in enumerate(kind)]
                return context.make_tuple(builder, sliced(kind), fields)
            return value

        return slice_of(state, values[0])

    return sliced(state)(state, run), generate
