"""Leaves out the processes that a private Ray has no use for. Each imports Ray anew, and the start waits for three.

Ray has no options for this, so its own functions are stood in for, and only in the series in which that was tried.
"""

import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

TRIED = "2.61."
#: The raylet must have its two agents, and holds their standard input open for as long as it lives.
AGENTS = ("--dashboard_agent_command", "--runtime_env_agent_command")
IDLE = subprocess.list2cmdline([sys.executable, "-IS", "-c", "open(0).read()"])
AGENTS_PORTS = ("METRICS_AGENT", "METRICS_EXPORT", "DASHBOARD_AGENT_LISTEN", "RUNTIME_ENV_AGENT")
SECONDS_OF_LOOKING = 5


@contextmanager
def lean(ray: Any) -> Iterator[None]:
    """Meanwhile, a Ray starts without dashboard, autoscaler, metrics or runtime environments, and ends at once."""
    if not ray.__version__.startswith(TRIED):
        yield
        return
    from unittest.mock import patch

    node, services, core = ray._private.node.Node, ray._private.services, ray._raylet
    start_process, start_raylet, end = services.start_ray_process, node.start_raylet, node.kill_all_processes

    def start_with_idle_agents(command: list[str], *others: Any, **options: Any) -> Any:
        words = [f"{name}={IDLE}" if (name := word.partition("=")[0]) in AGENTS else word for word in command]
        return start_process(words, *others, **options)

    def start_raylet_alone(self: Any, *others: Any, **options: Any) -> None:
        # The raylet waits to be told the agents' ports. With -1, an agent says that it offers no such service.
        for port in AGENTS_PORTS:
            core.persist_port(self.get_session_dir_path(), self.node_id, getattr(core, f"{port}_PORT_NAME"), -1)
        with (
            patch.object(services, "start_ray_process", start_with_idle_agents),
            patch.object(ray._private.utils, "get_dashboard_dependency_error", ImportError),  # slow, and for an agent
        ):
            start_raylet(self, *others, **options)
        # Ray looks for the new node only once a second.
        deadline = time.monotonic() + SECONDS_OF_LOOKING
        while time.monotonic() < deadline and not self.get_gcs_client().get_all_node_info(timeout=None):
            time.sleep(0.02)

    def end_at_once(self: Any, **options: Any) -> None:
        end(self, **options | {"allow_graceful": False})

    def skip(*_: Any, **__: Any) -> None:
        pass

    # Even with no dashboard asked for, its process, the API server, is started to gather usage statistics.
    with patch.multiple(
        node, start_api_server=skip, start_monitor=skip, start_raylet=start_raylet_alone, kill_all_processes=end_at_once
    ):
        yield
