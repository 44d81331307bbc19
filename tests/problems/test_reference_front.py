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


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("f1,f2,cv\n0,1,0\n0.1,0.1,2\n1,0,0.0e1\n", "cv is above 0 in 1 of the rows"),
        ("problem,f1,f2\na,0,1\nb,1,0\n", "The rows of a, b are all taken"),
    ],
)
def test_rows_that_may_not_belong_to_a_reference_front_are_named(text, words):
    Path("f.csv").write_text(text)
    assert words in " ".join(Problem(abs, [0, 0], [1, 1], 2, front="f.csv").reference_front()[1])


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        *((cell, "") for cell in ("\u22120.5", "\u22121e\u22123", "-2", "0e5", "\u2212inf")),
        *((cell, "is above 0") for cell in ("1e\u22123", "+2", "1D-3", "0,5", "inf")),
        *((cell, "is not a number") for cell in ("\u20130.5", "2 mm", "nan")),
    ],
)
def test_a_constraint_of_a_reference_front_is_read_as_any_number_is(cell, words):
    Path("f.csv").write_text(f"f1;f2;g1\n0;4;0\n2;2;{cell}\n4;0;0\n", encoding="utf-8")
    notes = Problem(abs, [0, 0], [1, 1], 2, front="f.csv").reference_front()[1]
    assert [note.partition(" in 1 of")[0] for note in notes[1:]] == [f"f.csv: g1 {words}"] * bool(words)


def test_a_note_on_a_column_is_not_worded_as_one_on_a_line():
    Path("f.csv").write_text("line loss (W),mass\n0.5,2.5\n1.5,0.5\n")
    problem = Problem(abs, [0, 0], [1, 1], 2, names=["line loss (kW)", "mass"], front="f.csv")
    assert problem.reference_front()[1][0].startswith("f.csv: line loss (W) may be in another unit")
