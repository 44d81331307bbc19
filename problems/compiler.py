"""How kernels are compiled, and where the compiled code is kept.

numba's own disk cache notices a change only in the file of the function that was called, so an upgrade could leave
stale callees in use. Ours lives in a folder named after a digest of every source that can hold a kernel. A process
that finds a kernel missing builds it under a lock, so that the others wait and then load it.
"""

import functools
import hashlib
import os
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock
from numba.core.caching import FunctionCache
from numba.core.registry import CPUDispatcher
from numba.extending import overload

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing and returns no array.

    It counts no references and is inlined into its callers, so passing it named tuples of arrays is free.
    """
    return _compile(function, _nrt=False, forceinline=True)


def allocating_kernel(function: Function) -> Function:
    """Compile a function that may make arrays. A `kernel` may call it, provided that it returns no array."""
    return _compile(function, _nrt=True)


class Part:
    """A step with one kernel for each class of named tuple that can be its first argument.

    `functools.singledispatch` for compiled code: the choice is made while compiling, and costs nothing in the loop.
    """

    def __init__(self, declaration: Callable[..., Any]) -> None:
        self.__doc__ = declaration.__doc__
        self._kernels: dict[type, Callable[..., Any]] = {}

        def call(*arguments: Any) -> Any:
            return self._kernels[type(arguments[0])](*arguments)

        def choose(*types: Any) -> Any:
            chosen: Any = self._kernels[types[0].instance_class]
            return chosen.py_func

        overload(call, strict=False, jit_options={**_OPTIONS, "_nrt": False, "forceinline": True})(choose)
        self._call = call

    @property
    def _numba_type_(self) -> Any:
        return CPUDispatcher.targetdescr.typing_context.resolve_value_type(self._call)

    def __call__(self, *arguments: Any) -> Any:
        return self._call(*arguments)

    def of(self, owner: type) -> Callable[[Function], Function]:
        """Decorator: compile a function as a `kernel`, and make it this step for the class `owner`."""

        def register(function: Function) -> Function:
            self._kernels[owner] = compiled = kernel(function)
            return compiled

        return register


class Compiling:
    """What this process has spent on building and loading kernels, and whom to tell when it has to build one."""

    cpu_seconds = 0.0
    announce: Callable[[], None] | None = None
    depth = 0
    held = ExitStack()


@functools.cache
def cache_folder() -> Path:
    """The folder of this version's compiled code: under `MOEALAB_CACHE`, the user's cache, or a temporary folder."""
    root = Path(__file__).parent.parent
    digest = hashlib.sha256(f"{numba.__version__} {root}".encode())
    for package in ("problems", "algorithms"):
        for source in sorted((root / package).glob("*.py")):
            digest.update(source.read_bytes())
    usual = Path(os.environ.get("XDG_CACHE_HOME") or Path("~/.cache").expanduser()) / "moealab"
    folder = Path(os.environ.get("MOEALAB_CACHE") or usual).absolute() / f"kernels-{digest.hexdigest()[:16]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        # Compiled code is executed, so the stand-in must be private. Workers inherit the variable and share it.
        os.environ["MOEALAB_CACHE"] = tempfile.mkdtemp(prefix="moealab-cache-")
        folder = Path(os.environ["MOEALAB_CACHE"]) / folder.name
        folder.mkdir()
    return folder


# No fastmath: reordered or fused arithmetic would make results depend on the CPU.
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


@functools.cache
def _build_lock() -> FileLock:
    return FileLock(cache_folder() / "build.lock")


class _SharedCache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder())
        try:
            super().__init__(function)
        finally:
            numba.config.CACHE_DIR = usual

    def load_overload(self, signature: Any, context: Any) -> Any:
        if (found := super().load_overload(signature, context)) is not None:
            return found
        Compiling.held.enter_context(_build_lock())
        found = super().load_overload(signature, context)
        if found is None and Compiling.announce:
            announce, Compiling.announce = Compiling.announce, None
            announce()
        return found


class _Kernel(CPUDispatcher):
    def compile(self, signature: Any) -> Any:
        started = time.process_time()
        Compiling.depth += 1
        try:
            return super().compile(signature)
        finally:
            Compiling.depth -= 1
            if Compiling.depth == 0:
                Compiling.held.close()
                Compiling.cpu_seconds += time.process_time() - started

    def __reduce__(self) -> str:
        # By name: a worker must use its own copy, which has the cache.
        return str(self.__qualname__)


def _compile(function: Function, **options: bool) -> Function:
    compiled = _Kernel(function, targetoptions={"nopython": True, **_OPTIONS, **options})
    compiled._cache = _SharedCache(function)
    return cast(Function, compiled)
