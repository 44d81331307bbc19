"""A line that gives the size of a table of weights is not read as a weight."""

from pathlib import Path

import pytest

from moealab.algorithms.parts.weights.files import read_weights
from moealab.problems import BadInput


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


def test_a_weight_that_lacks_only_a_column_that_is_not_read_is_no_size():
    Path("w.csv").write_text("w1,w2,rank\n3,2,\n5,0,7\n0,5,8\n1,4,9\n")
    assert len(read_weights("w.csv").points) == 4
