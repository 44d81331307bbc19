"""Turns the signals that ask a driver to end into an orderly stop, like that of Ctrl-C."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

#: Job schedulers send the first two at a time limit, and a terminal that closes sends the third.
SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGUSR1", "SIGHUP") if hasattr(signal, name)]
CARRY_ON = "Finished runs and checkpoints are kept, and the same command carries on."


@contextmanager
def stopping_on_signals(say: Callable[[str], None]) -> Iterator[None]:
    """On a signal, unwind and exit with 128 plus its number. A signal that is ignored or handled is left alone."""
    in_main = threading.current_thread() is threading.main_thread()
    ours = [number for number in SIGNALS if in_main and signal.getsignal(number) == signal.SIG_DFL]
    received: list[int] = []

    def stop(number: int, _: Any) -> None:
        received.append(number)
        if len(received) == 1:  # a second one must not cut the last commit short
            raise KeyboardInterrupt  # the one exception that both Ray's waits and `except Exception` let through

    for number in ours:
        signal.signal(number, stop)
    try:
        yield
    except KeyboardInterrupt:
        if not received:
            raise
        with suppress(OSError):  # the terminal may be gone
            say(f"moealab: stopped by {signal.Signals(received[0]).name}. {CARRY_ON}")
        raise SystemExit(128 + received[0]) from None
    finally:
        for number in ours:
            signal.signal(number, signal.SIG_DFL)
