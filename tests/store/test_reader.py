"""Folders of format 1, which can hold wrong hypervolumes and have no normalised distances."""

import shutil
from pathlib import Path

import duckdb
import moocore
import numpy as np
import pandas as pd
import polars as pl
import pytest

from moealab.analysis import Report, igd_norm
from moealab.problems import Problem
from moealab.runner import load, run
from moealab.store.lifetimes import largest_front
from reports import UNWRITTEN
from support import ROOT, files_of, zdt

TABLES = "runs", "fronts", "archives", "history"
NOTICE = "An earlier release of moealab stored hypervolumes"


def exact(results, run_id, generation=None):
    (problem,) = results._manifest.problems
    return moocore.hypervolume(results.front(run_id, generation), problem.hv_reference)


@pytest.fixture
def old():
    """MaF5 with 8 objectives, as the first release stored it."""
    return Path(shutil.copytree(ROOT / "tests/fixtures/format-1-maf5", "old"))


def test_wrong_hypervolumes_are_right_in_load_report_and_export(old, cli):
    before, results = files_of(old), load(old)
    with pytest.warns(UserWarning, match=NOTICE):
        runs, history = results.runs, results.history
    right = [exact(results, run_id) for run_id in runs.run_id]
    stored = pd.read_parquet(old / "runs").set_index("run_id").hv[runs.run_id]
    assert (np.abs(stored / right - 1) > 0.1).all()
    assert runs.hv.tolist() == pytest.approx(right, rel=0.01)
    assert history.hv.tolist() == pytest.approx(
        [exact(results, row.run_id, row.generation) for row in history.itertuples()], rel=0.01
    )
    assert NOTICE in results.notes[0]

    report = Report(old, indicator="hv")
    assert report.runs.hv.tolist() == runs.hv.tolist()
    curve = report.figures["convergence"].axes[0].lines[0].get_ydata()
    assert curve == pytest.approx(history.groupby("generation").hv.mean().tolist())
    for line in ("report old", "export old"):
        status, out, err = cli(line)
        assert (status, (out + err).count(NOTICE)) == (0, 1)
    assert pd.read_csv("old/export/indicators.csv").hv.tolist() == pytest.approx(runs.hv.tolist())
    assert files_of(old) == before


def test_new_runs_in_such_a_folder_need_no_correction(old):
    results = run("old/study.yaml", output=old, seeds=3, executor="inline", quiet=True)
    assert "for 2 runs on maf5" in results.notes[0]
    stored = pd.read_parquet(old / "runs").set_index("seed")
    assert stored.hv[2] == pytest.approx(exact(results, stored.run_id[2]), rel=0.01)


def test_corrected_copies_of_new_runs_are_not_said_to_differ(old):
    run("old/study.yaml", output="new", executor="inline", quiet=True)
    assert load([old, "new"]).notes[0] == "2 runs in more than one folder: each counts once, as the first has it."


@pytest.mark.filterwarnings("error")
def test_a_correct_folder_of_format_1_gains_the_normalised_distances_and_no_notice():
    results = load(ROOT / "tests/fixtures/format-1")
    expected = [igd_norm(results.front(run_id), zdt().front) for run_id in results.runs.run_id]
    assert (results.runs.igd_norm.tolist(), results.notes) == (expected, [])
    report = Report(results)
    assert "by normalised IGD" in report.answer[0]
    assert any("--indicator igd gives the earlier one" in line for line in report.cautions)


def test_the_largest_front_is_found_among_the_lifetimes():
    assert largest_front(np.array([0, 0, 1, 1, 1, 3]), np.array([1, -1, 2, 2, -1, -1])) == 4


def test_format_2_opens_whole_and_needs_no_correction():
    folder = ROOT / "tests/fixtures/format-2"
    results = load(folder)
    for name in TABLES:
        assert len(getattr(results, name)) == len(pd.read_parquet(folder / name)) > 0
    stored = pd.read_parquet(folder / "runs").set_index("run_id").loc[results.runs.run_id]
    assert (results.runs.igd_norm.tolist(), results.notes) == (stored.igd_norm.tolist(), [])


@pytest.mark.parametrize("start", [None, "format-1"])
def test_every_table_opens_in_pandas_polars_and_duckdb(start, cli, monkeypatch):
    """A new folder with bits, reals and an import; and an old one that has gained runs."""
    monkeypatch.setattr("moealab.store.parquet.BITS_AT_ONCE", 50)
    ones = Problem(lambda X: np.column_stack([X.sum(1), (1 - X[:, :6]).sum(1)]), objectives=2, bits=9, name="ones")
    if start:
        shutil.copytree(ROOT / "tests/fixtures" / start, "out")
    for problem in ["zdt2"] if start else [ones, "zdt2", "knapsack_100_2"]:
        keys = ["report.write=false", f"record.variables={not start}"]
        run(algorithm="nsga2", problem=problem, seeds=2, output="out", **UNWRITTEN | {"overrides": keys})
    Path("theirs.txt").write_text("0 1\n1 0\n")
    if not start:
        assert cli("import theirs.txt algorithm=theirs problem=zdt2 output=out report.write=false")[0] == 0
    results = load("out")
    for name in TABLES:
        sizes = len(pd.read_parquet(f"out/{name}")), len(pl.read_parquet(f"out/{name}"))
        assert {*sizes, len(duckdb.sql(f"select * from 'out/{name}/*.parquet'").df())} == {len(getattr(results, name))}
    for run_id in results.runs.run_id[results.runs.problem == "ones"]:
        X, rows = results.variables(run_id), pl.read_parquet("out/fronts").filter(pl.col("run_id") == run_id)
        assert (X.dtype, X.tolist()) == (np.uint8, rows["x"].to_list())
        assert np.array_equal(ones.evaluate(X.astype(float)), results.front(run_id))
