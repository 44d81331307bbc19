"""The time that a batch has worked, which leaves out compiling and waiting for another process to compile."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from moealab.core.numba_internals.dispatcher import watching_compiler

#: Sets an alarm for so many seconds from now, in place of the last. Infinity sets none.
Alarm = Callable[[float], None]


class Stopwatch:
    """Stands still while numba's compiler lock is held, as it is for our kernels and for a user's own."""

    def __init__(self) -> None:
        self._started, self._stopped, self._holds = time.monotonic(), 0.0, 0
        self._limit = math.inf
        self._alarm: Alarm | None = None

    @property
    def seconds(self) -> float:
        return (self._stopped if self._holds else time.monotonic()) - self._started

    def limit(self, seconds: float, alarm: Alarm | None) -> None:
        """Keep `alarm` set for the moment when this watch will show `seconds`."""
        self._limit, self._alarm = seconds, alarm
        self._arm()

    def pause(self) -> None:
        self._holds += 1
        if self._holds == 1:
            self._stopped = time.monotonic()
            self._arm()

    def resume(self) -> None:
        self._holds -= 1
        if not self._holds:
            self._started += time.monotonic() - self._stopped
            self._arm()

    def _arm(self) -> None:
        if self._alarm:
            self._alarm(math.inf if self._holds else self._limit - self.seconds)


@contextmanager
def stopwatch() -> Iterator[Stopwatch]:
    watch = Stopwatch()
    with watching_compiler(watch.pause, watch.resume):
        try:
            yield watch
        finally:
            watch.pause()
