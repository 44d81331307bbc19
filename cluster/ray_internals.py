"""Every use of Ray's private interfaces and undocumented behaviour, each with its reason.

They were read in the source of Ray 2.61, and tests/cluster/test_ray_internals.py fails when Ray changes one.
"""

import secrets
import site
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

#: Ray's functions are patched to leave out processes only in this series of versions.
TESTED_SERIES = "2.61."
#: A head that finds this file in its home takes itself for a launched cluster, and probes no cloud metadata address.
BOOTSTRAP_FILE = "ray_bootstrap_config.yaml"
#: `ray start --head` writes its address to this file in its temporary folder.
ADDRESS_FILE = "ray_current_cluster"
HOME_VARIABLES = ("HOME", "USERPROFILE")
#: Every process of one start of Ray has this variable, set to that start's folder, so that it can be found and ended.
MARK = "MOEALAB_RAY_FOLDER"
#: Set on the nodes of another Ray, these would give ours a runtime environment that only that one can build.
FOREIGN_VARIABLES = ("RAY_JOB_CONFIG_JSON_ENV_VAR", "RAY_RUNTIME_ENV_HOOK")
#: Ray points this at a debugger of its own, in the driver and in every worker, and leaves it so.
BREAKPOINT_VARIABLE = "PYTHONBREAKPOINT"
#: A task on a node that has fallen silent is lost only when its connection is given up, by default after seven minutes.
KEEPALIVE = {"RAY_grpc_client_keepalive_time_ms": "61000", "RAY_grpc_client_keepalive_timeout_ms": "60000"}
#: Arguments for Python that run the `ray` command of the same installation, whatever is on the PATH.
RAY_COMMAND = ("-Pm", "ray.scripts.scripts")
START_HOOK = {"RAY_START_HOOK": f"{__name__}.start_hook"}
#: The raylet must have its two agents, and holds their standard input open for as long as it lives.
AGENT_OPTIONS = ("--dashboard_agent_command", "--runtime_env_agent_command")
IDLE_AGENT = subprocess.list2cmdline([sys.executable, "-IS", "-c", "open(0).read()"])
AGENT_PORTS = ("METRICS_AGENT", "METRICS_EXPORT", "DASHBOARD_AGENT_LISTEN", "RUNTIME_ENV_AGENT")
SECONDS_TO_REGISTER = 5
_UNTIL_EXIT = ExitStack()


def guard(folder: Path) -> dict[str, str]:
    """The environment that keeps a head on loopback, behind a token and off the internet. `folder` becomes its home.

    By default, Ray listens on every interface without a password, and its head sends requests to the cloud providers'
    metadata addresses even with usage statistics off.
    """
    (folder / BOOTSTRAP_FILE).write_text("{}\n")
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


def private_init_options(folder: Path) -> dict[str, str]:
    """The arguments of `ray.init` that bind it to loopback and put its files in `folder`. It has no public ones."""
    return {"_node_ip_address": "127.0.0.1", "_temp_dir": str(folder)}


def reread_environment() -> None:
    """Make the guard's variables count. Ray reads them once, and the caller may have imported or started it before."""
    from ray._private import ray_constants
    from ray._raylet import AuthenticationTokenLoader, Config

    ray_constants.ENABLE_RAY_CLUSTER = False
    ray_constants.RAY_ENABLE_UV_RUN_RUNTIME_ENV = False
    Config.initialize("")
    AuthenticationTokenLoader.instance().reset_cache()


def heads_of_this_machine() -> list[str]:
    """The addresses of the clusters of which this machine is a node. `ray.init` takes minutes to refuse any other."""
    from ray._private import services

    services.find_gcs_addresses.cache_clear()
    return sorted(services.find_gcs_addresses())


def auto_address() -> str:
    """The address that `ray.init("auto")` would join, so that it can be checked first. Raises `ConnectionError`."""
    from ray._private import services

    return str(services.canonicalize_bootstrap_address("auto"))


def start_hook(parameters: Any, head: bool) -> None:
    """Called in the process of `ray start`, to set what that command has no options for."""
    import ray

    parameters.ray_client_server_port = None  # its port is fixed, and jobs may share a machine
    # Though it is given its address, a head would look up the route to a public name server to find it.
    ray._private.services.get_node_ip_address = lambda address=None: parameters.node_ip_address
    _UNTIL_EXIT.enter_context(minimal_processes(ray))


@contextmanager
def minimal_processes(ray: Any) -> Iterator[None]:
    """Within this block, Ray starts without dashboard, autoscaler, metrics or runtime environments, and stops at once.

    Each of those processes would import Ray anew, the start waits for three, and Ray has no options to leave them out.
    """
    if not ray.__version__.startswith(TESTED_SERIES):
        yield
        return
    from unittest.mock import patch

    node, services, core = ray._private.node.Node, ray._private.services, ray._raylet
    start_process, start_raylet, end = services.start_ray_process, node.start_raylet, node.kill_all_processes

    def start_with_idle_agents(command: list[str], *others: Any, **options: Any) -> Any:
        words = [f"{name}={IDLE_AGENT}" if (name := word.split("=")[0]) in AGENT_OPTIONS else word for word in command]
        return start_process(words, *others, **options)

    def start_raylet_alone(self: Any, *others: Any, **options: Any) -> None:
        # The raylet waits to be told the agents' ports. With -1, an agent says that it offers no such service.
        for port in AGENT_PORTS:
            core.persist_port(self.get_session_dir_path(), self.node_id, getattr(core, f"{port}_PORT_NAME"), -1)
        with (
            patch.object(services, "start_ray_process", start_with_idle_agents),
            patch.object(ray._private.utils, "get_dashboard_dependency_error", ImportError),  # slow, and for an agent
        ):
            start_raylet(self, *others, **options)
        # Ray looks for the new node only once a second.
        deadline = time.monotonic() + SECONDS_TO_REGISTER
        while time.monotonic() < deadline and not self.get_gcs_client().get_all_node_info(timeout=None):
            time.sleep(0.02)

    def end_at_once(self: Any, **options: Any) -> None:
        end(self, **options | {"allow_graceful": False})

    # Even with no dashboard asked for, its process, the API server, is started to gather usage statistics.
    skipped: Any = dict.fromkeys(("start_api_server", "start_monitor"), lambda *_, **__: None)
    with patch.multiple(node, **skipped, start_raylet=start_raylet_alone, kill_all_processes=end_at_once):
        yield
