"""The decorators that compile kernels, which are the functions that numba turns into machine code."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from moealab.core.numba_internals.dispatcher import CachedKernel
from moealab.core.numba_internals.linking import Switch
from .kernel_cache import pin_source

Function = TypeVar("Function", bound=Callable[..., Any])

# No fastmath: reordered or fused arithmetic would make results depend on the CPU.
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing and returns no array.

    It counts no references and is inlined into its callers, so passing it named tuples of arrays is free.
    """
    return _compile(function, _nrt=False, forceinline=True)


def allocating_kernel(function: Function) -> Function:
    """Compile a function that may make arrays. A `kernel` may call it, provided that it returns no array."""
    return _compile(function, _nrt=True)


class Step:
    """A step with one kernel for each class of named tuple that can be its first argument.

    `functools.singledispatch` for compiled code: the choice is made while compiling, and costs nothing in the loop.
    Register a class's kernel in the file that defines the class, where the cache looks for changes. A kernel
    registered for `object` serves the classes that have none.
    """

    def __init__(self, declaration: Callable[..., Any]) -> None:
        self.__doc__ = declaration.__doc__
        self._kernels: dict[type, Callable[..., Any]] = {}
        self._switch = Switch(declaration, lambda owner: self._kernel_of(owner).callee)

    @property
    def _numba_type_(self) -> Any:
        return self._switch.numba_type

    def __call__(self, *arguments: Any) -> Any:
        return self._kernel_of(type(arguments[0]))(*arguments)

    def _kernel_of(self, owner: type) -> Any:
        return self._kernels.get(owner, self._kernels.get(object)) or self._kernels[owner]

    def of(self, owner: type) -> Callable[[Function], Function]:
        """Decorator: compile a function as a `kernel`, and make it this step for the class `owner`."""

        def register(function: Function) -> Function:
            self._kernels[owner] = compiled = kernel(function)
            return compiled

        return register


def _compile(function: Function, **options: bool) -> Function:
    pin_source(function)
    return cast(Function, CachedKernel(function, targetoptions={"nopython": True, **_OPTIONS, **options}))
