import numpy as np
import pytest
import slow_operators as slow
from scipy import stats

from moealab.algorithms.nsga2 import NSGA2
from moealab.algorithms.parts.operators.powers import power, raised, root
from moealab.algorithms.parts.operators.variation import make_children
from moealab.algorithms.parts.random_numbers import continue_from, generator, shuffle, uniform
from moealab.problems import Problem


def children(parents, count, seed=0, lower=0, upper=1, **settings):
    X = np.array(parents, dtype=float)
    problem = Problem(abs, np.full(X.shape[1], lower), np.full(X.shape[1], upper), 2)
    made, mates = np.empty((count, X.shape[1])), np.arange(count + count % 2) % 2
    make_children(NSGA2.of(**settings).variation.operators(problem), continue_from(generator(seed)), X, mates, made)
    return made


def test_the_stream_carries_on_from_numpys():
    random = generator(7)
    random.random(5)
    stream = continue_from(random)
    assert [uniform(stream) for _ in range(100)] == random.random(100).tolist()


def test_a_shuffle_gives_each_order_equally_often():
    stream, counts = continue_from(generator(0)), {}
    for _ in range(6000):
        items = np.arange(3)
        shuffle(stream, items)
        counts[tuple(items)] = counts.get(tuple(items), 0) + 1
    assert len(counts) == 6
    assert stats.chisquare(list(counts.values())).pvalue > 0.001


@pytest.mark.parametrize("exponent", [1.0, 1.5, 3.0, 11.0, 21.0, 31.0, 10_001.0])
def test_the_tabled_powers_are_pows(exponent):
    tables, random = power(exponent), np.random.default_rng(0)
    x = np.concatenate([[0, 1, 2, 2**-53, 1e-300], random.uniform(0, 2, 2000), 10 ** random.uniform(-20, 0, 500)])
    np.testing.assert_allclose([root(tables, value) for value in x], x ** (1 / exponent), rtol=2e-15)
    x = x[x <= 1]
    np.testing.assert_allclose([raised(tables, value) for value in x], x**exponent, rtol=exponent * 4e-16, atol=1e-19)


@pytest.mark.parametrize("bounds", ["scale", "clip"])
@pytest.mark.parametrize(("variables", "index"), [(3, 2.5), (64, 20.0), (130, 10.0)])
def test_children_are_those_of_the_printed_formulas(bounds, variables, index):
    parents = np.random.default_rng(1).uniform(-2, 3, (2, variables))
    parents[0, 0], parents[1, 1] = -2, 3
    settings = {"crossover_index": index, "mutation_index": index, "crossover_rate": 0.9, "mutation_rate": 0.2}
    ours = children(parents, 41, lower=-2, upper=3, bounds=bounds, **settings)
    draws, box, bounded = slow.Draws(generator(0)), ([-2] * variables, [3] * variables), bounds == "scale"
    crossed = [child for _ in range(21) for child in slow.sbx(draws, *parents, *box, 0.9, index, bounded)]
    expected = [slow.mutated(draws, child, *box, 0.2, index, bounded) for child in crossed[:41]]
    np.testing.assert_allclose(ours, expected, rtol=0, atol=1e-13)


def test_sbx_has_the_spread_distribution_of_its_paper_and_no_bias():
    made = children([[0.499] * 10, [0.501] * 10], 20_000, mutation_rate=0.0)[::2]
    crossed = made != 0.499
    assert all(stats.binomtest(count, 10_000).pvalue > 1e-4 for count in crossed.sum(axis=0))
    assert stats.binomtest((made[crossed] > 0.5).sum(), crossed.sum()).pvalue > 0.001
    spread = np.abs(made[crossed] - 0.5) / 0.001
    assert stats.kstest(spread, lambda b: np.where(b <= 1, b**21 / 2, 1 - b**-21 / 2)).pvalue > 0.001


@pytest.mark.parametrize("rate", [0.0, 0.05, 0.6, 1.0])
def test_each_variable_mutates_at_the_rate_asked_for(rate):
    changed = children([[0.5] * 8] * 2, 20_000, crossover_rate=0.0, mutation_rate=rate) != 0.5
    assert all(stats.binomtest(count, 20_000, rate).pvalue > 1e-4 for count in changed.sum(axis=0))
    assert stats.binomtest((changed[:, 0] & changed[:, 1]).sum(), 20_000, rate**2).pvalue > 0.001


def test_a_redraw_is_uniform_in_the_box():
    made = children([[1.0]] * 2, 10_000, crossover_rate=0.0, mutation_rate=1.0, mutation_index=1e4, bounds="redraw")
    assert stats.kstest(made[made < 0.99] / 0.99, "uniform").pvalue > 0.001
    assert (made < 0.99).mean() == pytest.approx(0.495, abs=0.02)
