"""Functions for kernels that are written in LLVM code, because numba's Python cannot express them."""

import ctypes
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from numba.core import cgutils, types
from numba.core.extending import _Intrinsic
from numba.np.arrayobj import populate_array

from moealab.core.kernel_cache import Interpreter


def _intrinsic(python: Callable[..., Any] | None, **options: bool) -> Callable[[Any], Any]:
    """numba's `intrinsic`, with the function that does the same where kernels run as plain Python."""

    class Intrinsic(_Intrinsic):
        def __call__(self, *arguments: Any) -> Any:
            return python(*arguments) if python else super().__call__(*arguments)

    def define(definition: Any) -> Any:
        made = Intrinsic(definition.__name__, definition, **options)
        made._register()
        return made

    return define


def _call_by_id(identity: int, number: int) -> bool:
    with Interpreter.mode(Interpreter.wanted, active=False):
        return bool(ctypes.cast(int(identity), ctypes.py_object).value(int(number)))


def _slice(state: Any, run: int) -> Any:
    if hasattr(state, "_fields"):
        return type(state)(*(_slice(field, run) for field in state))
    return state[run] if isinstance(state, np.ndarray) else state


@_intrinsic(lambda word: type(word)((int(word) & -int(word)).bit_length() - 1))
def trailing_zeros(_: Any, word: Any) -> Any:
    """The position of the lowest bit that is set in a whole number other than 0."""
    return word(word), lambda context, builder, signature, values: builder.cttz(values[0], cgutils.false_bit)


@_intrinsic(np.empty, prefer_literal=True)
def on_stack(_: Any, length: Any, dtype: Any) -> Any:
    """An unfilled vector of a constant length, for a `kernel` to work in. It must not outlive the call."""
    kind = types.Array(dtype.instance_type, 1, "C")

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        item, array = context.get_data_type(kind.dtype), context.make_array(kind)(context, builder)
        count, size = (
            context.get_constant(types.intp, n) for n in (length.literal_value, context.get_abi_sizeof(item))
        )
        populate_array(array, cgutils.alloca_once(builder, item, length.literal_value), [count], [size], size, None)
        return array._getvalue()

    return kind(length, dtype), generate


@_intrinsic(_call_by_id)
def call_python(_: Any, identity: Any, number: Any) -> Any:
    """The truth of `function(number)`, given `id(function)`. What that raises passes through the kernel."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        python = context.get_python_api(builder)
        argument = python.long_from_longlong(values[1])
        result = python.call_function_objargs(builder.inttoptr(values[0], python.pyobj), [argument])
        python.decref(argument)
        with builder.if_then(cgutils.is_null(builder, result), likely=False):
            context.call_conv.return_exc(builder)
        truth = python.object_istrue(result)
        python.decref(result)
        return builder.icmp_signed(">", truth, truth.type(0))

    return types.boolean(types.int64, types.int64), generate


@_intrinsic(None)
def call_address(_: Any, address: Any, arguments: Any) -> Any:
    """Call the kernel at `address`. It returns nothing, and was compiled for exactly these types of argument."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kinds = tuple(arguments)
        pointer = builder.inttoptr(values[0], context.call_conv.get_function_type(types.none, kinds).as_pointer())
        unpacked = [builder.extract_value(values[1], index) for index in range(len(kinds))]
        status, _ = context.call_conv.call_function(builder, pointer, types.none, kinds, unpacked)
        with cgutils.if_unlikely(builder, status.is_error):
            context.call_conv.return_status_propagate(builder, status)
        return context.get_dummy_value()

    return types.none(address, arguments), generate


@_intrinsic(_slice)
def select_run(_: Any, state: Any, run: Any) -> Any:
    """One run's slice of each array in a named tuple. The views hold no reference, and must not outlive the call."""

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
