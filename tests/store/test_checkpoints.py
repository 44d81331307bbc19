"""A checkpoint is a pickle, and is loaded only if this user wrote it or asks for it."""

import hashlib
import os
import pickle
import platform
import shutil
import stat
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from contents import contents_of

from moealab.cluster import jobs_api, kuberay
from moealab.cluster.bundle import START
from moealab.runner import load
from moealab.runner.execution import dispatcher, task
from moealab.store import checkpoints
from support import clean_environment, finish

STUDY = "algorithm=nsga2 algorithm.population=10 problem=slow.py:slow seeds=2 batch_size=2 evaluations=60"
STUDY += " checkpoint_every=0 report.write=false"
PROBLEM = """
from pathlib import Path
from moealab.problems import Problem

def evaluate(X):
    with Path("count").open("ab") as file:
        file.write(b"." * len(X))
    if Path("stop").exists() and Path("count").stat().st_size > int(Path("stop").read_text()):
        raise KeyboardInterrupt
    return X[:, :2] ** 2

slow = Problem(evaluate, [0] * 3, [1] * 3, 2)
"""


@pytest.fixture
def move(monkeypatch):
    """Takes the user to a machine with this home."""

    def to(home):
        for name in ("MOEALAB_SECRET", "MOEALAB_SECRET_FILE", "XDG_CONFIG_HOME"):
            monkeypatch.delenv(name, raising=False)
        for name in ("HOME", "USERPROFILE"):
            monkeypatch.setenv(name, str(Path(home).absolute()))

    to("home")
    return to


@pytest.fixture
def study(cli, monkeypatch, move):
    """Runs until more than `stop` evaluations are made. Returns those that were made, and the log."""
    monkeypatch.setattr(task, "WORK_FOR_RESUMING", 0)
    monkeypatch.setattr(task, "CHECKPOINT_BYTES_A_SECOND", float("inf"))
    Path("slow.py").write_text(PROBLEM)

    def go(*keys, stop=10**6, output="out"):
        Path("count").write_bytes(b"")
        Path("stop").write_text(str(stop))
        status, _, err = cli(f"run {STUDY} executor=inline output={output}", *keys)
        assert status == (130 if stop < 10**6 else 0), err
        return Path("count").stat().st_size, err

    return go


class Payload:
    def __reduce__(self):
        return os.mkdir, ("unpickled",)


@pytest.mark.parametrize("signature", ["none", "kept"])
def test_a_planted_pickle_is_not_loaded(cli, study, signature):
    study(stop=80)
    for path in Path("out/checkpoints").iterdir():
        first, head, _ = path.read_bytes().split(b"\n", 2)
        content = head + b"\n" + pickle.dumps(Payload())
        path.write_bytes(
            hashlib.sha256(content).hexdigest().encode() + first[64:] * (signature == "kept") + b"\n" + content
        )
    shutil.copytree("out", "trusted")
    made, err = study()
    assert (Path("unpickled").exists(), made, err.count("trust_checkpoints=true")) == (False, 120, 1)
    cli(f"run {STUDY} executor=inline output=trusted trust_checkpoints=true")
    assert Path("unpickled").exists()  # so only the signature kept it out


def test_a_checkpoint_counts_only_for_its_own_run(study):
    study(output="whole")
    study(stop=80)
    shutil.copy(*Path("out/checkpoints").iterdir())
    assert study()[0] == 60 + 20
    assert contents_of(load("out")) == contents_of(load("whole"))


def test_another_node_with_the_same_home_resumes_a_copy(study, monkeypatch):
    study(stop=80)
    shutil.copytree("out", "copy")
    monkeypatch.setattr(platform, "node", lambda: "another")
    monkeypatch.setenv("MOEALAB_CACHE", "another")
    assert study(output="copy")[0] == 40


def test_with_another_home_nothing_is_lost_before_the_user_can_ask(study, move):
    study(output="whole")
    study(stop=80)
    move("elsewhere")
    assert "trust_checkpoints=true" in study(stop=40)[1]
    assert study("trust_checkpoints=true")[0] == 40
    assert contents_of(load("out")) == contents_of(load("whole"))
    assert not list(Path("out/checkpoints").iterdir())


@pytest.mark.parametrize("variable", ["MOEALAB_SECRET", "MOEALAB_SECRET_FILE"])
def test_a_secret_from_the_environment_outlasts_the_home(study, move, monkeypatch, variable):
    for home, stop, made in (("first", 80, 100), ("second", 10**6, 40)):
        move(home)
        monkeypatch.setenv(variable, str(Path("kept/secret").absolute()))
        assert (study(stop=stop)[0], Path(home).exists()) == (made, False)


@pytest.mark.parametrize("fault", ["unwritable", "empty"])
def test_without_a_secret_that_lasts_paused_runs_still_resume(study, fault):
    path = Path("home" if fault == "unwritable" else "home/.config/moealab/secret")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch()
    made, err = study()
    assert (made, err.count("MOEALAB_SECRET_FILE")) == (120, 1)


def test_the_secret_is_not_kept_in_the_private_home_of_a_starting_ray(study, move, monkeypatch):
    run = dispatcher.Dispatcher.run
    monkeypatch.setattr(dispatcher.Dispatcher, "run", lambda *given: move("private") or run(*given))
    study()
    assert (Path("home/.config/moealab/secret").exists(), Path("private").exists()) == (True, False)


@pytest.mark.skipif(os.name != "posix", reason="makes symbolic links and FIFOs")
@pytest.mark.parametrize("kind", ["link", "fifo", "folder", "head"])
def test_anything_else_in_place_of_a_checkpoint_costs_only_its_work(study, kind):
    study(stop=80)
    Path("own").write_text("mine")
    (path := next(Path("out/checkpoints").iterdir())).unlink()
    malformed = hashlib.sha256(b"5\n").hexdigest() + "\n5\n"
    {
        "link": lambda: path.symlink_to(Path("own").absolute()),
        "fifo": lambda: os.mkfifo(path),
        "folder": path.mkdir,
        "head": lambda: path.write_text(malformed),
    }[kind]()
    made, err = study()
    assert (made, f"{path} is of no use" in err, Path("own").read_text()) == (60 + 20, True, "mine")


def test_drivers_that_start_together_agree_on_one_private_secret(move):
    with ThreadPoolExecutor(8) as threads:
        assert len(set(threads.map(lambda _: checkpoints.Signer(pytest.fail).sign("text"), range(8)))) == 1
    (path,) = Path("home/.config/moealab").iterdir()
    assert os.name != "posix" or stat.S_IMODE(path.stat().st_mode) == 0o600


def signature_on_the_head(job, home):
    """What the driver that a job's script starts would sign with, on a head with this home."""
    script = f"""
import os, runpy, sys
from moealab.store.checkpoints import Signer
os.execv = lambda _, command: print(Signer(sys.exit).sign("text"), *command[5:])
sys.path.insert(0, {str(job)!r})
runpy.run_path({str(job / START)!r})
"""
    done = finish([sys.executable, "-c", script], env=clean_environment(HOME=str(Path(home).absolute())))
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()[-1]


@pytest.mark.parametrize("way", ["jobs", "kuberay"])
def test_a_submitted_study_keeps_its_secret_when_its_head_gets_a_fresh_home(cli, move, monkeypatch, way):
    monkeypatch.setattr(kuberay, "RESULTS_ROOT", str(Path("volume").absolute()))
    monkeypatch.setattr(jobs_api, "submit", lambda _, bundle, __: bundle.write(Path(into, "job/study")) and "job")
    signatures = set()
    for into, more in (("first", "seeds=2"), ("second", "seeds=3 trust_checkpoints=true")):
        assert cli(f"submit {way} algorithm=nsga2 problem=zdt1", more, f"--into {into}" * (way == "kuberay"))[0] == 0
        job = next(Path(into).absolute().glob("*/study"))
        signature, *arguments = signature_on_the_head(job, f"{into}-head").split()
        signatures.add(signature)
        assert arguments == more.split()[1:]
        assert "trust_checkpoints" not in next(job.rglob("study.yaml")).read_text()
    assert len(signatures) == 1
    assert checkpoints.Signer(pytest.fail).sign("text") not in signatures
    secret = Path("home/.config/moealab/secret").read_bytes().strip()
    assert not any(secret in path.read_bytes() for path in Path("first").rglob("*") if path.is_file())
