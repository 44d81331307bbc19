import gzip
import io
import lzma
from pathlib import Path

import moocore
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from moealab.core.tables import reader
from moealab.core.tables.columns import value_columns
from moealab.problems import BadInput

POINTS = [[0.5, 1234.5], [-0.25, 2.0], [0.001, 3.0]]
CLEAN = "0.5,1234.5\n-0.25,2\n0.001,3\n"
SPACED = CLEAN.replace(",", " ")
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def read_sets(path, names=()):
    table = reader.open_table(path, names)
    numbers = table.numbers(value_columns(table, names)[0])
    return [numbers[rows] for rows in table.sets]


def read_table(path, names=()):
    return np.concatenate(read_sets(path, names))


def saved(content, name="t.txt"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.strip(),
        SPACED,
        EUROPEAN,
        EUROPEAN.replace(";", "\t"),
        EUROPEAN.replace(";", "  "),
        CLEAN.replace(",", ";"),
        CLEAN.replace(",", ", "),
        CLEAN.replace(",", "\t").replace("\n", "\t\n"),
        CLEAN.replace("\n", ",\n") + ",,\n,,\n",
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", "\n  \n")),
        *(("Coût,Masse\n" + CLEAN).encode(name) for name in ("utf-8-sig", "utf-16", "utf-32", "cp1252")),
        *(CLEAN.encode(name) for name in ("utf-16-le", "utf-16-be")),
        "f1,f2\n" + CLEAN,
        "Cost (EUR)\tMass (kg)\n" + CLEAN.replace(",", "\t"),
        "sep=;\nFront von ZDT1, Lauf 3\n\nf1;f2\n" + EUROPEAN,
        "Exported,2026-01-02\nRows,3\n\ncost,mass\n(EUR),(kg)\n" + CLEAN,
        "The front of run 3\n------\n" + SPACED,
        "# a comment\n% another\n// a third\n" + SPACED.replace("2\n", "2  # the knee\n"),
        "```csv\n" + CLEAN + "```\n",
        '"f1","f2"\n"0,5","1234,5"\n"-0,25","2"\n"0,001","3"\n',
        "5.0D-01 1.2345E+03\n\u22120.25 +2.\n1e-3 3\n",
        "f2,f1,notes\n1234.5,.5,\n2,-.25,\n3,.001,\n",
        "F2,F1\n1234.5,.5\n2,-.25\n3,.001\n",
        "# x1 f1 f2\n9 0.5 1234.5\n9 -0.25 2\n9 0.001 3\n",
        'name,cost,mass\nfirst,0.5,1234.5\n"a, b; c",-0.25,2\nthe last,0.001,3\n',
        '"","V1","V2"\n"1",0.5,1234.5\n"2",-0.25,2\n"3",0.001,3\n',
        pd.DataFrame(POINTS).to_csv(),
        pd.DataFrame(POINTS).to_csv(sep="\t"),
        pd.DataFrame(POINTS, columns=["a", "b"]).to_csv(sep=";", decimal=","),
    ],
    ids=repr,
)
def test_a_file_as_people_save_it_reads_as_the_clean_one(content):
    assert read_table(saved(content)).tolist() == POINTS


def test_packed_files_and_any_path():
    Path("mes données").mkdir()
    assert read_table(saved(gzip.compress(CLEAN.encode()), "mes données/é 1.csv.gz")).tolist() == POINTS
    assert read_table(saved(lzma.compress(CLEAN.encode()), "t.xz")).tolist() == POINTS


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("1,2\n3\n4,5\n", "line 2: '3' has 1 value, and other rows have 2"),
        ("1 2\n3 4\n5 6 7\n", "line 3: '5 6 7' has 3 values"),
        ("3\n" + SPACED, "line 1: '3' has 1 value"),
        ("a,b\n,2\n" + CLEAN, "line 2: column 1 is empty"),
        ("n/a,2\n" + CLEAN, "line 1: column 1 has 'n/a'"),
        ("about 0.1 2\n" + SPACED, "line 1: 'about 0.1 2' has 3 values"),
        ("#DIV/0!,2\n" + CLEAN, "line 1: column 1 has '#DIV/0!'"),
        (CLEAN + "#N/A,2\n", "line 4: column 1 has '#N/A'"),
        (CLEAN + "NaN,2\n", "line 4: column 1 has 'NaN', which is not finite"),
        (EUROPEAN + "1;1e999\n", "line 4: column 2 has '1e999', which is not finite"),
        (CLEAN + "The end\n", "line 4: 'The end' has 1 value"),
        (CLEAN + '"1,234.5",2\n', "line 4: column 1 has '1,234.5'"),
        (EUROPEAN + "1\xa0234,5;2\n", "line 4: column 1"),
        (EUROPEAN + "1.234;2\n", "line 4: 1.234 has another decimal mark than 0,5 on line 1"),
        ("9,876\t10,234\n987\t11,000\n", "line 1: the mark in 9,876 may be decimal or may group thousands"),
        ("9.876;10.234\n", "line 1: the mark in 9.876"),
        (pd.DataFrame(POINTS).to_csv(index=False), "line 1: '0,1' may be a row, or the header"),
        (pd.DataFrame([[500, 900], [800, 650]]).to_csv(index=False), "line 1: '0,1' may be a row"),
        (pd.DataFrame(POINTS).to_csv(index=False, sep=" "), "line 1: '0 1' may be a row"),
        ("1\t2\n500\t900\n600\t700\n800\t650\n", "may be a row"),
        ("", "has no rows of numbers"),
        ("f1,f2\n", "Line 1 is 'f1,f2'"),
        ("0.5|1\n", "has no rows of numbers"),
        (b"PK\x03\x04\0\0", "is a workbook"),
        (b"\x01\0\0\0\x02\0\0\x03", "is not text"),
    ],
    ids=repr,
)
def test_a_ragged_or_ambiguous_file_gets_its_line_and_cause(content, words):
    with pytest.raises(BadInput, match=r"t\.txt") as caught:
        read_table(saved(content))
    assert words in str(caught.value)


def test_whole_numbers_that_start_0_1_are_a_row():
    assert read_table(saved("0,1\n0.25,0.5\n1,0\n")).tolist() == [[0, 1], [0.25, 0.5], [1, 0]]


def test_columns_are_found_by_name():
    assert read_table(saved("id,Mass,Cost\n7,1,2\n8,3,4\n"), ["cost", "mass"]).tolist() == [[2, 1], [4, 3]]


@given(
    arrays(float, st.tuples(st.integers(1, 5), st.integers(2, 4)), elements=st.floats(-1e300, 1e300)),
    st.sampled_from([" ", ",", "\t", ";", ", "]),
    st.sampled_from(["", "a title"]),
)
def test_what_numpy_writes_reads_back_bit_for_bit(tmp_path_factory, values, delimiter, header):
    path = tmp_path_factory.getbasetemp() / "numpy.txt"
    np.savetxt(path, values, delimiter=delimiter, header=header)
    assert read_table(path).tobytes() == values.tobytes()


def test_sets_are_those_that_moocore_reads():
    text = "# two runs\n1 2\n3 1\n\n\n5 6\n# a comment ends a set too\n7 8\n9 0\n"
    theirs = moocore.read_datasets(io.StringIO(text))
    assert [F.tolist() for F in read_sets(saved(text))] == [theirs[theirs[:, 2] == n, :2].tolist() for n in (1, 2, 3)]


def test_ordinary_comments_make_no_empty_set():
    assert len(read_sets(saved("// a title\n#\n// by me\n# f1 f2\n" + SPACED))) == 1


def test_an_entry_of_moea_framework_without_points_is_an_empty_set():
    text = "# Version=5\n//NFE=9\n2,0,1 1.0 2.0\n0,1,2 2.0 1.0\n#\n//\n#\n//NFE=9\n1,0,2 3.0 4.0\n#\n"
    assert [F.tolist() for F in read_sets(saved(text))] == [[[1, 2], [2, 1]], [], [[3, 4]]]


@pytest.mark.parametrize("limit", ["MOST_TABLE_BYTES", "MOST_TABLE_LINES", "MOST_LINE_LENGTH"])
def test_limits_hold_after_unpacking(monkeypatch, limit):
    monkeypatch.setattr(reader, limit, 100)
    with pytest.raises(BadInput, match="over the limit of 100 "):
        read_table(saved(gzip.compress(("1 " * 60 + "\n").encode() * 200), "t.gz"))


@pytest.mark.parametrize("minus", ["-", "\u2212"])
def test_either_minus_may_stand_in_a_whole_number(minus):
    Path("f.csv").write_text(f"id,a,b\n{minus}1,0.5,2.5\n7,1.5,0.5\n", encoding="utf-8")
    assert read_table("f.csv").tolist() == [[0.5, 2.5], [1.5, 0.5]]
    Path("f.csv").write_text(f"0,1,2\n{minus}1,2.5,2.5\n1.5,0.5,0.5\n", encoding="utf-8")
    assert len(read_table("f.csv")) == 3
