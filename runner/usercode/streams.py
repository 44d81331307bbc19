"""Lends the standard streams to a user's code, which may close, wrap or redirect them without taking them from us."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, Self

_DESCRIPTORS = {"stdout": 1, "stderr": 2}


class Lent:
    """A stream that stays open, and so does its buffer."""

    def __init__(self, stream: Any, role: str) -> None:
        self.stream, self._role = stream, role

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: Any) -> None:
        self.close()

    def __reduce__(self) -> tuple[Any, ...]:
        return _standard, (self._role,)

    @property
    def buffer(self) -> "Lent":
        return Lent(self.stream.buffer, self._role)

    def detach(self) -> "Lent":
        return self.buffer

    def close(self) -> None:
        with suppress(OSError, ValueError):
            self.stream.flush()


def _standard(role: str) -> Any:
    return getattr(sys, role)


@contextmanager
def lending_streams() -> Iterator[None]:
    """Afterwards `sys.stdout` and `sys.stderr` are open and lead where they did, as do their file descriptors."""
    streams, copies = {role: getattr(sys, role) for role in _DESCRIPTORS}, {}
    for role, stream in streams.items():
        with suppress(OSError):
            copies[role] = os.dup(_DESCRIPTORS[role])
        if stream is not None and not isinstance(stream, Lent):
            setattr(sys, role, Lent(stream, role))
    try:
        yield
    finally:
        for role, stream in streams.items():
            setattr(sys, role, stream)  # first, as a stream of the user's closes its descriptor when it is dropped
            if role in copies:
                os.dup2(copies[role], _DESCRIPTORS[role])
                os.close(copies[role])
            if getattr(stream, "closed", False) is True:  # by way of `sys.__stdout__`, say
                with suppress(OSError):
                    setattr(sys, role, os.fdopen(_DESCRIPTORS[role], "w", 1, closefd=False, errors="backslashreplace"))
