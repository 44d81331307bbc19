"""Starts a private Ray on this machine, under the guard in `ray_internals`.

It talks only to loopback, requires a fresh token, writes only to a temporary folder, and leaves no process behind.
"""

import logging
import os
import shutil
import signal
import sys
import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil

from .ray_internals import (
    BREAKPOINT_VARIABLE,
    FOREIGN_VARIABLES,
    MARK,
    guard,
    minimal_processes,
    private_init_options,
    reread_environment,
)

#: The path of a Unix socket has about 100 characters, of which Ray's own part takes about 70.
LONGEST_TEMPORARY_ROOT = 14
OBJECT_STORE_BYTES = 500_000_000


@contextmanager
def local_ray(cpus: int, variables: Mapping[str, str]) -> Iterator[Any]:
    """The `ray` module, connected to a Ray of our own whose workers have `variables` in their environment.

    If this process is already connected to a Ray, that one is used and left running.
    """
    if "ray" in sys.modules and sys.modules["ray"].is_initialized():
        yield sys.modules["ray"]
        return
    with ExitStack() as stack:
        folder = stack.enter_context(private_folder())
        guarded = guard(folder)
        stack.enter_context(environment({name: guarded.pop(name) for name in list(guarded) if name.startswith("RAY_")}))
        import ray

        stack.enter_context(minimal_processes(ray))
        stack.callback(_shut_down, ray)
        reread_environment()
        unset = dict.fromkeys((*FOREIGN_VARIABLES, BREAKPOINT_VARIABLE))
        with environment({**variables, **guarded, **unset}), signals_deferred():
            ray.init(
                address="local",
                num_cpus=cpus,
                num_gpus=0,
                include_dashboard=False,
                object_store_memory=OBJECT_STORE_BYTES,
                logging_level=logging.ERROR,
                **private_init_options(folder),
            )
        yield ray


def _shut_down(ray: Any) -> None:
    with handler_kept(signal.SIGINT, signal.SIG_IGN):  # an impatient second Ctrl-C must not cut this short
        ray.shutdown()


@contextmanager
def private_folder() -> Iterator[Path]:
    """A temporary folder for one start of Ray. Afterwards it is removed, and every process marked with it is killed."""
    root = tempfile.gettempdir()
    root = "/tmp" if len(root) > LONGEST_TEMPORARY_ROOT and os.access("/tmp", os.W_OK) else root
    folder = Path(tempfile.mkdtemp(prefix="moea-", dir=root))
    try:
        yield folder
    finally:
        with handler_kept(signal.SIGINT, signal.SIG_IGN):
            while survivors := _marked(folder):
                for process in survivors:
                    with suppress(psutil.Error):
                        process.kill()
                psutil.wait_procs(survivors, timeout=0.2)
            shutil.rmtree(folder, ignore_errors=True)


def _marked(folder: Path) -> list[psutil.Process]:
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            if process.pid != os.getpid() and process.environ().get(MARK) == str(folder):
                found.append(process)
    return found


@contextmanager
def environment(variables: Mapping[str, str | None]) -> Iterator[None]:
    """Set these environment variables within the block, and unset those given as None."""
    before = {name: os.environ.get(name) for name in variables}
    _set_environment(variables)
    try:
        yield
    finally:
        _set_environment(before)


def _set_environment(variables: Mapping[str, str | None]) -> None:
    for name, value in variables.items():
        if value is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = value


@contextmanager
def handler_kept(number: signal.Signals, temporary: Any = None) -> Iterator[None]:
    """Restore a signal's handler after the block, as Ray installs its own. `temporary` is a handler for the block."""
    before = signal.getsignal(number)
    if threading.current_thread() is not threading.main_thread() or before is None:
        yield
        return
    signal.signal(number, before if temporary is None else temporary)
    try:
        yield
    finally:
        signal.signal(number, before)


@contextmanager
def signals_deferred() -> Iterator[None]:
    """Act on Ctrl-C and SIGTERM only after the block. Ray forks, and Python ignores an interrupt in a fork's hooks."""
    received: list[int] = []
    try:
        with ExitStack() as stack:
            for number in (signal.SIGINT, signal.SIGTERM):
                stack.enter_context(handler_kept(number, lambda number, _: received.append(number)))
            yield
    finally:
        for first in received[:1]:
            signal.raise_signal(first)
