"""Compiles the kernels that other kernels call.

numba would give each its own Python wrapper, optimisation and machine code, at every level of nesting, though only
the outermost is ever run: that was most of the time of a build. Here they stay LLVM code, which is linked into the
kernel that Python calls and optimised once.
"""

from collections.abc import Callable, Mapping
from typing import Any

from numba.core import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher
from numba.core.sigutils import normalize_signature


class Callee(CPUDispatcher):
    """A kernel as other kernels see it. Python cannot call it."""

    def __init__(self, function: Callable[..., Any], options: Mapping[str, Any]) -> None:
        super().__init__(function, targetoptions=dict(options), pipeline_class=_ForLinking)

    def add_overload(self, result: Any) -> None:
        self.overloads[tuple(result.signature.args)] = result


class Switch(Callee):
    """A callee that stands for the one that `choose` gives for the class of its first argument, a named tuple."""

    def __init__(self, declaration: Callable[..., Any], choose: Callable[[type], Callee]) -> None:
        super().__init__(declaration, {})
        self._choose = choose
        self.numba_type = types.Dispatcher(self)

    def compile(self, signature: Any) -> Any:
        arguments = tuple(normalize_signature(signature)[0])
        chosen = self._choose(arguments[0].instance_class)
        entry = chosen.compile(arguments)
        self.add_overload(chosen.overloads[arguments])
        return entry


class _ForLinking(Compiler):
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        state = self.state
        state.library = library = _Unfinished(state.targetctx.codegen(), function.__qualname__)
        state.flags.no_compile = state.flags.no_cpython_wrapper = True
        result = super().compile_extra(function)
        # numba knows a callee by its entry point, which need only be unique.
        result.target_context.insert_user_function(library, result.fndesc, [library])
        return result._replace(entry_point=library)


class _Unfinished(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Left to the outermost kernel."""

    def _finalize_final_module(self) -> None:
        self._finalized = True
