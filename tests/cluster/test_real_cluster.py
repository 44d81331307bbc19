"""A real Ray cluster with a Jobs server, on machines made of namespaces: `pytest -n0 -m slow tests/cluster`."""

import itertools
import re
import secrets
import signal
import zipfile
from contextlib import chdir
from pathlib import Path

import pytest
from hosts import HOME, Network
from projects import FILES_OF_KINDS, GRID, KINDS, held, hold, other_version, outcome, release, write_project

from moealab.cluster import kuberay
from moealab.cluster.ray_internals import guard
from moealab.runner import load

pytestmark = pytest.mark.slow
PORTS = ["--dashboard-agent-grpc-port=7001", "--metrics-export-port=7002", "--runtime-env-agent-port=7003"]
#: A raylet waits 15 s to be told any port of its agents that it does not know, which on a busy machine is too short.
#: And a head looks up the route to a public name server, though it is given its address.
HOOK = """
import ray

def hook(parameters, head):
    node, core, start = ray._private.node.Node, ray._raylet, ray._private.node.Node.start_raylet

    def told(self, *others):
        port = parameters.dashboard_agent_listen_port
        core.persist_port(self.get_session_dir_path(), self.node_id, core.DASHBOARD_AGENT_LISTEN_PORT_NAME, port)
        start(self, *others)

    node.start_raylet = told
    ray._private.services.get_node_ip_address = lambda address=None: parameters.node_ip_address
"""


class Cluster:
    """A head with no CPUs, workers of one each, and a laptop that is no node. No two share a disk."""

    def __init__(self, network):
        self.network, self.token = network, {"RAY_AUTH_TOKEN": secrets.token_hex(32)}
        self.head, self.laptop = network.add("head"), network.add("laptop")
        self.address, self.server = "head:6379", "http://head:8265"
        self.live, self._names = [], (f"worker{number}" for number in itertools.count())
        patient = {
            f"RAY_DASHBOARD_{name}": "600" for name in ("STARTUP_TIMEOUT_S", "SUBPROCESS_MODULE_WAIT_READY_TIMEOUT")
        }
        self._start(
            self.head, "--head", "--num-cpus=0", "--include-dashboard=true", "--dashboard-host=0.0.0.0", **patient
        )

    def _start(self, host, *options, **variables):
        """Ray as its users start it, but with the guard's file in its home, and no usage statistics."""
        variables["RAY_USAGE_STATS_ENABLED"] = guard(host.path(HOME))["RAY_USAGE_STATS_ENABLED"]
        host.path("hook.py").write_text(HOOK)
        own = [f"--node-ip-address={host.address}", "--object-store-memory=200000000", *PORTS]
        command = ["python", "-um", "ray.scripts.scripts", "start", "--block", *own, *options]
        node, said = host.start(*command, RAY_START_HOOK="hook.hook", **self.token, **variables), ""
        while "Ray runtime started" not in said:
            said += (line := node.stdout.readline())
            assert line, said + host.run("sh", "-c", "tail /run/tmp/ray/session_latest/logs/raylet.*").stdout

    def add(self, *options, prepare=lambda host: None, **variables):
        prepare(host := self.network.add(next(self._names)))
        self._start(host, f"--address={self.address}", "--num-cpus=1", *options, **variables)
        self.live.append(host)
        return host

    def workers(self):
        while len(self.live) < 2:
            self.add()
        return self.live[:2]

    def remove(self, host):
        self.live.remove(host)
        host.switch_off()

    def drive(self, output, *overrides):
        """`executor=cluster` on the head, from files that are on the head alone."""
        study = ["moealab", "run", *GRID, "executor=cluster", f"output={output}", *overrides]
        return self.head.start(*study, folder="project", **self.token)

    def submit(self, *arguments, **variables):
        command = ["moealab", "submit", *arguments, "--address", self.server]
        return self.laptop.run(*command, folder="my work", **variables or self.token)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    pytest.importorskip("aiohttp", reason="the Jobs server needs ray[default]")
    with Network(tmp_path_factory.mktemp("network")) as network:
        made = Cluster(network)
        for host, folder in ((made.head, "project"), (made.laptop, "my work")):
            write_project(host.path(folder))
            host.must("moealab", "run", *GRID, "executor=inline", f"output={HOME}/inline", folder=folder)
        yield made


@pytest.fixture
def workers(cluster):
    yield cluster.workers()
    release(*cluster.live)


def ended(process, status=0):
    said = process.communicate(timeout=600)[0]
    assert process.returncode == status, said
    return said


def undisturbed(cluster, output):
    """The hosts that did the runs, each of which must be there once and as the inline run has it."""
    folder = cluster.head.path(f"project/{output}")
    assert outcome(folder) == outcome(cluster.head.path("inline"))
    return set(load(folder).runs.host)


def test_workers_that_cannot_see_the_files_share_the_runs_and_give_the_same_bits(cluster, workers):
    for host in workers:
        assert host.run("test", "-e", f"{HOME}/project").returncode == 1
        hold(host, after=4)
    driver = cluster.drive("shared", f"executor.address={cluster.address}")
    for host in workers:
        held(host, driver)
    release(*workers)
    said = ended(driver)
    assert undisturbed(cluster, "shared") == {host.name for host in workers}
    stored = [path.read_bytes() for path in cluster.head.path("project/shared").rglob("*") if path.is_file()]
    commands = [" ".join(process.cmdline()) for host in (cluster.head, *workers) for process in host.processes()]
    assert cluster.token["RAY_AUTH_TOKEN"] not in str([said, stored, commands])


def test_each_kind_of_algorithm_and_a_compiled_problem_run_where_their_files_are_not(cluster, workers):
    write_project(cluster.head.path("project"), FILES_OF_KINDS)
    for host in workers:
        assert host.run("test", "-e", f"{HOME}/project").returncode == 1
    ended(cluster.drive("kinds", *KINDS))
    ended(cluster.drive("kinds-inline", *KINDS, "executor=inline"))
    assert outcome(cluster.head.path("project/kinds")) == outcome(cluster.head.path("project/kinds-inline"))
    runs = load(cluster.head.path("project/kinds")).runs
    assert len(runs) == 12
    assert set(runs.host) <= {host.name for host in workers}


def test_an_error_on_a_worker_quotes_the_line_of_a_file_that_only_the_driver_has(cluster, workers):
    write_project(cluster.head.path("project"), FILES_OF_KINDS)
    said = ended(cluster.drive("fault", "algorithm=late_fault.py:Faulty", "seeds=1", "evaluations=600"), status=1)
    assert "at line 9 of late_fault.py: assert self.calls < 4" in said
    (traceback,) = load(cluster.head.path("project/fault")).failures.traceback
    assert "in ask\n    assert self.calls < 4" in traceback


def test_instance_files_reach_the_workers(cluster, workers):
    knapsack = ["algorithm=nsga2", "problem=knapsack", "problem.items=3", "data_dir=data", "seeds=2"]
    ended(cluster.drive("sack", *knapsack))
    ended(cluster.drive("sack-inline", *knapsack, "executor=inline"))
    assert outcome(cluster.head.path("project/sack")) == outcome(cluster.head.path("project/sack-inline"))


@pytest.mark.parametrize(
    "variables", [{"RAY_AUTH_MODE": "token"}, {"RAY_AUTH_TOKEN": "wrong"}, {"RAY_AUTH_MODE": "disabled"}], ids=str
)
def test_a_client_without_the_token_is_refused(cluster, variables):
    study = [*GRID, "output=refused"]
    joining = cluster.head.run("moealab", "run", *study, "executor=cluster", folder="project", **variables)
    for done in (joining, cluster.submit("jobs", *study, **variables)):
        assert done.returncode == 2
        assert "no valid token" in done.stderr
        assert "Traceback" not in done.stderr
    assert load(cluster.head.path("project/refused")).runs.empty


def test_a_machine_that_is_no_node_is_pointed_to_submit(cluster):
    study = ["moealab", "run", *GRID, "executor=cluster"]
    for address in ("auto", cluster.address):
        done = cluster.laptop.run(*study, f"executor.address={address}", folder="my work", **cluster.token)
        assert done.returncode == 2
        assert "moealab submit" in done.stderr


def test_a_job_outlives_its_terminal_is_stopped_and_carries_on(cluster, workers):
    for host in workers:
        assert host.run("test", "-e", f"{HOME}/my work").returncode == 1
        hold(host, after=10)
    sent = cluster.submit("jobs", *GRID, "output=it's a job", RAY_ADDRESS="127.0.0.1:1", **cluster.token)
    assert sent.returncode == 0, sent.stderr
    job = re.search(r"Submitted (\S+)\.", sent.stdout)[1]
    watcher = cluster.laptop.start("moealab", "submit", "follow", job, "--address", cluster.server, **cluster.token)
    told = next(line for line in watcher.stdout if line.startswith("Results go to"))
    folder = cluster.head.path(re.fullmatch(r"Results go to (.*) on head\n", told)[1])
    for host in workers:
        held(host, watcher)
    next(process for process in cluster.laptop.processes() if process.name() == "moealab").send_signal(signal.SIGINT)
    assert "The job runs on" in ended(watcher, 130)

    assert f"{job} (running)" in cluster.submit("stop", "mistyped").stderr
    assert f"{job} has stopped" in cluster.submit("stop", job).stdout
    kept = load(folder).runs
    assert 0 < len(kept) < 16
    assert set(kept.host) == {host.name for host in workers}

    release(*workers)
    again = cluster.submit("jobs", *GRID, "output=it's a job", "retries=3", "--follow")
    assert again.returncode == 0, again.stdout + again.stderr
    assert f"{len(kept)} done already" in again.stdout
    assert outcome(folder) == outcome(cluster.laptop.path("inline"))
    assert (folder / "study.yaml").read_text() == cluster.laptop.path("inline/study.yaml").read_text()


def test_what_kuberay_would_run_runs(cluster, workers, cli, monkeypatch):
    """The image's wheel and study, and the manifest's entry point, on this cluster in place of Kubernetes."""
    monkeypatch.setattr(kuberay, "RESULTS_ROOT", f"{HOME}/volume")
    write_project(Path("desk"))
    with chdir("desk"):
        assert cli("submit kuberay output=out --into", [str(cluster.head.path("image")), *GRID])[0] == 0
        assert cli("run executor=inline output=../inline", GRID)[0] == 0
    Path("desk").rename("gone")
    (image,) = cluster.head.path("image").iterdir()
    zipfile.ZipFile(next(image.glob("*.whl"))).extractall(cluster.head.path("site"))
    cluster.head.must(
        "python", f"image/{image.name}/study/moealab_start.py", PYTHONPATH=f"{HOME}/site", **cluster.token
    )
    assert outcome(cluster.head.path("volume/out")) == outcome("inline")


@pytest.mark.parametrize("fault", ["worker", "node", "cable"])
def test_no_run_is_lost_with_a(fault, cluster, workers):
    survivor, victim = workers
    hold(survivor)
    hold(victim, after=4)  # in the middle of its second run
    driver = cluster.drive(fault)
    worker = held(victim, driver)
    if fault == "worker":
        victim.must("sh", "-c", f"kill -9 {worker}")
        release(victim)
    elif fault == "node":
        cluster.remove(victim)
    else:
        cluster.network.cut_off(victim)
        release(victim)  # it works on, unheard
    release(survivor)
    assert "Lost " in ended(driver)
    assert undisturbed(cluster, fault) == {survivor.name, victim.name}
    if fault == "cable":
        cluster.remove(victim)


def test_a_node_that_joins_late_is_used(cluster):
    first = list(cluster.live) or [cluster.add()]
    for host in first:
        hold(host, after=4)
    driver = cluster.drive("late")
    held(first[0], driver)
    late = cluster.add(prepare=lambda host: hold(host, after=10))
    held(late, driver)
    release(*cluster.live)
    ended(driver)
    assert {first[0].name, late.name} <= undisturbed(cluster, "late")


def test_tasks_wait_for_a_node_that_fits_and_another_version_is_refused(cluster, workers, tmp_path):
    driver = cluster.drive("large", "cpus=2", "memory=5000")
    assert any("Waiting for one to join" in line for line in driver.stdout)
    old = cluster.add("--num-cpus=2", f"--memory={5 * 10**12}", PYTHONPATH=other_version(tmp_path))
    assert f"the node {old.name} has moealab 0.0.1" in ended(driver, 2)
    assert load(cluster.head.path("project/large")).runs.empty
    cluster.remove(old)
