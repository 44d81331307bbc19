"""The process that a supervisor keeps: takes packed jobs from its input, and answers each on its output."""

import faulthandler
import gc
import math
import os
import pickle
from contextlib import suppress
from typing import Any

from .supervisor import WANTS_SOURCE, BatchError, receive, send


def serve() -> None:
    """Work jobs until the input ends."""
    orders, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # The user's code must neither read the orders nor print among the replies, and its forks must not hold the pipe.
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(2, 1)
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=lambda: os.dup2(nowhere, replies.fileno()))
    faulthandler.enable(replies)
    gc.set_threshold(50_000)  # or else a quarter of the imports' time goes to the collector
    from .messages import unpack
    from .task import work

    server = os.getpid()

    def alarm(seconds: float) -> None:
        # This watchdog needs no GIL, so it also ends a loop in compiled code. A fork would wait for its thread in vain.
        if os.getpid() != server:
            return
        if seconds == math.inf:
            faulthandler.cancel_dump_traceback_later()
        else:
            faulthandler.dump_traceback_later(max(seconds, 1e-3), file=replies, exit=True)

    def source() -> bytes:
        send(replies, WANTS_SOURCE)
        return receive(orders)

    # The last problem is kept, in case it is large or loads something large when it is first called.
    last: dict[str, Any] = {}
    with suppress(EOFError, BrokenPipeError):
        while True:
            order = receive(orders)
            try:
                job = unpack(order, source, last)
            except Exception as error:
                send(replies, pickle.dumps(BatchError.by(error)))
            else:
                send(replies, pickle.dumps(work(job, alarm)))
    os._exit(0)  # the user's code may have left threads
