import itertools
import logging

import moocore
import numpy as np
import pytest
import slow_knapsack as slow
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.optimize import linprog

from moealab.algorithms.engine.batch import Recording, search
from moealab.problems.knapsack import relaxation
from moealab.problems.knapsack.instance import Instance
from moealab.problems.knapsack.problem import Knapsack
from moealab.problems.knapsack.relaxation import reference_set, relaxed_front
from moealab.problems.repair import RepairGuide
from support import ORIGINALS, needs_originals, shipped, watched


def repaired(instance, y, weights, ideal, summed, refill):
    guide = RepairGuide(-np.array([weights]), np.array([ideal]), np.array([summed]))
    return Knapsack(instance=instance, refill=refill).build().repaired(np.array([y]), guide)[0]


def every_feasible_profit(instance):
    X = np.array(list(itertools.product([0, 1], repeat=instance.weights.shape[1])))
    return X[(instance.capacities >= X @ instance.weights.T).all(axis=1)] @ instance.profits.T


@pytest.mark.parametrize("refill", [False, True])
@pytest.mark.parametrize("summed", [False, True])
@pytest.mark.parametrize(("items", "knapsacks"), [(32, 2), (45, 3), (70, 4)])
def test_the_repair_is_the_slow_one(items, knapsacks, summed, refill):
    instance, random = Instance.generated(items, knapsacks), np.random.default_rng(items)
    for share in (0, 0.4, 0.5, 0.6, 1):
        y, weights = random.random(items) < share, random.dirichlet(np.ones(knapsacks))
        arguments = instance, y, weights, random.integers(25 * items, 45 * items, knapsacks).tolist(), summed, refill
        assert np.array_equal(repaired(*arguments), slow.repaired(*arguments))


@given(st.data(), st.integers(2, 4), st.integers(1, 9), st.booleans(), st.booleans())
def test_so_it_is_among_ties_weightless_items_and_tight_knapsacks(data, knapsacks, items, summed, refill):
    def drawn(most, *shape):
        return data.draw(arrays(np.int64, shape, elements=st.integers(0, most), fill=st.nothing()))

    instance = Instance(drawn(3, knapsacks, items), drawn(3, knapsacks, items), drawn(16, knapsacks) / 2)
    arguments = instance, drawn(1, items), drawn(4, knapsacks) / 4, drawn(12, knapsacks).tolist(), summed, refill
    assert np.array_equal(repaired(*arguments), slow.repaired(*arguments))


@pytest.mark.parametrize("bad", [np.nan, np.inf])
@pytest.mark.parametrize("summed", [False, True])
def test_any_guide_gives_a_feasible_solution(bad, summed):
    instance = Instance.generated(20, 2)
    y = repaired(instance, np.ones(20), [bad, -bad], [bad, 0], summed, True)
    assert (instance.weights @ y <= instance.capacities).all()


def test_an_overfull_solution_violates_the_constraints():
    instance = Instance(np.array([[3, 4], [1, 1]]), np.array([[5, 6], [7, 9]]), np.array([6.5, 2]))
    F, V = Knapsack(instance=instance).build().assess(np.array([[1, 0], [1, 1]]))
    assert F.tolist() == [[5, 7], [11, 16]]
    assert V.tolist() == [0, 0.5]


@pytest.mark.parametrize("name", ["moead", "mogls", "nsga2"])
@pytest.mark.parametrize("knapsacks", [2, 3])
def test_the_front_of_15_items_is_the_one_by_enumeration(name, knapsacks):
    instance, problem = Instance.generated(15, knapsacks), Knapsack(15, knapsacks).build()
    exact = np.unique(moocore.filter_dominated(every_feasible_profit(instance), maximise=True), axis=0)
    algorithm = shipped("algorithm", name, external=True, mutation_rate=0.2)
    for run in search(algorithm, problem, [0, 1], 30_000, Recording(0)):
        assert np.array_equal(np.unique(run.F, axis=0), exact)
        assert np.array_equal(run.X @ instance.profits.T, run.F)
        assert (instance.capacities >= run.X @ instance.weights.T).all()


@pytest.mark.parametrize("name", ["moead", "mogls", "nsga2"])
def test_the_compiled_search_takes_the_course_of_one_through_python(name):
    problem, algorithm = Knapsack(40, 3).build(), shipped("algorithm", name, population=28, external=True)
    compiled, plain = search(algorithm, problem, [0, 1], 500)[1], search(algorithm, watched(problem)[0], [1], 500)[0]
    assert np.array_equal(compiled.X, plain.X)


@needs_originals
@pytest.mark.parametrize("name", ["moead", "mogls"])
def test_no_point_lies_beyond_the_known_front_of_100_items(name):
    known, problem = np.loadtxt(ORIGINALS / "knapsack.100.2.pareto"), Knapsack(100, 2).loaded(ORIGINALS).build()
    found = search(shipped("algorithm", name, external=True), problem, [0], 50_000, Recording(0))[0].F
    assert all((known >= f).all(axis=1).any() for f in found)
    assert len({*map(tuple, found)} & {*map(tuple, known)}) > len(known) / 3
    assert not any((f > problem.front).all(axis=1).any() for f in known)


def test_the_generated_instance_follows_the_recipe_and_never_changes():
    instance = Instance.generated(750, 4)
    assert set(instance.weights.ravel()) == set(instance.profits.ravel()) == set(range(10, 101))
    assert np.array_equal(2 * instance.capacities, instance.weights.sum(axis=1))
    assert instance.digest[:16] == "80e2981b97d7463c"


def test_the_relaxed_front_of_two_items_is_known():
    # Room for one item in all: the front is the line from (4, 0) to (0, 2), and the ideal point (4, 2).
    instance = Instance(np.ones((2, 2), dtype=int), np.array([[4, 0], [0, 2]]), np.ones(2))
    front = relaxed_front(instance, np.array([[1, 0], [0.5, 0.5], [0, 1]]))
    np.testing.assert_allclose(front, [[4, 0], [8 / 3, 2 / 3], [0, 2]], atol=1e-9)


@pytest.mark.parametrize("unit", [1, 10**7])
def test_each_relaxed_point_is_optimal_for_its_weight_and_beyond_every_solution(unit):
    small, weights = Instance.generated(14, 3), np.random.default_rng(0).dirichlet(np.ones(3), 20)
    front = relaxed_front(Instance(small.weights * unit, small.profits * unit, small.capacities * unit), weights) / unit
    W, P, c = small.weights, small.profits, small.capacities
    ideal = np.array([-linprog(-p, W, c, bounds=(0, 1)).fun for p in P])
    for w, f in zip(weights, front, strict=True):
        aim = ideal - (w * (ideal - f)).max() / w  # reachable, while a little more is not
        statuses = [linprog(P[0], [*W, *-P], [*c, *-(aim + more)], bounds=(0, 1)).status for more in (-1e-3, 0.1)]
        assert statuses == [0, 2]
    assert not any((every_feasible_profit(small) > f + 1e-6).all(axis=1).any() for f in front[:5])


def test_the_reference_set_is_computed_once_unless_its_file_is_spoilt(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(relaxation, "cache_folder", lambda: tmp_path)
    caplog.set_level(logging.WARNING)
    instance = Instance.generated(10, 2)
    first = reference_set(instance)
    assert first.shape == (202, 2)
    assert np.array_equal(reference_set(instance), first)
    assert len(caplog.records) == 1
    (path,) = tmp_path.glob("fronts/*.npy")
    path.write_bytes(path.read_bytes()[:500])
    assert np.array_equal(reference_set(instance), first)
    assert len(caplog.records) == 2
