"""Several folders loaded as one."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from contents import contents_of

from moealab.problems import BadInput, Problem
from moealab.runner import RunsFailed, load, run
from support import ROOT


def small(output, *overrides, **keys):
    keys = {"algorithm": "nsga2", "problem": "zdt1", "seeds": 2, "evaluations": 200, "executor": "inline"} | keys
    return run(**keys, output=output, quiet=True, overrides=["report.write=false", *overrides])


def test_two_folders_are_as_one_that_holds_both_and_a_run_in_both_counts_once():
    small("a", seeds=[0, 1, 2])
    small("b", "record.variables=true", seeds=[2, 3], problem=["zdt1", "zdt2"])
    small("one", seeds=4)
    one, both = small("one", seeds=[2, 3], problem="zdt2"), load(["a", Path("b"), "./a"])
    assert contents_of(both) == contents_of(one)
    assert both.runs.run_id.tolist() == one.runs.run_id.tolist()
    assert both._manifest.cells == one._manifest.cells
    assert both.notes == ["1 run in more than one folder: each counts once, as the first has it."]
    assert both.archives.x.isna().groupby(both.archives.seed).all().tolist() == [True, True, False, False]
    for run_id in one.runs.run_id:
        assert np.array_equal(both.front(run_id, generation=0), one.front(run_id, generation=0))
    assert np.array_equal(both._reference_data("zdt2").front, one._reference_data("zdt2").front)
    assert (both.path, len(both.paths)) == (Path("a").absolute(), 2)
    assert both.report != load("a").report == load(["a"]).report


def test_a_label_never_stands_for_two_settings_and_like_settings_share_one():
    small("monday")
    small("tuesday", algorithm=[{"name": "nsga2", "population": 20}, {"name": "nsga2", "label": "plain"}], seeds=[5])
    small("x/tuesday", "algorithm.population=30", evaluations=300, seeds=1)
    manifest = json.loads(Path("tuesday/manifest.json").read_text())
    merged = load(["monday", "tuesday", "x/tuesday"])
    runs = merged.runs.assign(size=[json.loads(text)["algorithm"]["population"] for text in merged.runs.config])
    assert manifest["cells"][0]["algorithm"] == "nsga2"
    assert runs.groupby(["algorithm", "problem", "size"]).size().to_dict() == {
        ("nsga2", "zdt1", 100): 3,
        ("nsga2 [tuesday]", "zdt1", 20): 1,
        ("nsga2 [tuesday #2]", "zdt1 [tuesday]", 30): 1,
    }
    for table in (merged.fronts, merged.archives, merged.history):
        assert len(table.merge(runs, on=["run_id", "algorithm", "problem"])) == len(table)
    assert len(merged.notes) == 4
    assert any("calls plain is labelled nsga2 here" in note for note in merged.notes)


def test_a_failure_stands_only_while_no_folder_has_its_run():
    problem = Problem(lambda X: X if Path("mended").exists() else 1 / 0, [0, 0], [1, 1], 2)
    for folder in ("a", "b"):
        with pytest.raises(RunsFailed):
            small(folder, problem=problem)
    Path("mended").touch()
    small("c", problem=problem, seeds=1)
    assert load(["a", "b", "c"]).failures.seed.tolist() == [1]


def test_copies_that_differ_are_noted_and_scores_that_cannot_be_compared_are_refused():
    small("a")
    shutil.copytree("a", "b")
    (path,) = Path("b/runs").iterdir()
    pd.read_parquet(path).assign(igd=lambda runs: runs.igd + runs.seed).to_parquet(path)
    assert "The copies of 1 differ" in load(["a", "b"]).notes[0]
    manifest = Path("b/manifest.json")
    manifest.write_text(manifest.read_text().replace('"hv_reference": [1.1,', '"hv_reference": [2.0,'))
    with pytest.raises(BadInput, match="cannot be compared"):
        load(["a", "b"])


def test_format_1_merges_with_a_new_folder_and_what_is_no_folder_is_refused():
    old = ROOT / "tests/fixtures/format-1"
    small("new", problem="zdt2")
    assert len(load([old, "new"]).fronts) == len(load(old).fronts) + len(load("new").fronts)
    for folders, words in (([], "no results folder"), (["new", "none"], "none is not a results folder")):
        with pytest.raises(BadInput, match=words):
            load(folders)
