"""Rows and columns that could change a result are not taken, or dropped, without a word."""

from pathlib import Path

import pytest

from moealab.algorithms.weight_files import read_weights
from moealab.problems import Problem
from moealab.runner import load

IMPORT = "import f.csv algorithm=theirs problem=zdt1 output=out report.write=false"


@pytest.mark.parametrize("word", ["crashed", "FAILURE", "error", "Timed out", "killed", "diverged"])
def test_a_run_whose_status_says_that_it_failed_has_no_points(cli, word):
    Path("f.csv").write_text(f"seed,f1,f2,status\n0,0.5,0.5,ok\n1,0.1,0.7,{word}\n")
    assert f"1 {word}" in cli(IMPORT)[1]
    assert load("out").runs.points.tolist() == [1, 0]


def test_an_unknown_status_is_named(cli):
    Path("f.csv").write_text("seed,f1,f2,status\n0,0.5,0.5,ok\n1,0.1,0.7,stalled\n")
    assert "what the column status means by 1 stalled" in cli(IMPORT)[1]


@pytest.mark.parametrize(
    ("header", "status", "words"),
    [("f2,x1", 2, "has f2 where f1 belongs"), ("x1,x2", 0, "x1 as f1"), ("cost,weight", 0, "cost as f1")],
)
def test_a_header_is_held_against_objectives_that_have_no_names(cli, header, status, words):
    Path("f.csv").write_text(f"{header}\n0.5,0.5\n0.1,0.7\n")
    found, out, err = cli(IMPORT)
    assert (found, words in out + err) == (status, True)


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


def test_the_size_of_a_table_of_weights_is_no_weight():
    Path("w.dat").write_text("3 2\n0 1\n.5 .5\n1 0\n")
    table = read_weights("w.dat")
    assert (table.points.tolist(), "size of the table" in table.notes[0]) == ([[0, 1], [0.5, 0.5], [1, 0]], True)
    Path("w.dat").write_text("3 2\n5 0\n0 5\n1 4\n")
    assert len(read_weights("w.dat").points) == 4
