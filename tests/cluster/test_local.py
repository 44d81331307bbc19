"""The guarded start of Ray, seen from outside."""

import re
import shutil
import signal
import subprocess
import sys
import uuid
from importlib.metadata import version
from ipaddress import ip_address
from pathlib import Path

import psutil
import pytest
from processes import carrying, wait_for

from moealab.cluster.local import handler_kept, signals_deferred
from moealab.cluster.ray_internals import MARK, TESTED_SERIES
from moealab.runner import load
from support import clean_environment, command, finish

SLOW = """
import time
from pathlib import Path
from moealab.problems import Problem

def evaluate(X):
    Path("started").touch()
    time.sleep(600)

slow = Problem(evaluate, [0], [1], 2)
"""


def is_loopback(text):
    address = ip_address(text)
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def test_a_traced_run_keeps_to_loopback_and_leaves_no_process(tmp_path):
    if not shutil.which("strace") or finish(["strace", "-o", "probe", "true"]).returncode:
        pytest.skip("needs strace")
    tag, tracer = uuid.uuid4().hex, "strace -f -qq --seccomp-bpf -e trace=connect,sendto,sendmsg,sendmmsg,bind -o trace"
    # A study this small would be finished without Ray.
    eager = (
        "from moealab.runner import cli; from moealab.runner.execution import executors; "
        "executors.SECONDS_WORTH_RAY = 0; raise SystemExit(cli.main())"
    )
    line = "run study=zdt problem=zdt1 seeds=2 evaluations=300 workers=2 report.write=false"
    study = [sys.executable, "-c", eager, *line.split()]
    assert finish([*tracer.split(), *study], env=clean_environment(TEST_TAG=tag)).returncode == 0
    addresses = re.findall(r'(?:inet_addr\(|inet_pton\(AF_INET6, )"([^"]+)"', Path("trace").read_text())
    assert len(addresses) > 10
    assert all(map(is_loopback, addresses))
    assert len(load("results/zdt").runs) == 4
    assert not carrying(tag)


@pytest.mark.parametrize("moment", ["starting", "working"])
def test_the_guard_is_in_place_and_ctrl_c_leaves_nothing(moment):
    Path("slow.py").write_text(SLOW)
    tag = uuid.uuid4().hex
    arguments = command("run", "algorithm=nsga2", "problem=slow.py:slow", "seeds=2", "workers=2")
    with subprocess.Popen(
        arguments,
        env=clean_environment(TEST_TAG=tag),
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job inherits it ignored
    ) as driver:
        try:
            wait_for(lambda: any(p.name() == "gcs_server" for p in carrying(tag)), driver)
            given = next(p for p in carrying(tag) if p.name() == "gcs_server").environ()
            assert given["HOME"] == given[MARK] != str(Path.home())
            assert (Path(given["HOME"]) / "ray_bootstrap_config.yaml").is_file()
            assert (given["RAY_USAGE_STATS_ENABLED"], given["RAY_AUTH_MODE"]) == ("0", "token")
            if moment == "working":
                wait_for(Path("started").exists, driver)
                # A process that had lost its environment would escape both the clearing up and these checks.
                assert set(psutil.Process(driver.pid).children(recursive=True)) <= set(carrying(tag))
                if version("ray").startswith(TESTED_SERIES):
                    assert not re.search(r"dashboard\.py|/monitor\.py|Agent", str([p.cmdline() for p in carrying(tag)]))
                sockets = [socket for process in carrying(tag) for socket in process.net_connections()]
                assert any(socket.status == "LISTEN" for socket in sockets)
                assert all(is_loopback(socket.laddr.ip) for socket in sockets)
        finally:
            driver.send_signal(signal.SIGINT)
            errors = driver.communicate(timeout=120)[1]
    assert driver.returncode == 130
    assert "Traceback" not in errors
    assert not carrying(tag)
    assert not Path(given["HOME"]).exists()
    assert len(load("results/slow").runs) == 0


def test_ctrl_c_is_not_lost_where_python_ignores_exceptions():
    class Interrupting:
        def __del__(self):
            signal.raise_signal(signal.SIGINT)

    with handler_kept(signal.SIGINT, signal.default_int_handler), pytest.raises(KeyboardInterrupt), signals_deferred():
        Interrupting()
