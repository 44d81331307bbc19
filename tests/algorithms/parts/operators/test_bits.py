import numpy as np
import pytest
from scipy import stats

from moealab.algorithms.nsga2 import NSGA2
from moealab.algorithms.parts.operators.variation import make_children
from moealab.algorithms.parts.random_numbers import continue_from, generator
from moealab.problems import BadInput, Problem
from support import shipped


def children(bits, count, **settings):
    """Those of a parent of zeros and a parent of ones."""
    X, made = np.repeat(np.array([[0], [1]], np.uint8), bits, axis=1), np.empty((count, bits), np.uint8)
    variation = NSGA2.of(**{"mutation_rate": 0.0} | settings).variation.operators(Problem(abs, objectives=2, bits=bits))
    make_children(variation, continue_from(generator(0)), X, np.arange(count + count % 2) % 2, made)
    return made


def test_one_point_crossover_cuts_anywhere_between_two_bits():
    made = children(9, 8001)
    cuts = 9 - made[::2].sum(axis=1, dtype=int)
    assert np.array_equal(made[::2], np.arange(9) >= cuts[:, None])
    assert np.array_equal(made[1::2], 1 - made[:-1:2])
    assert set(cuts) == set(range(1, 9))
    assert stats.chisquare(np.bincount(cuts)[1:]).pvalue > 0.001


def test_uniform_crossover_tosses_a_coin_for_each_bit():
    made = children(130, 8001, bit_crossover="uniform")
    assert np.array_equal(made[1::2], 1 - made[:-1:2])
    assert all(stats.binomtest(int(count), 4001).pvalue > 1e-5 for count in made[::2].sum(axis=0))
    assert np.abs(np.corrcoef(made[::2].T) - np.eye(130)).max() < 5 / 4001**0.5


@pytest.mark.parametrize("kind", ["one_point", "uniform"])
def test_a_pair_crosses_at_the_rate_asked_for(kind):
    crossed = children(40, 8000, bit_crossover=kind, crossover_rate=0.3)[::2].any(axis=1)
    assert stats.binomtest(crossed.sum(), 4000, 0.3).pvalue > 0.001


@pytest.mark.parametrize("rate", [0.0, 0.01, 0.6, 1.0])
def test_each_bit_flips_at_the_rate_asked_for(rate):
    flipped = children(8, 20_000, crossover_rate=0.0, mutation_rate=rate) != np.arange(20_000)[:, None] % 2
    assert all(stats.binomtest(count, 20_000, rate).pvalue > 1e-4 for count in flipped.sum(axis=0))


def test_a_single_bit_has_nowhere_to_cut():
    assert children(1, 4).ravel().tolist() == [0, 1, 0, 1]


def test_differential_evolution_is_refused():
    with pytest.raises(BadInput, match="cannot cross strings of bits"):
        shipped("algorithm", "moead_de").check(Problem(abs, objectives=2, bits=8))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "give the bounds"),
        ({"bits": True}, "length of the string"),
        ({"bits": 0}, "length of the string"),
        ({"bits": 2, "lower": [0, 0]}, "takes no lower"),
        ({"bits": 2, "repair": 3}, "must be a function"),
    ],
)
def test_a_wrong_declaration_is_explained(given, message):
    with pytest.raises(BadInput, match=message):
        Problem(abs, objectives=2, **given)
