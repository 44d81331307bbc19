import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from moealab.analysis import coverage, igd
from moealab.analysis.blocks import number
from moealab.runner import run
from support import bowls, slow_front

SMALL = {"executor": "inline", "quiet": True, "evaluations": 600}


def table(results, name):
    return pd.read_csv(results.report.with_name(f"{name}.csv")).set_index(["problem", "algorithm"])


def test_the_zdt_report_holds_the_right_numbers_beside_the_published(cli):
    results = run("zdt", problem=["zdt1", "zdt6"], seeds=6, **SMALL)
    runs, scores = results.runs.set_index(["problem", "algorithm"]).sort_index(), table(results, "igd")
    ours, theirs = runs.loc["zdt6", "moead"], runs.loc["zdt6", "nsga2"]
    assert scores.loc["zdt6", "nsga2"]["mean"] == pytest.approx(theirs.igd.mean())
    assert scores.loc["zdt6", "nsga2"].p == pytest.approx(stats.mannwhitneyu(ours.igd, theirs.igd).pvalue)
    assert scores.loc["zdt6", "nsga2"].a12 == pytest.approx(np.mean(theirs.igd.values[:, None] < ours.igd.values))
    assert scores.published.tolist() == [0.0057, 0.005, 0.0067, 0.0238]
    shares = [coverage(results.front(a), results.front(b)) for a, b in zip(ours.run_id, theirs.run_id, strict=True)]
    covered = table(results, "coverage").loc["zdt6", "moead"]
    assert (covered["mean"], covered.published) == (pytest.approx(100 * np.mean(shares)), 97.7)

    page = results.report.read_text()
    assert "some runs have evaluations=600" in page
    assert "hypervolume up to (1.1, 1.1)" in page
    assert page.count("<img") == 3
    assert "://" not in page
    shutil.rmtree(results.report.parent)
    shutil.move(results.path, "moved")
    assert cli("report moved")[0] == 0
    assert Path("moved/report/index.html").read_text() == page


def test_without_a_known_front_all_runs_together_give_the_reference():
    results = run(algorithm=["moead", "nsga2"], problem=bowls(3, name="bowls"), seeds=3, **SMALL)
    assert results.runs[["igd", "igd_plus", "hv"]].isna().all(axis=None)
    pooled = slow_front(np.stack(results.fronts.f))
    expected = np.mean([igd(results.front(run_id), pooled) for run_id in results.runs.run_id[:3]])
    assert table(results, "igd").loc["bowls", "moead"]["mean"] == pytest.approx(expected)
    assert "no true front is known" in results.report.read_text()
    assert "With so few seeds" in results.report.read_text()


def test_one_run_that_finds_nothing_explains_itself():
    results = run(algorithm="nsga2", problem=bowls(5, 5, constraints=lambda X: X[:, 0] + 9), seeds=1, **SMALL)
    page = results.report.read_text()
    assert "1 run found no feasible point" in page
    assert "Nothing is tested" in page


def test_labels_stay_text():
    labels = ["<script>alert(1)</script>", "=1+1", "$x^", "_a ${b} [red]"]
    entries = [{"name": "nsga2", "label": label, "stream": place} for place, label in enumerate(labels)]
    results = run(algorithm=entries, problem=bowls(name="../x"), seeds=2, **SMALL)
    assert results.path == Path("results/_x").absolute()
    assert "<script>" not in results.report.read_text()
    assert list(table(results, "hv").index.get_level_values(1)) == [labels[0], "'=1+1", *labels[2:]]


@pytest.mark.parametrize(
    ("value", "text"), [(0.00479, "0.004790"), (0.99996, "1.000"), (12345.6, "12346"), (-2e-9, "-2.000e-09"), (0, "0")]
)
def test_numbers_keep_four_digits(value, text):
    assert number(value) == text
