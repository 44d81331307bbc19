"""Runs that raise, hang or crash, workers and drivers that are killed: nothing else is lost, and a rerun mends it."""

import hashlib
import random
import signal
import subprocess
import time
import uuid
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from contents import contents_of
from processes import carrying, is_gone, wait_for

from moealab.problems import BadInput, Problem
from moealab.runner import RunsFailed, load, run
from moealab.store.status import HEARTBEAT, Heartbeat
from support import clean_environment, command

#: Does what the file `faults/<a point's digest>` says when it meets that point, and what `faults/always` says.
SCRIPTED = """
import hashlib
from pathlib import Path
import numpy as np
from moealab.problems import Problem

def misbehave(script, X):
    exec("import ctypes, os, signal, subprocess, time; " + script.read_text(), dict(script=script, Path=Path, X=X))

def evaluate(X):
    for name in ["always", *(hashlib.sha256(x.tobytes()).hexdigest() for x in X)]:
        if (script := Path({folder!r}, name)).exists():
            misbehave(script, X)
    return np.column_stack([X[:, 0], 1 - X[:, 0] + X[:, 1:].sum(axis=1)])

scripted = Problem(evaluate, [0] * 3, [1] * 3, 2)
"""
KEYS = ["algorithm.population=10", "report.write=false"]
STUDY = ["run", "algorithm=nsga2", "problem=scripted.py:scripted", "seeds=5", "evaluations=200", "output=out", *KEYS]


def study(*overrides, **keys):
    keys = {"algorithm": "nsga2", "problem": "scripted.py:scripted", "seeds": 5, "evaluations": 200} | keys
    return run(**{"output": "out", "quiet": True} | keys, overrides=[*KEYS, *overrides])


@pytest.fixture
def undisturbed(tmp_path):
    Path("faults").mkdir()
    Path("scripted.py").write_text(SCRIPTED.format(folder=str(tmp_path / "faults")))
    return study("record.variables=true", executor="inline", output="undisturbed")


def plant(undisturbed, seed, script):
    """A fault at a point that only this seed meets, half-way through its run."""
    lifetimes = undisturbed.archives.query("seed == @seed and born >= 10")
    Path("faults", hashlib.sha256(lifetimes.x.iloc[0].tobytes()).hexdigest()).write_text(script)


def mend():
    for path in Path("faults").iterdir():
        path.unlink()


@contextmanager
def driving(*arguments, **variables):
    with subprocess.Popen(
        command(*arguments),
        env=clean_environment(**variables),
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: [signal.signal(number, signal.SIG_DFL) for number in (signal.SIGINT, signal.SIGHUP)],
    ) as driver:
        try:
            yield driver
        finally:
            driver.kill()


def test_in_one_batch_runs_that_raise_hang_or_crash_fail_alone(undisturbed, cli, tmp_path):
    started = f"Path({str(tmp_path / 'simulator')!r}).write_text(str(subprocess.Popen(['sleep', '600']).pid))"
    plant(undisturbed, 1, "raise ArithmeticError('no such beam')")
    plant(undisturbed, 2, f"{started}; ctypes.PyDLL(None).sleep(600)")  # holding the GIL, as a compiled loop does
    plant(undisturbed, 4, "import faulthandler; faulthandler._sigsegv()")
    # Longer than the limit, under the lock that numba holds while it compiles.
    compiling = "from numba.core.compiler_lock import global_compiler_lock as lock\nwith lock: time.sleep(4)"
    plant(undisturbed, 3, f"print('noise'); {compiling}")
    status, _, err = cli([*STUDY, "workers=1", "batch_size=5", "time_limit=3"])
    assert status == 1
    for words in ("seed 1: ArithmeticError: no such beam", "seed 2: TimeLimit", "seed 4: WorkerCrashed", "SIGSEGV"):
        assert words in err
    results = load("out")
    assert results.failures.seed.tolist() == [1, 2, 4]
    assert results.failures.traceback.str.contains("in misbehave").all()
    assert contents_of(results) == {key: rows for key, rows in contents_of(undisturbed).items() if key[-1] in (0, 3)}
    wait_for(lambda: is_gone(int(Path("simulator").read_text())))
    assert "2 of 5 runs done, 3 failed; not running" in cli("status out")[1]
    mend()
    assert contents_of(study(executor="inline")) == contents_of(undisturbed)
    assert not list(Path("out/failures").iterdir())


def test_a_killed_process_and_a_killed_ray_worker_cost_only_a_retry(undisturbed, cli, shared_ray):
    plant(undisturbed, 0, "script.unlink(); os.kill(os.getpid(), signal.SIGKILL)")
    plant(undisturbed, 4, "script.unlink(); os.kill(os.getppid(), signal.SIGKILL); time.sleep(600)")
    status, _, err = cli([*STUDY, "workers=2", "batch_size=3", "checkpoint_every=0"])
    assert (status, err.count("to be retried"), list(Path("faults").iterdir())) == (0, 2, [])
    assert contents_of(load("out")) == contents_of(undisturbed)


def test_fail_fast_stops_at_the_first_failure(undisturbed):
    plant(undisturbed, 1, "1 / 0")
    plant(undisturbed, 3, "1 / 0")
    with pytest.raises(RunsFailed, match=r"1 run failed.*ZeroDivisionError.*fail_fast") as caught:
        study("fail_fast=true", executor="inline")
    assert (caught.value.results.runs.seed.tolist(), caught.value.results.failures.seed.tolist()) == ([0], [1])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("executor=inline time_limit=5", "cannot stop a run"),
        ("cpus=9999", "this machine has"),
        ("memory=99999", "this machine has"),
        ("time_limit=0", "must be a number"),
    ],
)
def test_what_cannot_be_met_is_refused(cli, keys, words):
    status, _, err = cli(f"run algorithm=nsga2 problem=zdt1 {keys}")
    assert (status, words in err, Path("results").exists()) == (2, True, False)


def test_a_problem_that_cannot_travel_runs_here_only_if_nothing_else_was_asked_for():
    with Path("log").open("w") as log:
        problem = Problem(lambda X: log.flush() or X, [0, 0], [1, 1], 2)
        assert len(study(problem=problem, seeds=1).runs) == 1
        for keys in ("workers=2", "workers=1 time_limit=9"):
            with pytest.raises(BadInput, match="cannot be sent"):
                study(*keys.split(), problem=problem)


@pytest.mark.parametrize(
    ("number", "status"),
    [
        (signal.SIGTERM, 143),
        (signal.SIGKILL, -9),
        pytest.param(signal.SIGINT, 130, marks=pytest.mark.slow),
        pytest.param(signal.SIGUSR1, 128 + signal.SIGUSR1, marks=pytest.mark.slow),
        pytest.param(signal.SIGHUP, 129, marks=pytest.mark.slow),
    ],
)
def test_a_driver_that_is_ended_leaves_no_process_and_a_folder_that_resumes(undisturbed, cli, number, status):
    plant(undisturbed, 3, "Path('pid').write_text(str(os.getpid())); ctypes.PyDLL(None).sleep(600)")
    with driving(*STUDY, "workers=1", "batch_size=2", "checkpoint_every=0") as driver:
        wait_for(Path("pid").exists, driver)
        wait_for(lambda: "2 of 5 runs done, 0 failed; running 2 on 1 worker, about 0:" in cli("status out")[1], driver)
        driver.send_signal(number)
        errors = driver.communicate(timeout=120)[1]
    assert (driver.returncode, "Traceback" in errors) == (status, False)
    wait_for(lambda: is_gone(int(Path("pid").read_text())))
    assert "2 of 5 runs done, 0 failed; not running" in cli("status out")[1]
    mend()
    status, _, err = cli([*STUDY, "executor=inline"])
    assert (status, "Resuming 2 runs from checkpoints" in err) == (0, True)
    assert contents_of(load("out")) == contents_of(undisturbed)
    assert not list(Path("out/checkpoints").iterdir())


def workers_at_work():
    return heartbeat.workers if (heartbeat := Heartbeat.read(Path("out"))) else 0


@pytest.mark.parametrize(
    ("executor", "moments", "longest"), [("inline", 2, 1), pytest.param("local", 20, 8, marks=pytest.mark.slow)]
)
def test_kill_9_at_seeded_moments_leaves_each_run_once_and_identical(undisturbed, executor, moments, longest):
    seeds, tag, chance = 25 * moments, uuid.uuid4().hex, random.Random(7)
    expected = contents_of(study(executor="inline", seeds=seeds, output="undisturbed"))
    Path("faults/always").write_text(f"time.sleep({longest} * len(X) / 1000)")
    keys = [f"seeds={seeds}", f"executor={executor}", "workers=2", "batch_size=2", "checkpoint_every=0.1"]
    stored = 0
    for moment in range(moments):
        Path("out", HEARTBEAT).unlink(missing_ok=True)
        with driving(*(word for word in STUDY if word != "seeds=5"), *keys, TEST_TAG=tag) as driver:
            # Every other moment falls after Ray has started, and the rest before it or while it does.
            wait_for(lambda ready=1 + moment % 2 * (executor == "local"): workers_at_work() >= ready, driver)
            time.sleep(chance.uniform(0, longest))
            assert driver.poll() is None
        wait_for(lambda: not carrying(tag))
        found = contents_of(load("out"))
        assert len(found) >= stored
        assert found.items() <= expected.items()
        stored = len(found)
    assert stored or executor == "inline"
    mend()
    results = study(executor="inline", seeds=seeds)
    assert contents_of(results) == expected
    assert np.array_equal(np.sort(pd.read_parquet("out/runs").seed), np.arange(seeds))
    assert len(pd.read_parquet("out/fronts")) == results.runs.points.sum()
