"""Starts Ray on this machine. Nothing else in the project starts it.

Left to its defaults, Ray listens on every interface without a password, and its head sends requests to the cloud
providers' metadata addresses even with usage statistics off. This Ray talks only to loopback, lets in only the holder
of a fresh token, writes only to a private temporary folder, and leaves no process behind.
"""

import logging
import os
import secrets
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

HOME_VARIABLES = ("HOME", "USERPROFILE")
#: Every process of one start carries this, with that start's folder as its value.
MARK = "MOEALAB_RAY_FOLDER"
#: The path of a Unix socket has about 100 characters, of which Ray's own part takes about 70.
LONGEST_TEMPORARY_ROOT = 14
OBJECT_STORE_BYTES = 500_000_000


def guard(folder: Path) -> dict[str, str]:
    """The environment that a head node needs in order to keep to itself. `folder` becomes its home."""
    # A head that finds this file takes itself for a launched cluster, and does not ask which cloud it is in.
    (folder / "ray_bootstrap_config.yaml").write_text("{}\n")
    return {
        **dict.fromkeys((*HOME_VARIABLES, MARK), str(folder)),
        "RAY_USAGE_STATS_ENABLED": "0",
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # else Ray swaps loopback for the routable address
        "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",  # else, under `uv run`, each worker builds an environment
        "RAY_AUTH_MODE": "token",
        "RAY_AUTH_TOKEN": secrets.token_hex(32),
    }


@contextmanager
def local_ray(cpus: int, variables: Mapping[str, str]) -> Iterator[Any]:
    """The `ray` module, connected to a Ray of our own whose workers have `variables` in their environment.

    If this process is already connected to a Ray, that one is used and left running.
    """
    if "ray" in sys.modules and sys.modules["ray"].is_initialized():
        yield sys.modules["ray"]
        return
    root = tempfile.gettempdir()
    root = "/tmp" if len(root) > LONGEST_TEMPORARY_ROOT and os.access("/tmp", os.W_OK) else root
    folder = Path(tempfile.mkdtemp(prefix="moea-", dir=root))
    guarded = guard(folder)
    lasting = {name: guarded.pop(name) for name in list(guarded) if name.startswith("RAY_")}
    with ExitStack() as stack:
        stack.enter_context(_environment(lasting))
        stack.callback(_stop, folder)
        import ray

        _reread_environment()
        with _environment({**variables, **guarded}), _handler_kept(signal.SIGTERM):
            ray.init(
                address="local",
                num_cpus=cpus,
                num_gpus=0,
                include_dashboard=False,
                object_store_memory=OBJECT_STORE_BYTES,
                logging_level=logging.ERROR,
                _node_ip_address="127.0.0.1",
                _temp_dir=str(folder),
            )
        yield ray


def _reread_environment() -> None:
    """Ray reads these once, and the caller may have imported it, or started it, before."""
    from ray._private import ray_constants
    from ray._raylet import AuthenticationTokenLoader, Config

    ray_constants.ENABLE_RAY_CLUSTER = False
    ray_constants.RAY_ENABLE_UV_RUN_RUNTIME_ENV = False
    Config.initialize("")
    AuthenticationTokenLoader.instance().reset_cache()


def _stop(folder: Path) -> None:
    """Shut Ray down, then end whatever it left, found by the mark that only our processes carry."""
    with _handler_kept(signal.SIGINT, signal.SIG_IGN):  # an impatient second Ctrl-C must not cut this short
        try:
            if "ray" in sys.modules and hasattr(sys.modules["ray"], "shutdown"):
                sys.modules["ray"].shutdown()
        finally:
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
def _environment(variables: Mapping[str, str]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in variables}
    os.environ.update(variables)
    try:
        yield
    finally:
        set_environment(before)


def set_environment(variables: Mapping[str, str | None]) -> None:
    """Set these variables, and unset those given as None."""
    for name, value in variables.items():
        if value is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = value


@contextmanager
def _handler_kept(number: signal.Signals, meanwhile: Any = None) -> Iterator[None]:
    """Put a signal's handler back afterwards: Ray installs its own."""
    before = signal.getsignal(number)
    if threading.current_thread() is not threading.main_thread() or before is None:
        yield
        return
    signal.signal(number, before if meanwhile is None else meanwhile)
    try:
        yield
    finally:
        signal.signal(number, before)
