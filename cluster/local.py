"""Starts Ray on this machine, and holds the guard that every head of ours carries.

Left to its defaults, Ray listens on every interface without a password, and its head sends requests to the cloud
providers' metadata addresses even with usage statistics off. This Ray talks only to loopback, lets in only the holder
of a fresh token, writes only to a private temporary folder, and leaves no process behind.
"""

import logging
import os
import secrets
import shutil
import signal
import site
import sys
import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil

from .ray_internals import lean

HOME_VARIABLES = ("HOME", "USERPROFILE")
#: Every process of one start carries this, with that start's folder as its value.
MARK = "MOEALAB_RAY_FOLDER"
#: The path of a Unix socket has about 100 characters, of which Ray's own part takes about 70.
LONGEST_TEMPORARY_ROOT = 14
OBJECT_STORE_BYTES = 500_000_000
#: Set on the nodes of another Ray, these would give ours a runtime environment that only that one can build.
FOREIGN_VARIABLES = ("RAY_JOB_CONFIG_JSON_ENV_VAR", "RAY_RUNTIME_ENV_HOOK")


def guard(folder: Path) -> dict[str, str]:
    """The environment that a head node needs in order to keep to itself. `folder` becomes its home."""
    # A head that finds this file takes itself for a launched cluster, and does not ask which cloud it is in.
    (folder / "ray_bootstrap_config.yaml").write_text("{}\n")
    return {
        **dict.fromkeys((*HOME_VARIABLES, MARK), str(folder)),
        "PYTHONUSERBASE": site.getuserbase(),  # what `pip install --user` put in the real home
        "SPT_NOENV": "1",  # else a process of Ray's overwrites its environment, and the mark, with its title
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
    with ExitStack() as stack:
        folder = stack.enter_context(private_folder())
        guarded = guard(folder)
        stack.enter_context(environment({name: guarded.pop(name) for name in list(guarded) if name.startswith("RAY_")}))
        import ray

        stack.enter_context(lean(ray))
        stack.callback(_shut_down, ray)
        _reread_environment()
        with environment({**variables, **guarded, **dict.fromkeys(FOREIGN_VARIABLES)}), handler_kept(signal.SIGTERM):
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


def _shut_down(ray: Any) -> None:
    with handler_kept(signal.SIGINT, signal.SIG_IGN):  # an impatient second Ctrl-C must not cut this short
        ray.shutdown()


@contextmanager
def private_folder() -> Iterator[Path]:
    """A folder for one start of Ray. It goes afterwards, and so does every process that carries it as its mark."""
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
    """Have these variables for a while."""
    before = {name: os.environ.get(name) for name in variables}
    set_environment(variables)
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
def handler_kept(number: signal.Signals, meanwhile: Any = None) -> Iterator[None]:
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
