import pandas as pd
import pytest
from scipy import stats

from moealab.runner import run
from moealab.runner.study.config import load_config

SMALL = {"executor": "inline", "quiet": True}


def test_the_irregular_report_ranks_marks_and_holds_means_against_the_published():
    overrides = ["report.sections=[ranking,fronts]", "report.baseline=nsga3", "report.front_problems=[maf1]"]
    results = run(
        "irregular", problem=["maf1", "vnt1", "wfg1"], seeds=5, evaluations=1200, overrides=overrides, **SMALL
    )
    samples = results.runs.groupby(["problem", "algorithm"]).hv
    means, expected = pd.read_csv(results.report.with_name("means.csv")), samples.mean().unstack()
    for row in means.itertuples():
        ours, base = (samples.get_group((row.problem, name)) for name in (row.algorithm, "nsga3"))
        assert row.variance == pytest.approx(ours.var())
        assert row.place == expected.loc[row.problem].rank(ascending=False)[row.algorithm]
        assert row.reaches == (ours.mean() >= {"maf1": 5.44926, "vnt1": 61.88114, "wfg1": 51.68413}[row.problem])
        assert row.shortfall == pytest.approx(1 - ours.mean() / row.published, nan_ok=True)
        if row.algorithm != "nsga3":
            wins = [stats.mannwhitneyu(base, ours, alternative=side).pvalue < 0.025 for side in ("greater", "less")]
            assert row.mark.lstrip("'") == ("+" if wins[0] else "−" if wins[1] else "≈")
    assert {"+", "−"} <= set(means.mark.dropna().str.lstrip("'"))
    ranks = pd.read_csv(results.report.with_name("ranks.csv")).set_index("algorithm")
    assert ranks.mean_rank.to_dict() == pytest.approx(expected.rank(axis=1, ascending=False).mean().to_dict())
    page = results.report.read_text()
    assert f"{(means.shortfall <= 0.02).sum()} of 15 means with a published value" in page
    assert "nsga3 on wfg1: " in page
    assert page.count("<u>") == 6
    assert page.count("<img") == 6


def test_one_run_of_one_algorithm_can_be_ranked():
    results = run(algorithm="nsga2", problem="zdt1", seeds=1, overrides=["report.sections=[ranking]"], **SMALL)
    assert pd.read_csv(results.report.with_name("ranks.csv")).mean_rank.tolist() == [1]
    assert "Friedman" not in results.report.read_text()


def test_the_study_has_a_published_mean_for_each_of_the_papers_cells():
    study = load_config("irregular")
    assert list(study["published"]["hv"]) == [problem["name"] for problem in study["problems"]]
    assert [len(row) for row in study["published"]["hv"].values()] == [5] * 18
