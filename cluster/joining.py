"""Connects to a Ray cluster that is already running. It never starts one."""

import inspect
import logging
import os
import re
import signal
import socket
import sys
import types
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from moealab.core.errors import BadInput
from . import release
from .local import environment, handler_kept
from .ray_internals import BREAKPOINT_VARIABLE, KEEPALIVE, auto_address, heads_of_this_machine

HOST_AND_PORT = re.compile(r"(?:\[(?P<ipv6>[\da-fA-F:.]+)\]|(?P<host>[\w.-]+)):(?P<port>\d{1,5})")
SECONDS_TO_ANSWER = 10
TOKEN_ADVICE = (
    "Put the cluster's token in ~/.ray/auth_token, in a file that RAY_AUTH_TOKEN_PATH names, or in RAY_AUTH_TOKEN. "
    "For a cluster that has none, set RAY_AUTH_MODE=disabled."
)


def host_and_port(address: str, key: str) -> tuple[str, int]:
    """Parse `host:port`, and refuse anything else: given `local`, Ray would start a head with no guard."""
    if (parts := HOST_AND_PORT.fullmatch(address)) and 0 < int(parts["port"]) < 2**16:
        return parts["ipv6"] or parts["host"], int(parts["port"])
    shown = re.sub(r"[^/]*@", "", address)  # what stands before an @ is a secret
    advice = " From outside the cluster, use `moealab submit jobs`." if "://" in address else ""
    raise BadInput(f"{key}={shown}: must be auto, or the head's host and port, as in head.example:6379.{advice}")


@contextmanager
def joined(address: str) -> Iterator[Any]:
    """The `ray` module, connected to the cluster at `address`, of which this machine must be a node.

    With `auto`, a connection that this process already has is used and left open.
    """
    keepalive = {name: os.environ.get(name, value) for name, value in KEEPALIVE.items()}
    with environment({"RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0", **keepalive}):
        import ray

        if ray.is_initialized():
            if address not in ("auto", present := ray.get_runtime_context().gcs_address):
                raise BadInput(f"executor.address={address}: this process is connected to the Ray at {present}.")
            yield ray
            return
        address = _reachable(address)
        try:
            try:
                with handler_kept(signal.SIGTERM), environment({BREAKPOINT_VARIABLE: None}):
                    ray.init(address=address, logging_level=logging.ERROR)
            except ray.exceptions.AuthenticationError:
                raise BadInput(f"no valid token for the Ray cluster at {address}. {TOKEN_ADVICE}") from None
            except (ConnectionError, RuntimeError) as error:
                reason = " ".join(str(error.__cause__ or error).split())[:400]
                raise BadInput(f"cannot join the Ray cluster at {address}: {reason}") from None
            yield ray
        finally:
            ray.shutdown()


def _reachable(address: str) -> str:
    """The head's address, checked to be one that this machine can join. Ray itself would take minutes to fail."""
    key, heads = "executor.address", heads_of_this_machine()
    if address == "auto" and os.environ.get("RAY_ADDRESS", "auto") not in ("auto", ""):
        key, address = "RAY_ADDRESS", os.environ["RAY_ADDRESS"]
    elif address == "auto":
        try:
            address = auto_address()
        except ConnectionError:
            raise BadInput(
                "executor.address=auto: no Ray is running on this machine. Run this on a node of the cluster, or use "
                "`moealab submit`."
            ) from None
    host, port = host_and_port(address, key)
    try:
        socket.create_connection((host, port), SECONDS_TO_ANSWER).close()
    except (OSError, UnicodeError) as error:
        raise BadInput(f"{key}={address}: no Ray answers there ({error}).") from None
    # A host has many names, so only the port is compared.
    if not any(head.endswith(f":{port}") for head in heads):
        advice = f"It is one of {' and '.join(heads)}." if heads else "Use `moealab submit jobs`, or join it first."
        raise BadInput(f"{key}={address}: this machine is not a node of a cluster with that address. {advice}")
    return address


def version_check() -> Callable[[], str | None]:
    """A function that says why a worker is refused, if it is. It is pickled by value, and needs no moealab to run."""
    source, wanted = inspect.getsource(release), release.release()

    def check() -> str | None:
        if (name := "moealab_release") not in sys.modules:
            module = types.ModuleType(name)
            exec(source, vars(module))
            sys.modules[name] = module
        return sys.modules[name].refusal(wanted)

    return check
