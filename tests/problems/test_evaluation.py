"""Labelled results are matched to the problem's names, or refused."""

from collections import namedtuple
from dataclasses import make_dataclass

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from moealab.problems import BadInput, Problem
from moealab.problems.repair import RepairGuide

X = np.array([[0.1, 0.7], [0.6, 0.2], [0.3, 0.9]])
NAMES = ["mass", "loss"]


def named_tuple(parts):
    return namedtuple("Result", parts)(**parts)


def structured(parts):
    return np.rec.fromarrays(list(parts.values()), names=list(parts))


def rows_of(kind):
    return lambda parts: [kind(dict(zip(parts, row, strict=True))) for row in zip(*parts.values(), strict=True)]


def data_class(parts):
    return make_dataclass("Result", parts)(**parts)


TABLES = [pd.DataFrame, pl.DataFrame, pa.table, pa.record_batch, dict, named_tuple, structured, data_class]
TABLES += [rows_of(dict), rows_of(named_tuple), rows_of(pd.Series)]
POINTS = [pd.Series, dict, named_tuple, data_class, lambda parts: structured({k: [v] for k, v in parts.items()})[0]]
KINDS = [*((kind, True) for kind in TABLES), *((kind, False) for kind in POINTS)]


def box(evaluate, **options):
    return Problem(evaluate, [0, 0], [1, 1], 2, **{"names": NAMES} | options)


def framed(*columns):
    return lambda X: pd.DataFrame(X, columns=columns)


@pytest.mark.parametrize("rows", [2, 3])
@pytest.mark.parametrize(("kind", "vectorised"), KINDS)
def test_objectives_are_found_by_name_and_the_rest_are_constraints(kind, vectorised, rows):
    def evaluate(x):
        return kind({"loss": x.T[1], "stress": x.T[0] - 0.5, "mass": x.T[0]})

    F, V = box(evaluate, constraints=1, vectorised=vectorised).assess(X[:rows])
    assert np.array_equal(F, X[:rows])
    assert F.flags.c_contiguous
    assert np.array_equal(V, np.maximum(X[:rows, 0] - 0.5, 0))


def test_each_point_is_matched_by_itself_and_a_failure_needs_no_labels():
    answers = iter([pd.Series({"loss": 2, "mass": 1}), [np.nan, np.nan], pd.Series({"mass": 3, "loss": 4})])
    F, _ = box(lambda x: next(answers), vectorised=False).assess(X)
    np.testing.assert_array_equal(F, [[1, 2], [np.nan, np.nan], [3, 4]])


def test_none_in_a_list_is_a_failure():
    np.testing.assert_array_equal(box(np.copy, constraints=lambda X: [None, 2, -1.0]).assess(X)[1], [np.nan, 2, 0])


def test_case_and_units_do_not_hide_a_name():
    assert np.array_equal(box(framed("Loss", "Mass (kg)")).assess(X)[0], X[:, ::-1])


@pytest.mark.parametrize(
    ("columns", "names"), [((0, 1), NAMES), ((1, 0), NAMES), (("f1", "f2"), NAMES), (NAMES, NAMES), (("b", "a"), ())]
)
def test_what_has_no_other_order_is_read_by_position(columns, names):
    assert np.array_equal(box(framed(*columns), names=names).assess(X)[0], X)


@pytest.mark.parametrize(
    "columns", [("error", "weight"), ("loss", "weight"), ("f2", "f1"), ("mass", "mass"), ("g1", "g2")]
)
def test_labels_that_do_not_match_are_refused(columns):
    with pytest.raises(BadInput, match=r"do not match names=\['mass', 'loss'\]"):
        box(framed(*columns)).assess(X)


@pytest.mark.parametrize(
    "options",
    [
        {"evaluate": lambda X: {"a": X[:, 0], "b": X[:, 1]}},
        {"evaluate": lambda x: pd.Series({"a": x[0], "b": x[1]}).sort_values(), "vectorised": False},
        {"evaluate": framed("a", "b"), "front": framed("b", "a")(X)},
    ],
)
def test_an_order_that_is_in_doubt_needs_names(options):
    with pytest.raises(BadInput, match="List the objectives in order"):
        box(**options, names=()).assess(X)


@pytest.mark.parametrize(
    "options",
    [
        {"evaluate": lambda X: framed(*NAMES)(X).sort_values("mass")},
        {"evaluate": lambda X: {"mass": pd.Series(X[:, 0]).sort_values(), "loss": X[:, 1]}},
        {"evaluate": np.copy, "constraints": lambda X: pd.Series(X[:, 0]).sort_values()},
        {"evaluate": np.copy, "repair": lambda X, guide: pd.DataFrame(X).sort_values(0)},
    ],
)
def test_reordered_rows_are_refused(options):
    problem = box(**options)
    with pytest.raises(BadInput, match=r"index starts \[0, 2, 1\].*sort_index"):
        problem.assess(problem.repaired(X, RepairGuide.sums(X)))


@pytest.mark.parametrize("kind", TABLES[:-1])
def test_a_labelled_front_is_put_in_order(kind):
    points = np.array([[0.0, 3.0], [1.0, 2.0], [2.0, 0.5]])
    front, notes = box(
        np.copy, front=kind({"loss": points[:, 1], "x": X[:, 0], "mass": points[:, 0]})
    ).reference_front()
    assert np.array_equal(front, points)
    assert notes == ["These columns of the front are not among its names, and are left out: x."]


def test_labelled_directions_are_put_in_order_and_bounds_in_two_orders_are_refused():
    assert box(np.copy, maximise=pd.Series({"loss": True, "mass": False})).maximise == (False, True)
    with pytest.raises(BadInput, match="different orders"):
        Problem(np.copy, pd.Series({"a": 0, "b": 1}), pd.Series({"b": 5, "a": 2}), 2)


@pytest.mark.parametrize("index", [range(1, 13), range(100, 112), [f"d{n}" for n in range(12)]])
def test_sorted_rows_are_refused_under_any_index_that_numbers_them(index):
    def table(X):
        return pd.DataFrame(X, columns=["mass", "loss"], index=index)

    X = np.random.default_rng(0).random((12, 2))
    assert np.array_equal(Problem(table, [0, 0], [1, 1], 2).assess(X)[0], X)
    with pytest.raises(BadInput, match="not to be in the order of the points"):
        Problem(lambda X: table(X).sort_values("loss"), [0, 0], [1, 1], 2).assess(X)


@pytest.mark.parametrize(
    ("labels", "options", "words"),
    [
        (["f2", "f1"], {}, "not in the order of their numbers"),
        (["g1", "f1", "f2"], {"constraints": 1}, "not in the order of their numbers"),
        (["mass (g)", "loss"], {"names": ["mass (kg)", "loss"]}, "Give both in one unit"),
    ],
)
def test_labels_that_contradict_their_place_or_unit_are_refused(labels, options, words):
    problem = Problem(lambda X: pd.DataFrame(np.ones((len(X), len(labels))), columns=labels), [0], [1], 2, **options)
    with pytest.raises(BadInput, match=words):
        problem.assess(np.zeros((3, 1)))


def test_one_point_may_come_back_as_a_table_of_one_row():
    def row(x):
        return pd.DataFrame({"loss": [2 * x[0]], "mass": [x[0]]})

    problem = Problem(row, [0], [1], 2, names=["mass", "loss"], vectorised=False)
    assert problem.assess(np.array([[0.25], [0.5]]))[0].tolist() == [[0.25, 0.5], [0.5, 1]]
