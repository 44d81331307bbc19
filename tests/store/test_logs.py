"""The table `logs`, which only some commits have."""

import shutil
from pathlib import Path

import duckdb
import pandas as pd
import polars as pl
import pytest
from logged import AWKWARD, Logging, study

from moealab.problems import BadInput
from moealab.runner import load
from moealab.store import writer
from moealab.store.parquet import find_damage
from support import ROOT, files_of

COLUMNS = ["run_id", "algorithm", "problem", "seed", "generation", "evaluations", "name", "value"]


def ordered(logs):
    return logs.sort_values(["algorithm", "problem", "seed", "generation", "name"], ignore_index=True)


@pytest.mark.parametrize(("every", "spent"), [(1, [10, 20, 30, 40, 45]), (3, [10, 40, 45]), (0, [45])])
def test_the_recorded_generations_are_stored_for_any_reader(every, spent):
    logs = study(f"record.every={every}").logs
    assert list(logs) == COLUMNS
    told = logs[(logs.name == "told") & (logs.seed == 1)]
    assert told.evaluations.tolist() == told.value.tolist() == spent
    assert told.generation.tolist() == [(count - 1) // 10 for count in spent]
    rows = sorted(logs.itertuples(index=False, name=None))
    assert sorted(pd.read_parquet("out/logs").itertuples(index=False, name=None)) == rows
    assert sorted(pl.read_parquet("out/logs").rows()) == rows
    assert sorted(duckdb.sql("from 'out/logs/*.parquet'").fetchall()) == rows


def test_a_folder_without_logs_has_no_trace_of_them(cli):
    logs = study(algorithm="nsga2", evaluations=100).logs
    assert (list(logs), len(logs), logs.value.dtype) == (COLUMNS, 0, float)
    assert cli("export out")[0] == 0
    assert not list(Path("out").rglob("log*"))


@pytest.mark.parametrize("name", ["format-1", "format-2"])
def test_a_released_folder_gains_the_table(name):
    shutil.copytree(ROOT / "tests/fixtures" / name, "out")
    before = files_of(Path("out"))
    assert load("out").logs.empty
    assert len(study().logs) == 2 * (5 + 3)
    assert before.items() < files_of(Path("out")).items()
    assert find_damage(Path("out")) == {}


@pytest.mark.parametrize("algorithms", [["nsga2", Logging], [Logging, "nsga2"]])
def test_batches_with_and_without_logs_share_a_commit(monkeypatch, algorithms):
    monkeypatch.setattr(writer.CommitBuffer, "commit_if_due", lambda _: None)
    results = study(algorithm=algorithms, problem=["zdt1", "zdt2"], evaluations=100)
    assert len(list(Path("out/runs").iterdir())) == 1
    assert results.logs.groupby(["algorithm", "problem"]).size().to_dict() == {
        ("Logging", "zdt1"): 2 * (10 + 8),
        ("Logging", "zdt2"): 2 * (10 + 8),
    }


@pytest.mark.parametrize("how", ["cut", "missing", "missing in a copy"])
def test_damaged_logs_are_named_and_their_runs_made_again(cli, how):
    expected, path = ordered(study().logs), min(Path("out/logs").iterdir())
    path.write_bytes(path.read_bytes()[:-20]) if how == "cut" else path.unlink()
    if how == "missing in a copy":
        Path("out/.sound").unlink()
    with pytest.raises(BadInput, match=path.name):
        _ = load("out").logs
    assert str(path) in cli("status out")[1]
    pd.testing.assert_frame_equal(ordered(study().logs), expected)
    assert len(list(Path("out/damaged").iterdir())) == 4 + (how == "cut")


def test_logs_that_a_killed_driver_left_are_ignored_and_then_removed():
    count = len(study().logs)
    shutil.copy(min(Path("out/logs").iterdir()), left := Path("out/logs", f"{'0' * 16}-{'1' * 16}.parquet"))
    assert len(load("out").logs) == count
    study(seeds=3)
    assert not left.exists()


def test_a_commit_that_cannot_be_finished_takes_its_logs_back(monkeypatch):
    write = writer.write

    def until_runs(path, content):
        if path.parent.name == "runs":
            assert Path("out/logs", path.name).exists()
            raise writer.CannotWrite("the disk is full")
        write(path, content)

    monkeypatch.setattr(writer, "write", until_runs)
    with pytest.raises(writer.CannotWrite):
        study()
    assert list(Path("out/logs").iterdir()) == []


def test_a_users_own_folder_of_that_name_is_left_alone():
    Path("out/logs").mkdir(parents=True)
    Path("out/logs/job.txt").write_text("mine")
    assert len(study().logs) == 16
    study(seeds=3)
    assert Path("out/logs/job.txt").read_text() == "mine"


def test_several_folders_count_a_run_once_and_relabel_its_logs():
    study(algorithm="nsga2", evaluations=100, output="none")
    study(output="first")
    study(seeds=3, output="more")
    study("algorithm.slope=2", output="steeper")
    results = load(["none", "first", "more", "steeper"])
    last = results.logs.query("name == 'told' and generation == 4")
    assert sorted(zip(last.seed, last.value, strict=True)) == [(0, 45), (0, 90), (1, 45), (1, 90), (2, 45)]
    assert set(last.problem) == {"zdt1 [first]"}
    assert len(last.merge(results.runs, on=COLUMNS[:4])) == 5


def test_the_export_has_every_value_and_no_formula(cli):
    study(algorithm="nsga2", evaluations=100)
    logs = ordered(study(seeds=3).logs)
    assert "logs.csv" in cli("export out")[1]
    exported = pd.read_csv("out/export/logs.csv", dtype={"run_id": str})
    pd.testing.assert_frame_equal(ordered(exported), logs.replace(AWKWARD, f"'{AWKWARD}"), rtol=1e-12)
