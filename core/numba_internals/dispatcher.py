"""numba's dispatcher with our own cache, the address of a compiled kernel, and a hook on the compiler's lock."""

import functools
import inspect
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numba
from numba.core import event, types
from numba.core.caching import Cache, CompileResultCacheImpl, IndexDataCacheFile
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.sigutils import normalize_signature

from moealab.core.kernel_cache import Overhead, build_path, building
from .linking import Callee


class CachedKernel(CPUDispatcher):
    """A kernel as Python calls it. It is loaded from the cache, or else built and saved there."""

    @functools.cached_property
    def callee(self) -> Callee:
        """The form of it that other kernels call."""
        return Callee(self.py_func, self.targetoptions)

    @property
    def _numba_type_(self) -> Any:
        return types.Dispatcher(self.callee)

    def compile(self, signature: Any) -> Any:
        arguments = tuple(normalize_signature(signature)[0])
        if arguments in self.overloads:
            return self.overloads[arguments].entry_point
        with global_compiler_lock, Overhead.counting():
            self._cache = entry = _Entry(self.py_func, arguments, self.targetctx.codegen())
            with building(entry.stem, Path(f"{entry.stem}.1.nbc")):
                return super().compile(signature)

    def __reduce__(self) -> str:
        # It is pickled by name, because a worker must use its own copy, which has the cache.
        return str(self.__qualname__)


def address_of(kernel: Any, *arguments: Any) -> int:
    """The address of a kernel's machine code for arguments of the same types as these."""
    signature = tuple(map(numba.typeof, arguments))
    kernel.compile(signature)
    built = kernel.overloads[signature]
    return int(built.library.get_pointer_to_function(built.fndesc.llvm_func_name))


def watching_compiler(taken: Callable[[], None], released: Callable[[], None]) -> AbstractContextManager[None]:
    """Within this context the two functions are called whenever numba's compiler lock is taken and released."""

    class Listener(event.Listener):
        def on_start(self, _: Any) -> None:
            taken()

        def on_end(self, _: Any) -> None:
            released()

    return event.install_listener("numba:compiler_lock", Listener())


class _Entry(Cache):
    """The place in the cache of one kernel, for one set of argument types on one kind of CPU."""

    def __init__(self, function: Any, arguments: Sequence[Any], codegen: Any) -> None:
        conditions = numba.__version__, sys.version, codegen.magic_tuple(), arguments
        self.stem = build_path(function, repr(conditions), _defining_files(arguments))
        self._name, self._py_func, self._impl = self.stem.name, function, _Serialiser(function)
        self._cache_path = str(self.stem.parent)
        self._cache_file = IndexDataCacheFile(self._cache_path, self.stem.name, source_stamp=0)
        self.enable()

    def _index_key(self, signature: Any, codegen: Any) -> int:
        return 0  # the file's name already identifies the build


class _Serialiser(CompileResultCacheImpl):
    """numba's way to save and load a build, without its search for a folder beside the source."""

    def __init__(self, function: Any) -> None:
        self._lineno = function.__code__.co_firstlineno
        self._locator = SimpleNamespace(ensure_cache_path=lambda: None, _py_file=function.__code__.co_filename)


def _defining_files(kinds: Any) -> Iterator[Path]:
    """The files that define the named tuples among these types. The kernels of a `Step` stand beside their class."""
    for kind in kinds:
        if isinstance(kind, types.BaseNamedTuple):
            yield Path(inspect.getfile(kind.instance_class))
        if isinstance(kind, types.BaseTuple):
            yield from _defining_files(kind)
