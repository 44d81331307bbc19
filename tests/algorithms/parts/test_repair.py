"""The repair hook and its guide."""

import numpy as np
import pytest
from scipy import stats

from moealab.algorithms.engine.batch import search
from moealab.algorithms.moead import MOEAD
from moealab.algorithms.nsga2 import NSGA2
from moealab.algorithms.parts.random_numbers import continue_from, generator
from moealab.algorithms.parts.repair import draw_weights
from moealab.problems import BadInput, Problem
from moealab.runner.usercode.problems import from_object
from support import bowls, watched


def guides_of(algorithm, budget, signs=(1, 1)):
    """Each candidate's weights, ideal point and kind of guide, and its objectives."""
    guides = []

    def repair(X, guide):
        guides.append([np.array(part) for part in guide])
        return X

    plain, maximise = bowls(), [sign < 0 for sign in signs]
    signed = Problem(lambda X: plain.evaluate(X) * signs, plain.lower, plain.upper, 2, maximise=maximise, repair=repair)
    problem, seen = watched(signed)
    search(algorithm, problem, [0], budget)
    return *map(np.concatenate, zip(*guides, strict=True)), signed.evaluate(np.concatenate(seen))


@pytest.mark.parametrize("signs", [(1, 1), (1, -1)])
def test_moead_guides_by_the_current_subproblem_in_the_users_signs(signs):
    weights, ideal, summed, F = guides_of(MOEAD.of(population=5, neighbours=3, zero_weight=0.0), 2 + 5 * 4, signs)
    lattice = [[k / 4, 1 - k / 4] for k in range(5)]
    assert np.array_equal(weights * signs, [[1, 0], [0, 1], *lattice * 4])
    assert summed.tolist() == [True] * 2 + [False] * 20
    best = np.minimum.accumulate(F * signs) * signs
    assert (ideal[2:7] == best[1]).all()
    assert np.array_equal(ideal[7:], best[6:-1])


def test_a_weighted_sum_spends_nothing_on_an_ideal_point():
    weights, _, summed, _ = guides_of(MOEAD.of(population=5, neighbours=3, scalariser="weighted_sum"), 10)
    np.testing.assert_allclose(weights, [[k / 4, 1 - k / 4] for k in range(5)] * 2, atol=1e-6)
    assert summed.all()


def test_pbi_guides_along_its_own_ray():
    weights = guides_of(MOEAD.of(population=5, neighbours=3, scalariser="pbi"), 7)[0]
    assert weights[3, 0] * 0.25 == pytest.approx(weights[3, 1] * 0.75)


def test_an_algorithm_without_subproblems_guides_by_random_sums():
    weights, _, summed, _ = guides_of(NSGA2.of(population=200), 600, (1, -1))
    assert summed.all()
    np.testing.assert_allclose(weights @ [1, -1], 1)
    assert all(stats.kstest(part, "uniform").pvalue > 0.001 for part in np.split(weights[:, 0], 3))


def test_random_weights_are_uniform_on_the_simplex():
    stream, weights = continue_from(generator(0)), np.empty((5000, 4))
    for row in weights:
        draw_weights(stream, row)
    np.testing.assert_allclose(weights.sum(axis=1), 1)
    assert all(stats.kstest(column, stats.beta(1, 3).cdf).pvalue > 0.001 for column in weights.T)
    assert stats.kstest(weights[:, 0] + weights[:, 2], stats.beta(2, 2).cdf).pvalue > 0.001


def test_a_local_search_may_take_one_point_or_many():
    evaluate = bowls().evaluate

    def many(X, guide):
        return np.where((guide(evaluate(X / 2)) < guide(evaluate(X)))[:, None], X / 2, X)

    def one(x, guide):
        trials = np.array([x, x / 2])
        return trials[guide(evaluate(trials)).argmin()]

    single = Problem(lambda x: evaluate(x[None])[0], [-1] * 4, [2] * 4, 2, repair=one, vectorised=False)
    problems = bowls(repair=many), single, bowls(repair=lambda X, guide: X)
    first, second, idle = (search(MOEAD.of(population=20), problem, [0, 1], 200)[1].X for problem in problems)
    assert np.array_equal(first, second)
    assert not np.array_equal(first, idle)


@pytest.mark.parametrize(
    ("repair", "message"),
    [
        (lambda X, guide: None, "repair returned None"),
        (lambda X, guide: X[:, :2], r"expected \(2, 4\)"),
        (lambda X, guide: X * 0 + 3, "variable 0 the value 3: it must be a number from -1 to 2"),
        (lambda X, guide: X * np.nan, "the value nan"),
        (lambda X, guide: X * 0 + 0.5, "variable 2 the value 0.5: it must be a whole number"),
    ],
)
def test_a_repair_that_returns_no_valid_point_is_explained(repair, message):
    with pytest.raises(BadInput, match=message):
        search(MOEAD(), bowls(repair=repair, integer=[2]), [0], 200)


def test_the_repair_and_the_kind_of_variable_are_part_of_a_problems_identity():
    box = {"lower": [0] * 4, "upper": [1] * 4}
    options = [box, {"bits": 4}, box | {"repair": lambda X, _: X}, box | {"repair": lambda X, _: 1 - X}]
    assert len({from_object(Problem(abs, objectives=2, **given)).code for given in options}) == 4
