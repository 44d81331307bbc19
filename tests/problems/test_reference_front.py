from pathlib import Path

import numpy as np
import pytest

from moealab.problems import BadInput, Problem
from moealab.runner import run
from support import ROOT, bowls, shipped

INPUTS = ROOT / "tests/fixtures/inputs"
BEST = [[0, 1], [0.25, 0.5], [1, 0]]
BOTH = np.loadtxt(INPUTS / "two_runs.txt")


@pytest.mark.parametrize("front", [INPUTS / "two_runs.txt", BOTH, BOTH.tolist(), lambda: BOTH])
def test_dominated_points_are_dropped_with_a_notice(front):
    points, notes = bowls(front=front).reference_front()
    assert points.tolist() == BEST
    assert "3 of the 6 points" in notes[-1]


def test_dominance_follows_the_directions():
    assert bowls(front=BOTH, maximise=True).front.tolist() == BOTH[3:].tolist()
    assert bowls(front=BOTH, maximise=[False, True]).front.tolist() == [[0, 1], [0.1, 3]]


def test_a_shipped_function_does_not_exempt_a_front():
    zdt1 = shipped("problem", "zdt1").build()
    assert Problem(zdt1.evaluate, zdt1.lower, zdt1.upper, 2, front=BOTH).front.tolist() == BEST


def test_the_knapsack_keeps_a_point_for_each_weight():
    front, notes = shipped("problem", "knapsack", items=30, objectives=3).build().reference_front()
    assert (len(front), notes) == (1326, [])


def test_a_sound_front_keeps_its_order_and_its_repeats():
    front = [[1, 0], [0, 1], [1, 0], [0.25, 0.5]]
    points, notes = bowls(front=front).reference_front()
    assert (points.tolist(), notes) == (front, [])


def test_the_notice_is_printed_and_the_dropped_points_leave_no_trace(capsys):
    settings = {"seeds": 1, "evaluations": 100, "executor": "inline", "overrides": ["report.write=false"]}
    clean = run(algorithm="nsga2", problem=bowls(front=BEST), output="a", **settings).runs
    mixed = run(algorithm="nsga2", problem=bowls(front=BOTH), output="b", **settings).runs
    assert capsys.readouterr().err.count("3 of the 6 points") == 1
    assert (mixed.run_id[0], mixed.igd[0]) == (clean.run_id[0], clean.igd[0])


def test_columns_follow_the_names():
    names = ["mass (kg)", "drag (N)"]
    assert bowls(front=INPUTS / "swapped.csv", names=names).front.tolist() == [[1, 900], [2, 500], [4, 200]]
    with pytest.raises(BadInput, match="has drag where lift belongs"):
        bowls(front=INPUTS / "swapped.csv", names=["lift", "drag"]).reference_front()


@pytest.mark.parametrize(
    "text",
    [
        "1 0 1\n2 0.25 0.5\n3 1 0\n",
        "rep,a,b\n1,0,1\n1,0.25,0.5\n2,1,0\n",
        "values_0,values_1,state\n0,1,COMPLETE\n,,FAIL\n0.25,0.5,COMPLETE\n1,0,COMPLETE\n",
    ],
)
def test_columns_and_rows_that_hold_no_objectives_are_left_out_with_a_notice(text):
    Path("f.txt").write_text(text)
    points, notes = bowls(front="f.txt").reference_front()
    assert points.tolist() == BEST
    assert notes
