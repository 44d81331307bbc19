"""A user's algorithm, a variant of MOEA/D and pymoo's algorithms, in the engine."""

import runpy
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

from moealab.algorithms import MOEADVariant, biased_weights
from moealab.algorithms.custom.space import AlgorithmError
from moealab.algorithms.engine.batch import Recording, begin, search
from moealab.algorithms.engine.snapshots import restore, snapshot
from moealab.problems import BadInput, Problem
from moealab.runner.study.entries import read_entry
from moealab.store.lifetimes import LifetimeTable
from support import ROOT, bowls, shipped, slow_front, watched, zdt

BUDGET = 137
Differential = runpy.run_path(str(ROOT / "examples/differential.py"))["Differential"]
Blending = runpy.run_path(str(ROOT / "examples/variants.py"))["Blending"]


class Unruly:
    """Asks for any number of points, anywhere, ignores constraints, and writes over all that it has handled."""

    def __init__(self, problem, random, population=20):
        self.problem, self.random, self.size = problem, random, population
        self.X, self.asked = np.empty((0, problem.variables)), np.empty(0)

    def ask(self):
        self.asked[:] = np.nan
        rows = self.random.integers(1, 2 * self.size) if len(self.X) else self.size
        self.asked = self.random.normal(0.5, 2, (rows, self.problem.variables))
        return self.asked

    def tell(self, X, F, V):
        self.X = np.vstack([self.X, X])
        X[:], F[:], V[:], self.problem.lower[:] = 9, -9, 0, -99
        return self.X[self.random.integers(len(self.X), size=self.size)]  # some come back from long ago


class Viewing(Differential):
    """Holds a view of its own state."""

    def __init__(self, problem, random, population=20):
        super().__init__(problem, random, population)
        self.steps = np.zeros(3)
        self.first = self.steps[:1]

    def ask(self):
        self.first += 0.01
        return super().ask() + self.steps[0]


class Yielding(Differential):
    """Holds what cannot be pickled."""

    def __init__(self, problem, random, population=20):
        super().__init__(problem, random, population)
        self.scales = (1 / step for step in range(1, 1000))

    def ask(self):
        self.scale = next(self.scales)
        return super().ask()


class Tchebycheff(MOEADVariant):
    def scalarise(self, F, W):
        assert (F >= 0).all() and np.isfinite(F).all()  # noqa: PT018
        values = (W * F).max(axis=1)
        F[:], W[:] = np.nan, np.nan
        return values


def made(given, problem, budget=BUDGET, **settings):
    entry = read_entry("algorithm", {"name": given, "population": 20} | settings, Path())
    return entry.configured({}, problem, budget)[0]


def runs_of(given, problem, seeds=(0,), budget=BUDGET, recording=Recording(), **settings):  # noqa: B008
    return search(made(given, problem, budget, **settings), problem, seeds, budget, recording)


def identical(one, other):
    return all(map(np.array_equal, [one.X, one.F, *one.lifetimes], [other.X, other.F, *other.lifetimes]))


def failing(bad=np.nan, **options):
    def evaluate(X):
        F = bowls().evaluate(X)
        F[X[:, 3] > 1, 0] = bad
        return F

    return Problem(evaluate, bowls().lower, bowls().upper, 2, **options)


def by_guide(X, guide):
    X[:, 3] = guide(np.ones((len(X), 2))) > guide(np.tile([0.0, 2.0], (len(X), 1)))
    return X


@pytest.fixture(params=[Differential, Unruly, Blending, Tchebycheff, "pymoo:NSGA2"])
def given(request):
    return request.param


@pytest.mark.parametrize("options", [{}, {"repair": by_guide}], ids=["plain", "repaired"])
def test_the_seed_alone_decides_the_run(given, options):
    problem = bowls(**options)
    first, second, third = runs_of(given, problem, [3, 4, 5])
    assert identical(second, runs_of(given, problem, [4])[0])
    assert not identical(first, third)
    assert not identical(first, runs_of(given, problem, [3], stream=1)[0])


@pytest.mark.parametrize("budget", [20, 21, 40, BUDGET])
def test_the_budget_is_exact(given, budget):
    problem, seen = watched(bowls())
    assert [run.evaluations for run in runs_of(given, problem, [0, 1], budget)] == [budget, budget]
    assert sum(map(len, seen)) == 2 * budget


def test_one_call_serves_all_seeds_and_they_start_as_ours_do():
    problem, seen = watched(bowls())
    runs_of(Differential, problem, range(3), 70)
    assert list(map(len, seen)) == [20, 20, 20, 60, 60, 30]
    ours, first = watched(bowls())
    search(shipped("algorithm", "nsga2", population=20), ours, [2], 20)
    assert np.array_equal(seen[2], first[0])


def test_only_valid_points_are_evaluated_and_only_true_feasible_ones_reported(given):
    box = [0.9, -3.5, 2, -1, 0], [1, 4.2, 2, 2, 1]
    whole = Problem(lambda X: failing().evaluate(X[:, :4]), *box, 2, integer=[1, 4], constraints=lambda X: -X[:, 3])
    problem, seen = watched(whole)
    run = runs_of(given, problem, recording=Recording(1, True))[0]
    X = np.concatenate(seen)
    assert whole.invalid(X) is None
    assert run.failed_evaluations == (X[:, 3] > 1).sum() > 0
    assert len(run.F) > 0
    assert np.array_equal(run.F, slow_front(run.F))
    F, V = whole.assess(run.lifetimes.X)
    assert np.array_equal(F, run.lifetimes.F)
    assert not V.any()


def test_nothing_feasible_gives_an_empty_set(given):
    assert runs_of(given, bowls(constraints=lambda X: np.ones(len(X))))[0].F.shape == (0, 2)


def test_maximising_gives_the_solutions_of_the_negated_twin(given):
    plain = bowls()
    twin = Problem(lambda X: plain.evaluate(X) * [1, -1], plain.lower, plain.upper, 2, maximise=[False, True])
    ours, theirs = runs_of(given, bowls())[0], runs_of(given, twin)[0]
    assert np.array_equal(ours.X, theirs.X)
    assert np.array_equal(ours.lifetimes.F * [1, -1], theirs.lifetimes.F)


def test_bits_are_bits(given):
    problem, seen = watched(Problem(lambda X: np.column_stack([X.sum(1), (1 - X[:, :6]).sum(1)]), objectives=2, bits=9))
    run = runs_of(given, problem)[0]
    assert set(np.concatenate(seen).ravel()) == {0, 1}
    assert np.array_equal(problem.evaluate(run.X.astype(float)), run.F)


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_a_failed_evaluation_loses_under_any_weight(bad):
    told = []

    class Noting(Differential):
        def tell(self, X, F, V):
            told.append(np.column_stack([X[:, 3] > 1, F @ [0, 1], F @ [1, 0], V]))
            return super().tell(X, F, V)

    algorithm = made(Noting, failing(bad))
    told.clear()
    search(algorithm, failing(bad), [0], BUDGET)
    failed, values = np.concatenate(told)[:, 0] == 1, np.concatenate(told)[:, 1:]
    assert values[failed].min() > values[~failed].max()


@pytest.mark.parametrize("objectives", [2, 3])
@pytest.mark.parametrize("external", [False, True])
def test_a_generation_has_the_set_after_its_last_tell_whatever_is_recorded(objectives, external):
    told = []

    class Noting(Unruly):
        def tell(self, X, F, V):
            population = super().tell(X, F, V)
            told.append((len(self.X), self.X if external else population))
            return population

    problem = bowls(objectives)
    algorithm = made(Noting, problem, 400, external=external)
    for every in (1, 3, 0):
        told.clear()
        lifetimes = LifetimeTable(*search(algorithm, problem, [1], 400, Recording(every))[0].lifetimes[1:])
        for generation in [*range(0, 19 if every else 0, every or 1), 19]:
            X = [X for spent, X in told if spent <= 20 * (generation + 1)][-1]
            assert np.array_equal(lifetimes.at(generation), slow_front(problem.evaluate(X)))


@pytest.mark.parametrize("given", [Unruly, Viewing, Yielding, Blending, "pymoo:NSGA2", "pymoo:MOEAD"])
def test_a_run_that_is_saved_after_every_call_ends_the_same(given):
    problem, seen = watched(failing(repair=by_guide))
    algorithm, budget = made(given, problem, 67), 67
    batch = begin(algorithm, problem, iter([0, 1]), budget, Recording())
    while batch.generation < batch.generations:
        batch.advance(seconds=0)
        if batch.spent % 5 == 0 or given not in (Blending, "pymoo:MOEAD"):
            batch = restore([snapshot(batch, 0), snapshot(batch, 1)], problem)
    assert sum(map(len, seen)) == 2 * budget
    assert all(map(identical, map(batch.outcome, [0, 1]), search(algorithm, problem, [0, 1], budget)))


def test_a_late_mistake_never_reaches_the_problem():
    class Diverging(Differential):
        def ask(self):
            self.asks = getattr(self, "asks", 0) + 1
            return super().ask() * (np.nan if self.asks == 5 else 1)

    problem, seen = watched(bowls())
    with pytest.raises(AlgorithmError, match="ask gave variable 0 the value nan"):
        runs_of(Diverging, problem)
    assert len(seen) == 4


def tours():
    places = np.random.default_rng(0).random((2, 7))
    return Problem(lambda X: np.abs(np.diff(places[:, X])).sum(axis=2).T, objectives=2, permutation=7)


def test_permutations_are_taken_or_refused():
    class Shuffling(Unruly):
        def ask(self):
            return self.problem.sample(self.size, self.random)

    class Swapping(MOEADVariant):
        def mutate(self, x):
            return x[self.random.permutation(x)]

    for given in (Shuffling, Swapping, "pymoo:NSGA2"):
        run = runs_of(given, tours())[0]
        assert len(run.X) > 0
        assert (np.sort(run.X) == np.arange(7)).all()
    for given in (Differential, Blending):
        with pytest.raises(BadInput, match="is a permutation"):
            made(given, tours())


@pytest.mark.parametrize(
    ("problem", "settings"),
    [
        (zdt(), {}),
        (bowls(3), {"population": 28, "normalise": True, "replacements": 2, "locality": 0.8, "order": "shuffled"}),
        (failing(constraints=lambda X: np.floor(X[:, 2]), maximise=[True, False]), {"replace_equal": False}),
        (failing(repair=by_guide), {"external": True}),
    ],
)
def test_a_scalariser_in_numpy_takes_the_course_of_its_compiled_twin(problem, settings):
    compiled = search(shipped("algorithm", "moead", **{"population": 20} | settings), problem, [0, 1], 500)
    assert all(map(identical, compiled, runs_of(Tchebycheff, problem, [0, 1], 500, **settings)))


def test_under_an_aspiration_a_scalariser_gets_the_directions_round_it():
    weights = []

    class Noting(MOEADVariant):
        def scalarise(self, F, W):
            weights.append(W)
            return (F / W).max(axis=1)

    algorithm = made(Noting, bowls(), aspiration=[0.2, 0.8], ideal=[0], nadir=[2])
    weights.clear()
    search(algorithm, bowls(), [0], BUDGET)
    expected = biased_weights([0.2, 0.8], algorithm.size(bowls()) - 1, nadir=2)
    np.testing.assert_allclose(np.unique(np.concatenate(weights), axis=0), np.unique(expected, axis=0))


def test_a_scalariser_decides_where_the_population_goes():
    class First(MOEADVariant):
        def scalarise(self, F, W):
            return F[:, 0]

    run = runs_of(First, bowls(), budget=1500)[0]
    assert run.F[:, 0].max() < 0.05  # the front runs from 0 to 2


def test_operators_get_the_pool_and_their_child_is_the_one_evaluated():
    children = []

    @dataclass
    class Averaging(MOEADVariant):
        neighbours: int = 5

        def cross(self, x, mates):
            assert mates.shape == (5, 4)
            assert (mates == x).all(axis=1).any()
            children.append(mates[:2].mean(axis=0))
            return children[-1]

    class Shrinking(Averaging):
        def mutate(self, x):
            return x / 2

    for given, settings, factor in [(Averaging, {"mutation_rate": 0}, 1), (Shrinking, {}, 0.5)]:
        problem, seen = watched(bowls())
        algorithm = made(given, problem, **settings)
        children.clear()
        search(algorithm, problem, [0], BUDGET)
        assert np.array_equal(np.concatenate(seen[1:]), factor * np.array(children))


@pytest.mark.parametrize("name", ["NSGA2", "NSGA3", "MOEAD", "SPEA2"])
def test_pymoo_gives_what_it_gives_by_itself(name):
    from pymoo.core.problem import Problem as PymooProblem
    from pymoo.optimize import minimize
    from pymoo.util.ref_dirs import get_reference_directions

    class Bowls(PymooProblem):
        def _evaluate(self, X, out):
            out["F"] = bowls().evaluate(X)

    kind = read_entry("algorithm", f"pymoo:{name.lower()}", Path()).user.content
    directions = np.column_stack([np.arange(20), 19 - np.arange(20)]) / 19
    np.testing.assert_allclose(directions, get_reference_directions("das-dennis", 2, n_partitions=19))
    algorithm = kind(pop_size=20) if name in ("NSGA2", "SPEA2") else kind(ref_dirs=directions)
    theirs = minimize(Bowls(4, 2, xl=-1, xu=2), algorithm, ("n_eval", 120), seed=7)
    assert np.array_equal(runs_of(f"pymoo:{name}", bowls(), [6, 7], 120)[1].F, slow_front(theirs.pop.get("F")))


@pytest.mark.parametrize("name", ["NSGA3", "RVEA", "SMSEMOA", "GDE3", "CTAEA"])
def test_pymoo_repeats_itself_where_ties_are_drawn_and_the_last_generation_is_cut(name):
    problem = bowls(constraints=lambda X: np.floor(X[:, 2] + 1))
    first, _, again = runs_of(f"pymoo:{name}", problem, [1, 2, 1], 87)
    assert identical(first, again)
    assert first.evaluations == 87


def test_pymoo_ends_on_the_last_whole_generation_if_it_cannot_take_a_part():
    cut, whole = (runs_of("pymoo:ParallelMOEAD", bowls(), budget=budget)[0] for budget in (67, 60))
    assert cut.evaluations == 67
    assert np.array_equal(cut.X, whole.X)


def test_pymoo_spends_its_budget_when_it_has_run_out_of_points():
    problem = Problem(lambda X: np.column_stack([X.sum(axis=1), -X.sum(axis=1)]), objectives=2, bits=2)
    run = runs_of("pymoo:NSGA2", problem, budget=30)[0]
    assert run.evaluations == 30
    assert run.F[:, 0].tolist() == [0, 1, 2]
