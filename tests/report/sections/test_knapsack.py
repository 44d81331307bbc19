"""Instances from files and from the recipe, as the runner, the store and the report treat them."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from moealab.analysis import coverage
from moealab.problems.knapsack.instance import Instance
from moealab.runner import load, run
from moealab.runner.driver import plan_study
from moealab.runner.execution.scheduler import requests_for
from moealab.runner.execution.task import run_batch
from moealab.runner.study.overrides import parse
from support import ORIGINALS, fronts_of, needs_originals

QUICK = "algorithm=moead seeds=2 evaluations=600 executor=inline report.write=false output=out"


def write(path, items=12, knapsacks=2, seed=0):
    weights, profits = np.random.default_rng(seed).integers(1, 50, (2, knapsacks, items))
    instance = Instance(weights, profits, weights.sum(axis=1) / 2)
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_text(instance.text())
    return instance


def cells(line):
    return [cell.record for cell in plan_study(parse(line.split()), "").cells]


def test_stored_solutions_are_feasible_and_have_their_profits(cli):
    instance = write("mes données/sac (1).txt", 30, 3)
    given = ["problem=knapsack", "problem.file=mes données/sac (1).txt", "record.variables=true"]
    assert cli(f"run {QUICK} algorithm.external=true", given)[0] == 0
    for table in ("fronts", "archives"):
        rows = pd.read_parquet(f"out/{table}")
        X, F = np.stack(rows.x), np.stack(rows.f)
        assert X.dtype == np.uint8
        assert np.array_equal(X @ instance.profits.T, F)
        assert (instance.capacities >= X @ instance.weights.T).all()


@pytest.mark.parametrize("names", [("knapsack", "zdt1"), ("zdt1", "knapsack")])
def test_a_folder_may_mix_bits_and_real_numbers(cli, names):
    for name in names:
        assert cli(f"run {QUICK} problem={name} record.variables=true")[0] == 0
    results = load("out")
    for rows in (pd.read_parquet("out/fronts"), results.fronts):
        for run_id in results.runs.run_id:
            assert np.array_equal(np.stack(rows.x[rows.run_id == run_id]), results.variables(run_id))
    assert len(pd.read_parquet("out/archives")) == len(results.archives)
    (first, *_, last) = sorted(Path("out/fronts").iterdir())
    assert (first.name[0] != "x", last.name[0]) == (True, "x")
    stray = shutil.copy(last, last.with_name(f"x{'0' * 16}-{'0' * 16}.parquet"))
    assert cli(f"run {QUICK} problem=zdt1")[0] == 0
    assert not stray.exists()


def test_runs_are_identified_by_the_instances_numbers_and_not_by_its_file(cli):
    write("a.txt")
    Path("b.txt").write_bytes(Path("a.txt").read_bytes().replace(b"\n", b"\r\n"))
    assert cli(f"run {QUICK} problem=knapsack problem.file=a.txt")[0] == 0
    assert "all done already" in cli(f"run {QUICK} problem=knapsack problem.file=b.txt")[2]
    changed = write("a.txt", seed=1)
    assert cli(f"run {QUICK} problem=knapsack problem.file=a.txt")[0] == 0
    assert set(load("out").runs.problem) == {"knapsack", f"knapsack(instance={changed.digest[:6]})"}


def test_files_can_be_swept():
    write("in/a.txt"), write("in/b.txt", seed=1)
    labels = [cell.problem for cell in cells("algorithm=moead problem=knapsack problem.file=in/a.txt,in/b.txt")]
    assert labels == ["knapsack(file=a.txt)", "knapsack(file=b.txt)"]


def test_a_study_files_paths_start_at_its_folder_and_its_copy_repeats_it(monkeypatch):
    write("mine/own.txt"), write("mine/knapsack.9.2", 9)
    Path("mine/study.yaml").write_text(
        "data_dir: .\nalgorithms: [moead]\nseeds: 1\nevaluations: 300\nreport: {write: false}\n"
        "problems: [{name: knapsack, label: own, file: own.txt}, {name: knapsack, items: 9}]\n"
    )
    first = run("mine/study.yaml", executor="inline", quiet=True)
    monkeypatch.chdir("mine")
    again = run(first.path / "study.yaml", output="again", executor="inline", quiet=True)
    assert len(first.runs) == 2
    assert fronts_of(first) == fronts_of(again)


def test_a_worker_needs_no_file():
    instance = write("a.txt")
    (request,) = requests_for(plan_study(parse(f"{QUICK} problem=knapsack problem.file=a.txt".split()), ""))
    Path("a.txt").unlink()
    assert request.source.instance.digest == instance.digest
    assert len(run_batch(request).run_ids) == 2


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("study=knapsack data_dir=nowhere", "data_dir=nowhere: there is no such folder"),
        ("study=knapsack data_dir=data", "has no file knapsack.250.2. `moealab download"),
        ("algorithm=moead problem=knapsack_100_2 data_dir=data", "has 12 items, but problem.items=100"),
        ("algorithm=moead problem=knapsack problem.file=absent.txt", "cannot read"),
        ("algorithm=moead problem=knapsack problem.file=data", "cannot read"),
        ("algorithm=moead_de problem=knapsack problem.items=12", "cannot cross strings of bits"),
    ],
)
def test_bad_input_is_refused_before_any_work(cli, given, message):
    write("data/knapsack.100.2")
    status, _, err = cli(f"run {given}")
    assert (status, Path("results").exists()) == (2, False)
    assert message in err


def test_only_an_original_instance_gets_published_figures():
    other = write("data/knapsack.250.2", 250)
    for extra, mark in (("", "generated"), ("data_dir=data", other.digest[:6])):
        found = cells(f"study=knapsack problem=knapsack_250_2 {extra}")
        assert {cell.problem for cell in found} == {f"knapsack_250_2(instance={mark})"}
        assert [cell.published for cell in found] == [{}] * 4


@needs_originals
def test_the_study_has_the_papers_settings_and_figures():
    found = cells(f"study=knapsack problem=knapsack_750_2 data_dir={ORIGINALS}")
    assert {cell.problem for cell in found} == {"knapsack_750_2"}
    assert {(cell.config["evaluations"], cell.config["algorithm"]["population"]) for cell in found} == {(125_000, 250)}
    assert [cell.published["igd"] for cell in found] == [165.5, 437.8, 275.2, 770.1]
    assert found[0].published["coverage:mogls(scalariser=weighted_sum)"] == 74.0


def test_the_report_compares_like_with_like(cli):
    status, out, _ = cli("run study=knapsack problem=knapsack_250_2 evaluations=3000 seeds=7 executor=inline")
    results = load("results/knapsack")
    runs, folder = results.runs, results.report.parent
    assert status == 0
    assert "The weighted sum has a lower IGD than Tchebycheff: shown in" in out
    assert all("generated" in json.loads(config)["problem"]["instance"] for config in runs.config)
    assert ">published<" not in results.report.read_text()
    for name, column in (("igd", "igd"), ("cpu", "cpu_seconds"), ("scalarisers", "igd")):
        for row in pd.read_csv(folder / f"knapsack_{name}.csv").itertuples():
            first, second = (runs[column][runs.algorithm == label] for label in (row.first, row.second))
            assert row.setting in row.first
            assert row.setting in row.second
            assert (row.first_mean, row.second_mean) == pytest.approx((first.mean(), second.mean()))
            assert row.p == pytest.approx(stats.mannwhitneyu(first, second, method=stats.PermutationMethod()).pvalue)
            assert row.verdict in ("no difference shown", "ahead" if first.median() < second.median() else "behind")
    for row in pd.read_csv(folder / "knapsack_coverage.csv").itertuples():
        A, B = ([*map(results.front, runs.run_id[runs.algorithm == label])] for label in (row.first, row.second))
        shares = np.array(
            [[coverage(a, b, maximise=True), coverage(b, a, maximise=True)] for a, b in zip(A, B, strict=True)]
        )
        assert [row.first_mean, row.second_mean] == pytest.approx(100 * shares.mean(axis=0))
        assert row.p == pytest.approx(stats.binomtest(int((shares[:, 0] > shares[:, 1]).sum()), 7).pvalue)
    assert {"knapsack-igd-2.png", "knapsack-fronts-tchebycheff.png"} <= {path.name for path in folder.iterdir()}


def test_a_report_with_nothing_to_compare_says_so(cli):
    narrowed = "problem=knapsack_250_2 algorithm=moead algorithm.scalariser=tchebycheff"
    status, out, _ = cli(f"run study=knapsack {narrowed} evaluations=300 seeds=1 executor=inline")
    assert status == 0
    assert "Nothing is compared" in out
