"""Marks what a user's code prints while a study is planned, which is when it is rehearsed on made-up values."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout
from contextvars import ContextVar
from typing import Any

from .debugger import with_terminal, without_terminal
from .isolation import ProtectedStream

MARK = "[rehearsal] "
_IS_PLANNING = ContextVar("is_planning", default=False)


class MarkedStream(ProtectedStream):
    """Starts each line with the mark until `finish`. After that, code that has kept the stream writes as usual."""

    def __init__(self, stream: Any, role: str) -> None:
        super().__init__(stream, role)
        self._is_marking, self._is_within_line = True, False

    def write(self, text: str) -> int:
        if not (self._is_marking and isinstance(text, str) and text):
            return int(self.stream.write(text) or 0)
        marked = text[:-1].replace("\n", f"\n{MARK}") + text[-1]
        self.stream.write(marked if self._is_within_line else MARK + marked)
        self._is_within_line = not text.endswith("\n")
        return len(text)

    def writelines(self, lines: Iterable[str]) -> None:
        for line in lines:
            self.write(line)

    def finish(self) -> None:
        if self._is_within_line:
            self.write("\n")
        self._is_marking = False
        self.close()  # which only flushes


@contextmanager
def planning(has_terminal: bool) -> Iterator[None]:
    """Within this, any user's code that runs is being rehearsed. A breakpoint in it acts as it will in the runs."""
    token = _IS_PLANNING.set(True)
    try:
        with with_terminal() if has_terminal else without_terminal():
            yield
    finally:
        _IS_PLANNING.reset(token)


@contextmanager
def marked_if_rehearsed() -> Iterator[None]:
    """Surrounds a user's code, and marks its output if a study is being planned."""
    with ExitStack() as stack:
        if _IS_PLANNING.get():
            stack.callback(_IS_PLANNING.reset, _IS_PLANNING.set(False))  # so that nested code is marked once
            for role, redirect in (("stdout", redirect_stdout), ("stderr", redirect_stderr)):
                if getattr(sys, role) is not None:
                    marked: Any = MarkedStream(getattr(sys, role), role)
                    stack.enter_context(redirect(marked))
                    stack.callback(marked.finish)
        yield
