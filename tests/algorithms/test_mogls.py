import numpy as np
import pytest
import slow_operators as slow
from hypothesis import given
from hypothesis import strategies as st

from moealab.algorithms.engine.batch import Batch, Recording, search
from moealab.algorithms.mogls import MOGLS
from moealab.algorithms.parts.elite import choose_elite, elite_index
from moealab.algorithms.parts.random_numbers import generator
from moealab.algorithms.parts.scalarisers import make_subproblems
from moealab.problems import BadInput, Problem
from moealab.problems.knapsack.problem import Knapsack
from moealab.problems.repair import RepairGuide
from support import bowls, slow_front, solutions, zdt


def slow_mogls(settings, problem, seed, budget):
    """Sections IV-A and IV-D of the paper, step by step. Returns CS, oldest first, and all that was evaluated."""
    random, n, m, signs = generator(seed), problem.variables, problem.objectives, problem.signs
    draws, summed, S, K = slow.Draws(random), settings.scalariser == "weighted_sum", settings.population, settings.elite
    z, seen = np.full(m, np.inf), []

    def fresh(count):
        shares = random.random((count, n))
        return shares >= 0.5 if problem.bits else problem.lower + shares * (problem.upper - problem.lower)

    def improved(y, w, summed):
        guide = RepairGuide(np.array([w * signs]), np.array([np.zeros(m) if summed else z * signs]), np.array([summed]))
        X = problem.repaired(np.array([y]), guide)
        F, V = problem.assess(X)
        seen.append((X[0], F[0] * signs, V[0]))
        return seen[-1]

    def g(solution):
        _, f, violation = solution
        return violation, sum(w * f) if summed else max(w * (f - z))

    weights = random.dirichlet(np.ones(m), S)
    if problem.repair and not summed:
        z = np.min([improved(y, w, True)[1] for y, w in zip(fresh(m), np.eye(m), strict=True)], axis=0)
    CS = [improved(y, w, summed) for y, w in zip(fresh(S), weights, strict=True)]
    z = np.min([f for _, f, _ in seen], axis=0)
    while len(seen) < budget:
        # Step 1
        w = np.zeros(m)
        for i in range(m - 1):
            w[i] = (1 - w.sum()) * (1 - random.random() ** (1 / (m - 1 - i)))
        w[-1] = 1 - w.sum()
        TEP = sorted(CS, key=g)[:K]
        first, second = (TEP[k][0] for k in draws.pair(range(K)))
        if problem.bits:
            cut = 1 + int(random.random() * (n - 1))
            y, i = np.concatenate([first[:cut], second[cut:]]), -1
            while (i := i + 1 + int(np.log(1 - random.random()) / np.log1p(-1 / n))) < n:
                y[i] = 1 - y[i]
        else:
            y = slow.sbx(draws, first, second, problem.lower, problem.upper, 1.0)[0]
            y = slow.mutated(draws, y, problem.lower, problem.upper, 1 / n)
        child = improved(y, w, summed)  # step 2
        z = np.minimum(z, child[1])  # step 3
        if g(child) < max(map(g, TEP)) and not any(np.array_equal(child[1], f) for _, f, _ in TEP):  # step 4
            CS = [*CS, child][-K * S :]
    return CS, seen


@pytest.mark.parametrize("scalariser", ["weighted_sum", "tchebycheff"])
@pytest.mark.parametrize(
    "problem",
    [Knapsack(60, 2).build(), Knapsack(60, 3).build(), zdt(1, 20), bowls(3, 9, constraints=lambda X: X[:, 8] + 0.5)],
    ids=["knapsack2", "knapsack3", "zdt1", "constrained"],
)
def test_it_matches_the_papers_steps_given_the_same_draws(problem, scalariser):
    settings = MOGLS.of(population=8, elite=5, scalariser=scalariser)
    batch = Batch(settings, problem, [4, 5], 400, Recording())
    while batch.generation < batch.generations:
        batch.advance()
    CS, seen = slow_mogls(settings, problem, 5, 400)
    added = batch.runs.state.added[1, 0]
    assert added > 40  # so the oldest have had to go
    ours = np.roll(batch.runs.state.population.X[1], -added, axis=0)
    np.testing.assert_allclose(ours, [x for x, _, _ in CS], rtol=0, atol=1e-11)
    front = slow_front(np.array([f for _, f, violation in seen if violation == 0]))
    np.testing.assert_allclose(batch.outcome(1).F * problem.signs, front, rtol=0, atol=1e-9)


@given(st.integers(0, 2**32), st.sampled_from([2, 20, 63, 64, 200]), st.integers(2, 5), st.booleans(), st.booleans())
def test_the_elite_is_the_head_of_a_stable_sort(seed, size, objectives, summed, constrained):
    random, rows = np.random.default_rng(seed), 1000
    added, weights = int(random.integers(size, 3 * rows)), random.integers(1, 8, (1, objectives)) / 8
    F = random.integers(0, random.choice([3, 1000]), (rows, objectives)).astype(float)
    V = random.choice([0, 1, 2], rows, p=[0.02, 0.08, 0.9]) * float(constrained)
    F[added:] = V[added:] = np.inf
    subproblem, elite = (
        make_subproblems("weighted_sum" if summed else "tchebycheff", 0.0, 0.0, weights),
        np.zeros(size, np.int64),
    )
    subproblem.ideal[:] = -1
    choose_elite(elite_index(solutions(F, V), min(added, rows)), subproblem, V, added, elite)
    values = (weights * F).sum(axis=1) if summed else (weights * (F + 1)).max(axis=1)
    by_age = [number % rows for number in range(max(0, added - rows), added)]
    assert elite.tolist() == sorted(by_age, key=lambda row: (V[row], values[row]))[:size]


def test_normalising_makes_the_units_irrelevant():
    plain = zdt(1, 30)
    scaled = Problem(lambda X: plain.evaluate(X) * [1, 1024], plain.lower, plain.upper, 2)
    for normalise in (True, False):
        ours, theirs = (search(MOGLS.of(normalise=normalise), problem, [0], 3000)[0] for problem in (plain, scaled))
        assert np.array_equal(ours.X, theirs.X) == normalise


@pytest.mark.parametrize(
    ("settings", "message"),
    [({"population": 10}, "elite=20: must be from 2"), ({"population": 100_000, "elite": 1000}, "the limit is")],
)
def test_sizes_that_cannot_work_are_refused(settings, message):
    with pytest.raises(BadInput, match=message):
        MOGLS.of(**settings).check(zdt())
