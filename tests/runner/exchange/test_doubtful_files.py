"""Rows and columns that could change a result are not taken, or dropped, without a word."""

from pathlib import Path

import pytest

from moealab.algorithms.parts.weights.files import read_weights
from moealab.core.tables.columns import value_columns
from moealab.core.tables.reader import open_table
from moealab.problems import BadInput, Problem
from moealab.runner import load

IMPORT = "import f.csv algorithm=theirs problem=zdt1 output=out report.write=false"


def values_in(path):
    table = open_table(path)
    return table.numbers(value_columns(table)[0])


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


@pytest.mark.parametrize("separator", [" ", ",", ";", "\t"])
@pytest.mark.parametrize("size", ["4 3", "3 4", "4", "4{0}3", "4{0}3{0}"])
@pytest.mark.parametrize("rows", ["1 0 0\n0 1 0\n0 0 1\n.5 .5 0\n", "2 0 0\n0 2 0\n0 0 2\n1 1 0\n"])
def test_a_size_line_that_is_shorter_than_the_weights_is_passed_over_with_a_note(rows, size, separator):
    Path("w.dat").write_text(rows.replace(" ", separator))
    plain = read_weights("w.dat")
    Path("w.dat").write_text(f"{size.format(separator)}\n{rows.replace(' ', separator)}")
    table = read_weights("w.dat")
    assert (table.digest, len(table.notes), "size of the table" in table.notes[0]) == (plain.digest, 1, True)


@pytest.mark.parametrize("text", ["3\n0 1\n.5 .5\n1 0\n", "3 2\n1 0 1\n2 .5 .5\n3 1 0\n"])
def test_a_size_line_may_stand_above_two_components_or_numbered_rows(text):
    Path("w.dat").write_text(text)
    assert read_weights("w.dat").points.tolist() == [[0, 1], [0.5, 0.5], [1, 0]]


@pytest.mark.parametrize("first", ["5 3", "5", "4 2", "4 4", "1 0", "0.5 0.5"])
def test_a_short_first_row_that_is_not_the_size_is_refused(first):
    Path("w.dat").write_text(f"{first}\n1 0 0\n0 1 0\n0 0 1\n.5 .5 0\n")
    with pytest.raises(BadInput, match=f"line 1: '{first}' has"):
        read_weights("w.dat")


def test_a_first_row_that_may_be_a_weight_or_the_size_is_kept_with_a_note():
    Path("w.dat").write_text("3 2\n0 2\n1 1\n2 0\n")
    table = read_weights("w.dat")
    assert (len(table.points), "3 2, is taken for a weight" in " ".join(table.notes)) == (4, True)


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


@pytest.mark.parametrize("minus", ["-", "\u2212"])
def test_either_minus_may_stand_in_a_whole_number(minus):
    Path("f.csv").write_text(f"id,a,b\n{minus}1,0.5,2.5\n7,1.5,0.5\n", encoding="utf-8")
    assert values_in("f.csv").tolist() == [[0.5, 2.5], [1.5, 0.5]]
    Path("f.csv").write_text(f"0,1,2\n{minus}1,2.5,2.5\n1.5,0.5,0.5\n", encoding="utf-8")
    assert len(values_in("f.csv")) == 3


def test_a_note_on_a_column_is_not_worded_as_one_on_a_line():
    Path("f.csv").write_text("line loss (W),mass\n0.5,2.5\n1.5,0.5\n")
    problem = Problem(abs, [0, 0], [1, 1], 2, names=["line loss (kW)", "mass"], front="f.csv")
    assert problem.reference_front()[1][0].startswith("f.csv: line loss (W) may be in another unit")


def test_a_weight_that_lacks_only_a_column_that_is_not_read_is_no_size():
    Path("w.csv").write_text("w1,w2,rank\n3,2,\n5,0,7\n0,5,8\n1,4,9\n")
    assert len(read_weights("w.csv").points) == 4
