import numpy as np
import pytest

from moealab.problems import BadInput, Problem

X = np.array([[0.0, 1.0], [2.0, 3.0], [4.0, 5.0]])


def problem(**changes):
    return Problem(**{"evaluate": lambda X: X, "lower": [0, 0], "upper": [5, 5], "objectives": 2} | changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"evaluate": 3}, "must be a function"),
        ({"constraints": [abs]}, "one function"),
        ({"objectives": 1}, "from 2 to 100"),
        ({"objectives": 2.5}, "whole number"),
        ({"lower": [0]}, r"shapes \(1,\) and \(2,\)"),
        ({"lower": [0, 6]}, "variable 1 has lower=6"),
        ({"upper": [1, np.inf]}, "finite"),
        ({"upper": ["a", "b"]}, "numbers only"),
        ({"maximise": [True]}, "list of 2"),
        ({"maximise": [0, 1]}, "True, False"),
        ({"integer": [2]}, "from 0 to 1"),
        ({"integer": [True, False]}, "indices"),
        ({"integer": [0], "lower": [0.2, 0], "upper": [0.8, 1]}, "no whole value"),
        ({"name": ""}, "must be text"),
    ],
)
def test_a_bad_definition_is_refused(changes, message):
    with pytest.raises(BadInput, match=message):
        problem(**changes)


def test_a_front_of_the_wrong_shape_is_refused():
    with pytest.raises(BadInput, match=r"expected \(points, 2\)"):
        _ = problem(front=[[1, 2, 3]]).front


def test_a_transposed_result_is_explained():
    with pytest.raises(BadInput, match=r"shape \(2, 3\).*expected \(3, 2\)"):
        problem(evaluate=lambda X: [X[:, 0], X[:, 1]]).assess(X)


def test_violations_are_summed_and_slack_does_not_offset_them():
    assert problem(constraints=lambda X: X - [1, 4]).assess(X)[1].tolist() == [0, 1, 4]
    assert problem(constraints=lambda X: X[:, 0] - 1).assess(X)[1].tolist() == [0, 1, 3]


def test_one_point_functions_give_the_same():
    F, V = problem(evaluate=lambda x: (x[1], x[0]), constraints=lambda x: x[0] - 1, vectorised=False).assess(X)
    assert np.array_equal(F, X[:, ::-1])
    assert V.tolist() == [0, 1, 3]


def test_a_function_that_writes_to_its_argument_harms_nothing():
    points = X.copy()
    F, V = problem(evaluate=lambda X: X.__imul__(2), constraints=lambda X: X[:, 0]).assess(points)
    assert np.array_equal(points, X)
    assert np.array_equal(F, 2 * X)
    assert np.array_equal(V, X[:, 0])
