"""Checkpoints, a full disk and damaged files."""

import errno
import itertools
import os
import random
import shlex
import shutil
import traceback
from pathlib import Path

import pandas as pd
import pytest
from contents import contents_of

from moealab.problems import BadInput, Problem
from moealab.runner import load, run
from moealab.runner.execution import dispatcher, task
from moealab.store import checkpoints, parquet, writer
from moealab.store.manifest import TABLES
from support import bowls, command, files_of, finish

LINE = "run algorithm=nsga2 algorithm.population=10 problem=zdt1 seeds=4 evaluations=50 report.write=false"
INLINE = f"{LINE} executor=inline batch_size=2"


@pytest.fixture
def expected(cli, monkeypatch):
    monkeypatch.setattr(writer, "SHARE_OF_AGE", 0)
    assert cli(f"{INLINE} output=expected")[0] == 0
    return contents_of(load("expected"))


class Expensive:
    """Counts its evaluations in a file, and is interrupted when a file says so."""

    def __call__(self, X):
        with Path("count").open("ab") as file:
            file.write(b"." * len(X))
        if Path("stop").exists() and Path("count").stat().st_size > int(Path("stop").read_text()):
            Path("stop").unlink()
            raise KeyboardInterrupt
        return bowls().evaluate(X)


@pytest.fixture
def expensive(monkeypatch):
    """Runs a study that pauses after every call of its problem."""
    monkeypatch.setattr(task, "WORK_FOR_RESUMING", 0)
    monkeypatch.setattr(task, "CHECKPOINT_BYTES_A_SECOND", float("inf"))
    problem = Problem(Expensive(), bowls().lower, bowls().upper, 2)

    def study(*overrides, algorithm="nsga2", stop=None, output="out"):
        Path("count").write_bytes(b"")
        if stop:
            Path("stop").write_text(str(stop))
        settings = ["algorithm.population=10", "report.write=false", *overrides]
        keys = {"seeds": 3, "evaluations": 60, "output": output, "executor": "inline"}
        return run(algorithm=algorithm, problem=problem, overrides=settings, **keys)

    return study


@pytest.mark.parametrize("algorithm", ["nsga2", {"name": "moead", "neighbours": 3}], ids=["nsga2", "moead"])
def test_runs_resume_in_other_batches_to_the_same_bits_and_repeat_only_the_call_that_was_cut(expensive, algorithm):
    whole = expensive(algorithm=algorithm, output="whole")
    with pytest.raises(KeyboardInterrupt):
        expensive("checkpoint_every=0", "batch_size=3", algorithm=algorithm, stop=120)
    assert len(list(Path("out/checkpoints").iterdir())) == 3
    resumed = expensive("checkpoint_every=0", "batch_size=2", algorithm=algorithm)
    assert Path("count").stat().st_size == 3 * 60 - 120
    assert contents_of(resumed) == contents_of(whole)
    assert not list(Path("out/checkpoints").iterdir())


def test_cpu_time_is_summed_over_pauses(expensive, monkeypatch):
    monkeypatch.setattr(task, "working_seconds", lambda: Path("count").stat().st_size)
    assert expensive("checkpoint_every=0", "batch_size=3").runs.cpu_seconds.tolist() == [60] * 3


def test_first_populations_are_begun_only_until_a_pause_is_due(expensive):
    with pytest.raises(KeyboardInterrupt):
        expensive("checkpoint_every=0", stop=10)
    assert len(list(Path("out/checkpoints").iterdir())) == 1


@pytest.mark.parametrize("spoilt", ["damaged", "recording", "versions", "unrestorable"])
def test_a_checkpoint_of_no_use_costs_only_its_work(expensive, spoilt, monkeypatch, capsys):
    whole = expensive(output="whole")
    with pytest.raises(KeyboardInterrupt):
        expensive("checkpoint_every=0", "batch_size=3", f"record.every={int(spoilt != 'recording')}", stop=90)
    one = next(Path("out/checkpoints").iterdir())
    if spoilt == "damaged":
        one.write_bytes(one.read_bytes()[:-1])
    elif spoilt == "versions":
        monkeypatch.setattr(checkpoints, "_versions", lambda: "others")
    elif spoilt == "unrestorable":
        monkeypatch.setattr(task, "restore", lambda *_: 1 / 0)
    assert contents_of(expensive("checkpoint_every=0")) == contents_of(whole)
    assert (f"{one} is of no use" in capsys.readouterr().err) == (spoilt != "unrestorable")
    assert Path("count").stat().st_size == (30 + 30 + 60 if spoilt == "damaged" else 180)


def test_a_disk_that_fills_at_any_write_leaves_a_folder_that_opens_and_resumes(cli, expected, monkeypatch):
    for room in itertools.count(1):
        files = itertools.count()

        def fsync(descriptor, files=files, room=room):
            if not Path(f"/dev/fd/{descriptor}").is_dir() and next(files) >= room:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

        with monkeypatch.context() as patch:
            patch.setattr(os, "fsync", fsync)
            status, _, err = cli(f"{INLINE} output={room}")
        if status == 0:
            break
        assert (status, "No space left on device" in err) == (1, True)
        assert contents_of(load(str(room))).items() <= expected.items()
        assert len({len(list(Path(str(room), table).glob("*"))) for table in TABLES}) == 1
        assert cli(f"{INLINE} output={room}")[0] == 0
        assert contents_of(load(str(room))) == expected
    assert room == 3 + 2 * len(TABLES)


@pytest.mark.slow
def test_a_real_disk_that_fills(cli):
    if finish(["unshare", "--mount", "true"]).returncode:
        pytest.skip("needs a mount namespace")
    line = "run algorithm=nsga2 problem=zdt1 seeds=30 batch_size=1 evaluations=3000 workers=1 report.write=false"
    study = shlex.join(command(*line.split(), "output=small/out"))
    script = f"mkdir small; mount -t tmpfs -o size=600k none small; {study}; echo $?; cp -r small/out out"
    ended = finish(["unshare", "--mount", "sh", "-c", script])
    assert (ended.stdout, "No space left" in ended.stderr, "Traceback" in ended.stderr) == ("1\n", True, False)
    assert 0 < len(load("out").runs) < 30
    assert cli(f"{line} executor=inline output=out")[0] == cli(f"{line} executor=inline output=whole")[0] == 0
    assert contents_of(load("out")) == contents_of(load("whole"))


def spoil(path, how):
    content, times = bytearray(path.read_bytes()), path.stat()
    content[40] ^= 1  # in the first page's data
    path.unlink()
    if how != "missing":
        path.write_bytes({"cut": content[:-9], "empty": b"", "one bit": content}[how])
        os.utime(path, ns=(times.st_atime_ns, times.st_mtime_ns))


@pytest.mark.parametrize(
    ("table", "how"), [("runs", "cut"), ("fronts", "one bit"), ("archives", "empty"), ("history", "missing")]
)
def test_a_damaged_file_is_named_set_aside_and_its_runs_done_again(cli, expected, table, how):
    cli(f"{INLINE} output=out")
    path = min(Path("out", table).iterdir())
    intact = {file: state for file, state in files_of(Path("out")).items() if file.name != path.name}
    spoil(path, how)
    with pytest.raises(BadInput, match=path.name):
        getattr(load("out"), table)
    assert str(path) in cli(f"{INLINE} output=out --dry-run")[1]
    assert (str(path) in cli("status out")[1]) == (how != "one bit")
    assert not Path("out/damaged").exists()
    status, _, err = cli(f"{INLINE} output=out")
    assert (status, str(path) in err, "2 done already; 2 to run" in err) == (0, True, True)
    assert len(list(Path("out/damaged").iterdir())) == (3 if how == "missing" else 4)
    assert intact.items() < files_of(Path("out")).items()
    assert contents_of(load("out")) == expected


def test_a_lost_runs_file_is_named_and_its_other_tables_are_kept(cli, expected):
    (path := min(Path("expected/runs").iterdir())).unlink()
    assert str(path) in cli("status expected")[1]
    assert str(path) in cli(f"{INLINE} output=expected")[2]
    assert len(list(Path("expected/damaged").iterdir())) == 3
    assert contents_of(load("expected")) == expected


def test_damaged_runs_that_a_command_does_not_ask_for_stay_missing(cli, expected):
    for path in list(Path("expected/history").iterdir()):
        spoil(path, "cut")
    for other in ("zdt2", "zdt3"):
        assert cli(f"{INLINE} output=expected".replace("zdt1", other))[0] == 0
    assert "8 of 12 runs done" in cli("status expected")[1]


def test_a_commit_that_fails_during_a_batch_is_not_blamed_on_its_runs(cli, monkeypatch):
    def full(_):
        if "_advance" in "".join(traceback.format_stack()):
            raise writer.CannotWrite("no room")

    monkeypatch.setattr(dispatcher.Dispatcher, "tick", full)
    status, _, err = cli(f"{INLINE} output=out")
    assert (status, "no room" in err, Path("out/failures").exists()) == (1, True, False)


def test_a_damaged_reference_front_is_written_again(cli, expected):
    (path,) = Path("expected/references").iterdir()
    content = path.read_bytes()
    spoil(path, "cut")
    assert cli(f"{INLINE} output=expected")[0] == 0
    assert path.read_bytes() == content


def test_a_changed_byte_is_found_or_changes_no_value(expected):
    chance, found = random.Random(0), 0
    for table in TABLES:
        path = min(Path("expected", table).iterdir())
        content, rows = path.read_bytes(), pd.read_parquet(path)
        for place in chance.sample(range(len(content)), 25):
            path.write_bytes(content[:place] + bytes([content[place] ^ 0xFF]) + content[place + 1 :])
            if parquet.find_damage(Path("expected")):
                found += 1
            else:
                pd.testing.assert_frame_equal(pd.read_parquet(path), rows, check_exact=True)
        path.write_bytes(content)
    assert found > 50


def test_only_files_that_changed_or_moved_are_read_through(cli, expected, monkeypatch):
    read = []
    monkeypatch.setattr(parquet, "describe_damage", lambda path, *_: read.append(path))
    shutil.copytree("expected", "copy")
    for folder, count in (("expected", 0), ("copy", 8), ("copy", 8)):
        cli(f"{INLINE} output={folder}")
        assert len(read) == count


def test_quick_batches_share_files_and_bits_keep_theirs(cli, monkeypatch):
    line = f"{LINE} executor=inline batch_size=1".replace("zdt1", "zdt1,knapsack_100_2,zdt2")
    for share, folder in ((0, "apart"), (1e9, "together")):
        monkeypatch.setattr(writer, "SHARE_OF_AGE", share)
        assert cli(f"{line} output={folder}")[0] == 0
    assert len(list(Path("apart/runs").iterdir())) == 12
    assert len(list(Path("together/runs").iterdir())) < 6
    assert contents_of(load("together")) == contents_of(load("apart"))
    together = load("together")
    assert len(pd.read_parquet("together/fronts")) == together.runs.points.sum()
    for run_id in together.runs.run_id:
        assert together.variables(run_id).tobytes() == load("apart").variables(run_id).tobytes()
