import math

import numpy as np
import pandas as pd
import pytest

from moealab.analysis import r_metrics
from moealab.report.sections.preference import median_table
from moealab.runner import run
from moealab.runner.driver import plan_study
from moealab.runner.study.overrides import parse
from reports import scores_of


def test_r_hv_and_r_igd_by_hand():
    # The pivot (0.5, 0.6) moves to (0.6, 0.6) and takes (0.45, 0.68) to (0.55, 0.68). (0.1, 0.9) is outside the cube.
    first = [[0.5, 0.6], [0.45, 0.68], [0.1, 0.9]]
    # (0.55, 0.65) would be the second set's pivot, but the first set dominates it. That leaves (0.8, 0.3).
    second, third = [[0.55, 0.65], [0.8, 0.3]], [[1, 1]]
    front = [[0.5, 0.5], [0.45, 0.55], [0, 1]]
    a, b, c = r_metrics([first, second, third], [0, 0], front)
    assert a.r_hv == pytest.approx(1.4 * 1.4 + 0.05 * 1.32)
    assert a.r_igd == pytest.approx((math.hypot(0.1, 0.1) + math.hypot(0.15, 0.05)) / 2)
    assert b.r_hv == pytest.approx(1.2 * 1.2)
    assert math.isnan(c.r_hv)


def test_an_attainable_aspiration_equal_sets_and_empty_ones():
    assert [score.r_hv for score in r_metrics([[[0.5, 0.0]]] * 2, [1, 1])] == [2.5**2] * 2
    assert math.isnan(r_metrics([np.empty((0, 2))], [1, 1])[0].r_hv)


def test_units_and_signs_do_not_matter():
    sets, front = np.random.default_rng(0).random((2, 30, 3)), np.random.default_rng(1).random((50, 3))
    factors, options = np.array([1, -100, 7]), {"scale": [1, 100, 7], "maximise": [False, True, False]}
    scaled = r_metrics(sets * factors + 3, 0.2 * factors + 3, front * factors + 3, width=0.6, **options)
    np.testing.assert_allclose(scaled, r_metrics(sets, [0.2] * 3, front, width=0.6))


def test_emptied_runs_rank_last():
    values = np.arange(9.0), [9, 10, 11, 12, 13, 14, 15, np.nan, np.nan], [99] + [np.nan] * 8
    table = median_table(scores_of([values], "higher"))
    np.testing.assert_array_equal(table["median"], [4, 11, np.nan])
    assert table.best.tolist() == [False, True, False]
    assert table.emptied.tolist() == [0, 2, 8]


def test_a_part_of_the_study_is_one_override_away():
    plan = plan_study(parse(["study=preference", "problem=dtlz1,wfg41", "problem.objectives=3,8"]), "")
    sizes = {(cell.setup.problem.objectives, cell.record.config["algorithm"]["population"]) for cell in plan.cells}
    assert (sizes, plan.runs) == ({(3, 92), (8, 360)}, 2 * 2 * 2 * 9 * 31)


def test_the_report_scores_the_stored_sets_beside_the_published():
    overrides = ["algorithm.subproblem=ideal,aspiration"]
    grid = {"algorithm": ["moead", "rp_nsga2"], "problem": "dtlz2_m3_attainable", "seeds": 3, "evaluations": 2000}
    results = run("preference", **grid, executor="inline", quiet=True, overrides=overrides)
    table = pd.read_csv(results.report.with_name("r_hv.csv")).set_index("algorithm")
    assert list(table.index) == ["moead(subproblem=ideal)", "moead(subproblem=aspiration)", "rp_nsga2"]
    runs = results.runs[results.runs.algorithm.isin(table.index)]
    scores = [r_metrics([results.front(i) for i in same.run_id], [0.7, 0.8, 0.5]) for _, same in runs.groupby("seed")]
    np.testing.assert_allclose(table["median"], np.median(np.array(scores)[:, :, 0], axis=0))
    assert table.published["rp_nsga2"] == 9.8209
    page = results.report.read_text()
    assert all(
        words in page for words in ("with and without NUMS", "from the ideal point is", "best algorithm with NUMS")
    )


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("algorithm.aspiration=[1,2]", "must have 3 numbers"),
        ("problem.aspiration=[[1,2,3],[1,2]]", "must have 3 numbers"),
        ("algorithm.aspiration=[1,2,3] algorithm.extent=1.5", "above 0 and below 1"),
        ("algorithm.aspiration=[1,2,3] algorithm.extent=0.8 algorithm.boundary=keep", "below 0.75"),
        ("algorithm.aspiration=[1,2,3] algorithm.ideal=0", "both or neither"),
        ("algorithm.aspiration=[1,2,3] algorithm.ideal=1 algorithm.nadir=0", "better than"),
        ("algorithm.aspiration=[-1,2,3] algorithm.ideal=0 algorithm.nadir=1", "pivot=projection"),
        ("algorithm.aspiration=[1,2,3] algorithm.scalariser=weighted_sum", "aims along"),
        ("algorithm.stages=[{generations:5,aspiration:[1,2]}]", "stage 1"),
        ("algorithm.stages=[{generation:5}]", "Did you mean 'generations'"),
        ("algorithm.stages=[{generations:5},{generations:5}]", "Set evaluations=1001"),
        ("algorithm.stages=[{},{generations:5}]", "each stage but the last"),
    ],
)
def test_a_bad_preference_is_refused(cli, line, words):
    status, _, err = cli("run algorithm=moead problem=dtlz2 --dry-run", line)
    assert status == 2
    assert words in err
