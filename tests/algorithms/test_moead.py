from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import slow_operators as slow

from moealab.algorithms.engine.batch import Batch, Recording, search
from moealab.algorithms.moead import MOEAD
from moealab.algorithms.parts.random_numbers import generator
from moealab.analysis import igd
from moealab.problems import Problem
from moealab.store.lifetimes import LifetimeTable
from support import bowls, slow_front, zdt


def slow_value(name, f, w, z):
    if name == "weighted_sum":
        return w @ f
    if name == "tchebycheff":
        return max(w * abs(f - z))
    if name == "tchebycheff_dividing":
        return max(abs(f - z) / w)
    if name == "lp":
        return sum((w * abs(f - z)) ** 2) ** 0.5
    along = (f - z) @ w / np.linalg.norm(w)
    return along + 5 * np.linalg.norm(f - z - along * w / np.linalg.norm(w))


def slow_moead(settings, problem, divisions, seed, budget):
    """Section III of the paper, step by step. Returns the last population, and its objectives at each generation."""
    random, lower, upper = generator(seed), problem.lower, problem.upper
    draws, bounded = slow.Draws(random), settings.variation.bounds == "scale"
    shares = [Fraction(k, divisions) for k in range(divisions + 1)]
    exact = [w for w in product(shares, repeat=problem.objectives) if sum(w) == 1]
    weights, size = np.array([[float(share) or 1e-6 for share in w] for w in exact]), len(exact)
    # Step 1.2
    distance = [[sum((a - b) ** 2 for a, b in zip(v, w, strict=True)) for w in exact] for v in exact]
    B = [
        sorted(range(size), key=lambda j, i=i: (distance[i][j], -j))[: settings.neighbourhood.neighbours]
        for i in range(size)
    ]
    # Step 1.3
    X = lower + random.random((size, problem.variables)) * (upper - lower)
    F = problem.evaluate(X)
    z, order, spent, snapshots = F.min(axis=0), list(range(size)), size, [F.copy()]
    while spent < budget:
        if settings.order == "shuffled":
            for drawn in range(size - 1):
                draws.next_of(order, drawn)
        for i in order[: budget - spent]:
            # Step 2.1
            pool = B[i] if draws.chance(settings.locality) else range(size)
            k, other = draws.pair(pool)
            if settings.variation.crossover == "de":
                y = slow.differential(draws, X[i], X[k], X[other], settings.variation.crossover_rate)
            else:
                y = slow.sbx(draws, X[k], X[other], lower, upper, settings.variation.crossover_rate, bounded=bounded)[0]
            y = np.array(slow.mutated(draws, y, lower, upper, 1 / problem.variables, bounded=bounded))
            f, spent = problem.evaluate(y[None])[0], spent + 1
            # Step 2.3
            z = np.minimum(z, f)
            # Step 2.4
            wins = np.less_equal if settings.replace_equal else np.less
            beaten = [j for j in pool if wins(*(slow_value(settings.scalariser, g, weights[j], z) for g in (f, F[j])))]
            if len(beaten) > (settings.replacements or size):
                beaten = [draws.next_of(beaten, drawn) for drawn in range(settings.replacements)]
            X[beaten], F[beaten] = y, f
        snapshots.append(F.copy())
    return X, snapshots


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"scalariser": "weighted_sum"},
        {"scalariser": "tchebycheff_dividing", "order": "shuffled"},
        {"scalariser": "lp", "bounds": "clip"},
        {"scalariser": "pbi", "crossover_rate": 0.8},
        {"replace_equal": False, "replacements": 1},
        {"crossover": "de", "locality": 0.9, "replacements": 2},
        {"crossover": "de", "crossover_rate": 0.5, "locality": 0.5},
    ],
    ids=str,
)
@pytest.mark.parametrize(("problem", "divisions"), [(zdt(1, 70), 20), (bowls(3, 9), 5)], ids=["zdt1", "three"])
def test_it_matches_the_papers_steps_given_the_same_draws(options, problem, divisions):
    settings = MOEAD.of(divisions=(divisions,), neighbours=6, **options)
    batch = Batch(settings, problem, [5, 6], 400, Recording())
    while batch.generation < batch.generations:
        batch.advance()
    for index, seed in enumerate([5, 6]):
        X, snapshots = slow_moead(settings, problem, divisions, seed, 400)
        np.testing.assert_allclose(batch.runs.state.population.X[index], X, rtol=0, atol=1e-11)
        lifetimes = LifetimeTable(*batch.outcome(index).lifetimes[1:])
        for generation, F in enumerate(snapshots):
            assert igd(lifetimes.at(generation), slow_front(F.round(12))) < 1e-9


def test_normalising_makes_the_units_irrelevant():
    plain = zdt(1, 30)
    scaled = Problem(lambda X: plain.evaluate(X) * [1, 1024], plain.lower, plain.upper, 2)
    for normalise in (True, False):
        ours, theirs = (search(MOEAD.of(normalise=normalise), problem, [0], 3000)[0] for problem in (plain, scaled))
        assert np.array_equal(ours.X, theirs.X) == normalise


@pytest.mark.parametrize(("number", "variables"), [(1, 30), (2, 30), (4, 10)])
def test_normalising_does_not_collapse_the_population(number, variables):
    problem = zdt(number, variables)
    runs = search(MOEAD.of(normalise=True), problem, range(100, 110), 25_000, Recording(0))
    assert np.median([igd(run.F, problem.front) for run in runs]) < 0.015
