"""The operators on permutations, against slow versions that follow their definitions."""

import itertools
from collections import Counter

import numpy as np
import pytest
from scipy import stats

from moealab.algorithms.nsga2 import NSGA2
from moealab.algorithms.parts.operators.variation import make_children
from moealab.algorithms.parts.random_numbers import continue_from, generator
from moealab.problems import Problem

PARENTS = [3, 0, 5, 1, 4, 2], [2, 5, 4, 0, 1, 3]
PROBLEM = Problem(abs, objectives=2, permutation=6)


def children(count, parents=PARENTS, **settings):
    made, variation = np.empty((count, 6)), NSGA2.of(**settings).variation.operators(PROBLEM)
    make_children(
        variation, continue_from(generator(0)), np.array(parents, float), np.arange(count + count % 2) % 2, made
    )
    return list(map(tuple, made.astype(int).tolist()))


def slow_order(keeper, donor, start, end):
    rest = [item for item in donor[end:] + donor[:end] if item not in keeper[start:end]]
    return (*rest[len(keeper) - end :], *keeper[start:end], *rest[: len(keeper) - end])


def slow_pmx(keeper, donor, start, end):
    def mapped(item):
        return mapped(donor[keeper.index(item)]) if item in keeper[start:end] else item

    return (*map(mapped, donor[:start]), *keeper[start:end], *map(mapped, donor[end:]))


def assert_drawn_from(drawn, cases):
    found, expected = Counter(drawn), Counter(cases)
    assert set(found) == set(expected)
    shares = np.array(list(expected.values())) / len(cases)
    assert stats.chisquare([found[case] for case in expected], shares * len(drawn)).pvalue > 0.001


@pytest.mark.parametrize(("name", "slow"), [("order", slow_order), ("pmx", slow_pmx)])
def test_a_crossover_is_its_definition_with_all_cuts_alike(name, slow):
    made = children(6001, permutation_crossover=name, mutation_rate=0.0)
    cases = [(slow(*PARENTS, *cuts), slow(*PARENTS[::-1], *cuts)) for cuts in itertools.combinations(range(7), 2)]
    assert_drawn_from(list(zip(made[:-1:2], made[1::2], strict=True)), cases)
    assert made[-1] in dict(cases)


def slow_move(name, x, origin, target):
    x, low, high = list(x), min(origin, target), max(origin, target)
    if name == "inversion":
        x[low : high + 1] = reversed(x[low : high + 1])
    elif name == "insertion":
        x.insert(target, x.pop(origin))
    else:
        x[low], x[high] = x[high], x[low]
    return tuple(x)


@pytest.mark.parametrize("name", ["inversion", "insertion", "swap"])
def test_each_place_starts_a_move_at_the_mutation_rate(name):
    rate, expected = 0.1, Counter({tuple(PARENTS[0]): 1.0})
    for origin in range(6):
        after = Counter({x: (1 - rate) * share for x, share in expected.items()})
        for (x, share), target in itertools.product(expected.items(), set(range(6)) - {origin}):
            after[slow_move(name, x, origin, target)] += share * rate / 5
        expected = after
    found = Counter(
        children(20_000, [PARENTS[0]] * 2, crossover_rate=0.0, mutation_rate=rate, permutation_mutation=name)
    )
    common = [x for x, share in expected.items() if share > 0.001]
    counts, shares = [found[x] for x in common], [expected[x] for x in common]
    rest = 20_000 - sum(counts), 1 - sum(shares)
    assert stats.chisquare([*counts, rest[0]], 20_000 * np.array([*shares, rest[1]])).pvalue > 0.001


def test_distinct_children_repeat_neither_a_member_nor_each_other():
    assert len({*children(21), *map(tuple, PARENTS)}) < 23
    assert len({*children(21, distinct=True), *map(tuple, PARENTS)}) == 23
