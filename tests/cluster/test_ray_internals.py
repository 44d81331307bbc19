"""Ray still has what `cluster/ray_internals.py` relies on, and no other file relies on its private names.

These tests import Ray and read its source. They start no Ray and open no connection.
"""

import ast
import inspect
import pkgutil
import re
import runpy
from pathlib import Path

import pytest

from moealab.cluster import ray_internals
from moealab.cluster.release import PACKAGES
from support import ROOT

ADVICE = "Read this version of Ray's source, and adapt cluster/ray_internals.py."
NODE, SERVICES, USAGE = "ray._private.node:Node", "ray._private.services", "ray._common.usage.usage_lib"
#: Each attribute that is used or patched, with the parameters that are passed to it by name.
ATTRIBUTES = {
    "ray._private.ray_constants:ENABLE_RAY_CLUSTER": [],
    "ray._private.ray_constants:RAY_ENABLE_UV_RUN_RUNTIME_ENV": [],
    "ray._private.utils:get_dashboard_dependency_error": [],
    "ray._private.parameter:RayParams": ["ray_client_server_port", "node_ip_address"],
    f"{SERVICES}:canonicalize_bootstrap_address": [],
    f"{SERVICES}:find_gcs_addresses.cache_clear": [],
    f"{SERVICES}:get_node_ip_address": ["address"],
    f"{SERVICES}:start_ray_process": ["command"],
    f"{NODE}.get_gcs_client": [],
    f"{NODE}.get_session_dir_path": [],
    f"{NODE}.kill_all_processes": ["allow_graceful"],
    f"{NODE}.node_id": [],
    f"{NODE}.start_api_server": [],
    f"{NODE}.start_monitor": [],
    f"{NODE}.start_raylet": [],
    "ray._raylet:AuthenticationTokenLoader.instance": [],
    "ray._raylet:AuthenticationTokenLoader.reset_cache": [],
    "ray._raylet:Config.initialize": [],
    "ray._raylet:Config.grpc_client_keepalive_time_ms": [],
    "ray._raylet:Config.grpc_client_keepalive_timeout_ms": [],
    "ray._raylet:InnerGcsClient.get_all_node_info": [],
    "ray._raylet:persist_port": [],
    **{f"ray._raylet:{port}_PORT_NAME": [] for port in ray_internals.AGENT_PORTS},
    f"{ray_internals.RAY_COMMAND[-1]}:start": [],
}
#: Names that Ray reads from `**kwargs`, the environment or the disk, with the code in which each must appear.
MENTIONS = [
    *(("ray._private.worker:init", name) for name in ray_internals.private_init_options(Path())),
    *((f"{SERVICES}:start_raylet", option) for option in ray_internals.AGENT_OPTIONS),
    ("ray._private.ray_constants", "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"),
    ("ray._private.ray_constants", "RAY_ENABLE_UV_RUN_RUNTIME_ENV"),
    ("ray._private.ray_constants", "RAY_RUNTIME_ENV_HOOK"),
    ("ray._private.runtime_env.constants", "RAY_JOB_CONFIG_JSON_ENV_VAR"),
    ("ray._common.usage.usage_constants", "RAY_USAGE_STATS_ENABLED"),
    ("ray._common.utils", ray_internals.ADDRESS_FILE),
    ("ray.scripts.scripts", *ray_internals.START_HOOK),
    ("ray.dashboard.modules.usage_stats.usage_stats_head", f"~/{ray_internals.BOOTSTRAP_FILE}"),
]


def find(name):
    try:
        if name.startswith(NODE):  # from a fresh copy of its module: the class is patched while the suite's Ray runs
            return getattr(runpy.run_path(find("ray._private.node").__file__)["Node"], name.rpartition(".")[2])
        return pkgutil.resolve_name(name)
    except (ImportError, AttributeError, KeyError) as error:
        pytest.fail(f"Ray no longer has {name} ({error}). {ADVICE}", pytrace=False)


@pytest.mark.parametrize(("name", "parameters"), ATTRIBUTES.items(), ids=ATTRIBUTES)
def test_ray_has_each_attribute_and_parameter(name, parameters):
    found = find(name)
    for parameter in parameters:
        assert parameter in inspect.signature(found).parameters, f"{name} has no parameter {parameter}. {ADVICE}"


@pytest.mark.parametrize(("place", "name"), MENTIONS)
def test_ray_still_reads_each_name(place, name):
    is_read = name in inspect.getsource(find(place))
    assert is_read, f"{place} no longer mentions {name}. {ADVICE}"


def test_ray_probes_cloud_metadata_only_if_the_bootstrap_file_is_missing():
    probe, tree = "get_cloud_from_metadata_requests", ast.parse(inspect.getsource(find(USAGE)))
    reader = ast.parse(inspect.getsource(find(f"{USAGE}:get_cluster_config_to_report")))

    def uses(node):
        return sum(isinstance(part, ast.Name) and part.id == probe for part in ast.walk(node))

    handlers = [node for node in ast.walk(reader) if isinstance(node, ast.ExceptHandler) and node.type]
    guarded = sum(uses(handler) for handler in handlers if ast.unparse(handler.type) == "FileNotFoundError")
    assert 0 < guarded == uses(tree), f"{USAGE} now calls {probe} in another way, so the guard may not hold. {ADVICE}"


def test_the_start_hook_can_be_found_by_its_name():
    assert pkgutil.resolve_name(*ray_internals.START_HOOK.values()) is ray_internals.start_hook


def private_names(source):
    """The private names of Ray's that some Python uses, in code or in strings."""
    found = set(re.findall(r"\b_?ray(?:\.\w+)*?\._(?!_)\w+", source))
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom) and (node.module or "").partition(".")[0] == "ray":
            found |= {alias.name for alias in node.names if re.match("_(?!_)", alias.name)}
        if isinstance(node, ast.Call) and re.search(r"\b_?ray\.", ast.unparse(node.func)):
            found |= {keyword.arg for keyword in node.keywords if (keyword.arg or "").startswith("_")}
    return found


@pytest.mark.parametrize(
    ("source", "names"),
    [
        ("from ray._raylet import Config", {"ray._raylet"}),
        ("from ray import _private, init", {"_private"}),
        ("self._ray.util._hidden.call()", {"_ray.util._hidden"}),
        ("patch('ray._private.node')", {"ray._private"}),
        ("ray.init(address='local', _temp_dir=folder, **others)", {"_temp_dir"}),
        ("ray.__version__, array._private, self._ray.get(x)", set()),
    ],
)
def test_private_names_are_recognised(source, names):
    assert private_names(source) == names


def test_no_other_file_uses_a_private_name_of_ray():
    paths = [path for folder in (*PACKAGES, "benchmarks", "examples") for path in (ROOT / folder).rglob("*.py")]
    uses = {path.relative_to(ROOT).as_posix(): private_names(path.read_text(encoding="utf-8")) for path in paths}
    assert uses.pop("cluster/ray_internals.py")
    assert not (others := {path: names for path, names in uses.items() if names}), f"Move to ray_internals.py: {others}"
