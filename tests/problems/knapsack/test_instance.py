import codecs
import re
from pathlib import Path

import numpy as np
import pytest

from moealab.problems import BadInput
from moealab.problems.knapsack.instance import ORIGINALS as DIGESTS
from moealab.problems.knapsack.instance import read_instance
from moealab.problems.knapsack.problem import Knapsack
from moealab.problems.repair import RepairGuide
from support import ORIGINALS, ROOT, needs_originals

TEXT = """knapsack problem specification (2 knapsacks, 2 items)
=
knapsack 1:
 capacity: +52.5
 item 1:
  weight: +94
  profit: +57
 item 2:
  weight: +11
  profit: +20
=
knapsack 2:
 capacity: +40
 item 1:
  weight: +30
  profit: +19
 item 2:
  weight: +50
  profit: +100
"""


def read(tmp_path, content):
    path = tmp_path / "sac à dos.txt"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_instance(path)


@pytest.mark.parametrize(
    "content",
    [
        TEXT,
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        codecs.BOM_UTF8 + TEXT.replace("\n", "\r\n").encode(),
        TEXT.encode("utf-16"),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        ("# Zürich\n\n" + TEXT.replace("\n", " \t\n\n")).encode("cp1252"),
        TEXT.replace("items)", "items), März")
        .upper()
        .replace("+", "")
        .replace("=\n", "")
        .replace("94", "94.0")
        .strip(),
    ],
    ids=["clean", "windows", "old mac", "marked", "utf-16", "big-endian", "commented", "typed"],
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, content):
    instance = read(tmp_path, content)
    assert instance.weights.tolist() == [[94, 11], [30, 50]]
    assert instance.profits.tolist() == [[57, 20], [19, 100]]
    assert instance.capacities.tolist() == [52.5, 40]
    assert instance.text() == TEXT


@pytest.mark.parametrize("kept", range(19))
def test_a_file_cut_after_any_line_is_refused_with_where_it_ends(tmp_path, kept):
    lines = TEXT.splitlines(keepends=True)[:kept]
    last = max([1, *(number for number, line in enumerate(lines, start=1) if line != "=\n")])
    with pytest.raises(BadInput, match=f"line {last}: the file ends here"):
        read(tmp_path, "".join(lines))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2 items", "3 items", "line 12: expected 'item 3:', but found 'knapsack 2:'. The title says"),
        ("2 items", "1 items", "line 8: expected 'knapsack 2:'"),
        ("2 knapsacks", "1 knapsacks", "line 1: there can be 2 to 10 knapsacks"),
        ("2 items", "999999999 items", "line 1: there can be"),
        (" (2 knapsacks, 2 items)", "", "line 1: expected a title"),
        ("item 2", "item 1", "line 8: expected item 2, but found item 1"),
        ("  weight: +11\n", "", "line 9: expected 'weight:'"),
        ("+11", "-11", "line 9: the weight '-11' must be a number of at least 0"),
        ("+11", "11.5", "line 9: the weight 11.5 must be a whole number"),
        ("+11", "1e999", "line 9: the weight 1e999 is over the limit"),
        ("+52.5", "52,5", "line 4: the capacity '52,5' must be a number"),
        ("+20", "nan", "line 10: the profit 'nan'"),
        ("+100\n", "+100\n item 3:\n", "line 20: expected the end of the file"),
        ("+57", "5\0", "is not text"),
    ],
)
def test_an_inconsistent_file_is_refused_with_its_line(tmp_path, old, new, message):
    with pytest.raises(BadInput, match=re.escape(message)):
        read(tmp_path, TEXT.replace(old, new, 1).replace("\n", "\r\n"))


def test_a_file_too_large_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("moealab.problems.knapsack.instance.MOST_BYTES", 100)
    with pytest.raises(BadInput, match="over the limit of 100 bytes"):
        read(tmp_path, TEXT)


@needs_originals
@pytest.mark.parametrize("name", DIGESTS)
def test_the_originals_are_recognised_and_follow_the_recipe(name):
    instance = read_instance(ORIGINALS / name)
    assert instance.digest == DIGESTS[name]
    assert np.array_equal(2 * instance.capacities, instance.weights.sum(axis=1))


VOPTLIB = (ROOT / "tests/fixtures/inputs/vopt_layout.dat").read_text()


@pytest.mark.parametrize(
    "text",
    [VOPTLIB, VOPTLIB.replace("\n", "\r\n"), "3 2 1\n8 5 3\n1 6 9\n4 5 6\n10", "3\n2\n1\n8,5,3\n1,6,9\n4,5,6\n10"],
)
def test_voptlib_has_a_profit_for_each_objective_and_one_capacity(text):
    Path("k.dat").write_text(text)
    problem = Knapsack(file="k.dat").loaded(None).build()
    F, violations = problem.assess(np.array([[1, 1, 0], [1, 0, 1], [0, 1, 1]]))
    assert (F.tolist(), violations.tolist()) == ([[13, 7], [11, 10], [8, 15]], [0, 0, 1])
    guide = RepairGuide(np.diag(problem.signs), np.zeros((2, 2)), np.array([True, True]))
    assert problem.repaired(np.ones((2, 3)), guide).tolist() == [[1, 1, 0], [1, 0, 1]]
    assert problem.front.max(axis=0) == pytest.approx([13.5, 13.8], abs=1e-3)


def test_voptlib_may_have_a_capacity_for_each_objective(tmp_path):
    instance = read(tmp_path, VOPTLIB.replace("K\n1", "K\n2") + "# Contrainte 2\n1\n2\n3\n\n4\n")
    assert (instance.weights.tolist(), instance.capacities.tolist()) == ([[4, 5, 6], [1, 2, 3]], [10, 4])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (VOPTLIB.replace("\n10", ""), "the file ends here, before a capacity"),
        (VOPTLIB + "7\n", "expected the end of the file"),
        (VOPTLIB.replace("\n8", "\n8.5"), "line 11: the profit 8.5 must be a whole number"),
        (VOPTLIB.replace("K\n1", "K\n3"), "no more constraints than objectives"),
        ("2 2 2\n1 2\n3 4\n5 6\n7 8\n9 9\n", "put a comment"),
    ],
)
def test_an_inconsistent_voptlib_file_is_refused(tmp_path, text, message):
    with pytest.raises(BadInput, match=message):
        read(tmp_path, text)
