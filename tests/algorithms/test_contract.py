"""What every shipped algorithm must do."""

import numpy as np
import pytest

from moealab.algorithms.engine import Recording, search
from moealab.algorithms.nsga2_preferring import PreferringNSGA2
from moealab.analysis import igd
from moealab.analysis.sets import StayTable
from moealab.problems import BadInput, Problem
from moealab.runner import catalogue
from support import bowls, shipped, slow_front, watched, zdt

BUDGET = 737


@pytest.fixture(params=catalogue.names("algorithm"))
def make(request):
    return lambda **settings: shipped("algorithm", request.param, **{"population": 28} | settings)


def same(first, second):
    return np.array_equal(first.X, second.X) and np.array_equal(first.F, second.F)


def test_a_seed_decides_the_run(make):
    first, again, other = search(make(), zdt(), [3, 3, 4], BUDGET)
    assert same(first, again)
    assert not same(first, other)
    assert not same(first, search(make(stream=1), zdt(), [3], BUDGET)[0])


@pytest.mark.parametrize("problem", [zdt(4), bowls(3)], ids=["compiled", "numpy"])
def test_the_batch_does_not_matter(make, problem):
    whole = search(make(), problem, range(20), BUDGET)
    for size in (1, 7):
        parts = [
            run for start in range(0, 20, size) for run in search(make(), problem, range(20)[start:][:size], BUDGET)
        ]
        for ours, theirs in zip(whole, parts, strict=True):
            assert same(ours, theirs)
            assert all(map(np.array_equal, ours.stays, theirs.stays))


def test_compiled_and_numpy_problems_take_the_same_course(make):
    assert all(map(same, search(make(), zdt(), [0, 1], BUDGET), search(make(), watched(zdt())[0], [0, 1], BUDGET)))


@pytest.mark.parametrize("external", [False, True])
def test_what_is_recorded_does_not_matter(make, external):
    algorithm = make(external=external)
    full = search(algorithm, zdt(), [0], BUDGET)[0]
    last = algorithm.schedule(zdt()).generations(BUDGET)
    for recording in (Recording(1, True), Recording(4, True), Recording(0), Recording(1000)):
        run = search(algorithm, zdt(), [0], BUDGET, recording)[0]
        assert same(run, full)
        for generation in [*range(0, last if recording.every else 0, recording.every or 1), last]:
            assert np.array_equal(StayTable(*run.stays[1:]).at(generation), StayTable(*full.stays[1:]).at(generation))
        if recording.variables:
            assert np.array_equal(zdt().evaluate(run.stays.X), run.stays.F)


@pytest.mark.parametrize("extra", [0, 1, 27, 28, 29, 300])
def test_the_budget_is_exact(make, extra):
    problem, seen = watched(bowls())
    budget = make().schedule(problem).initial + extra
    runs = search(make(), problem, [0, 1], budget)
    assert sum(map(len, seen)) == 2 * budget
    assert [run.evaluations for run in runs] == [budget, budget]


@pytest.mark.parametrize("bounds", ["scale", "clip", "redraw"])
def test_every_point_is_valid(make, bounds):
    box = Problem(bowls(2, 5).evaluate, [0.9, -3.5, 2, -1e6, 0], [1, 4.2, 2, 1e6, 1], 2, integer=[1, 4])
    problem, seen = watched(box)
    search(make(bounds=bounds, mutation_rate=0.5), problem, [0], BUDGET)
    X = np.concatenate(seen)
    assert ((box.lower <= X) & (box.upper >= X)).all()
    assert set(X[:, 1]) == set(range(-3, 5))
    assert set(X[:, 4]) == {0, 1}


def test_the_final_set_is_distinct_non_dominated_and_true(make):
    problem = bowls(3)
    run = search(make(), problem, [0], BUDGET)[0]
    assert np.array_equal(run.F, slow_front(run.F))
    assert np.array_equal(run.F, problem.evaluate(run.X))


@pytest.mark.parametrize("objectives", [2, 3])
def test_the_external_population_is_the_front_of_all_that_was_evaluated(make, objectives):
    problem, seen = watched(bowls(objectives))
    run = search(make(external=True), problem, [0], BUDGET)[0]
    F, schedule = bowls(objectives).evaluate(np.concatenate(seen)), make().schedule(problem)
    for generation in range(schedule.generations(BUDGET) + 1):
        assert np.array_equal(
            StayTable(*run.stays[1:]).at(generation), slow_front(F[: schedule.spent(generation, BUDGET)])
        )


def test_it_comes_close_to_the_front(make):
    t = np.linspace(0, 1, 200)
    front = np.column_stack([2 * t**2, 2 * (1 - t) ** 2])
    # One that seeks a region need only be near the front. The others must also cover it.
    pairs = [(run.F, front) for run in search(make(), bowls(), range(5), 6000)]
    assert np.median([igd(*pair[:: -1 if isinstance(make(), PreferringNSGA2) else 1]) for pair in pairs]) < 0.1


def test_maximising_gives_the_solutions_of_the_negated_twin(make):
    plain = bowls()
    twin = Problem(lambda X: plain.evaluate(X) * [1, -1], plain.lower, plain.upper, 2, maximise=[False, True])
    ours, theirs = search(make(), plain, [0], BUDGET)[0], search(make(), twin, [0], BUDGET)[0]
    assert np.array_equal(ours.X, theirs.X)
    assert np.array_equal(ours.F * [1, -1], theirs.F)
    assert np.array_equal(ours.stays.F * [1, -1], theirs.stays.F)


def test_a_small_feasible_region_is_found_and_only_it_is_reported(make):
    problem = bowls(constraints=lambda X: np.abs(X[:, 2:] - 1.5) - 0.05)
    run = search(make(), problem, [0], 3000, Recording(1, True))[0]
    assert len(run.F) > 0
    assert (problem.assess(run.stays.X)[1] == 0).all()


def test_a_run_that_finds_nothing_feasible_has_an_empty_set(make):
    run = search(make(), bowls(constraints=lambda X: np.ones(len(X))), [0], 200)[0]
    assert run.F.shape == (0, 2)
    assert len(run.stays.F) == 0


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_failed_evaluations_are_counted_and_lose(make, bad):
    def evaluate(X):
        F = bowls().evaluate(X)
        F[X[:, 3] > 0.5, 0] = bad
        return F

    problem, seen = watched(Problem(evaluate, bowls().lower, bowls().upper, 2))
    run = search(make(), problem, [0], 3000)[0]
    assert run.failed_evaluations == (np.concatenate(seen)[:, 3] > 0.5).sum() > 0
    assert np.isfinite(run.stays.F).all()
    assert run.F.sum(axis=1).min() < 1.3  # the front's middle has 1


@pytest.mark.parametrize("value", [0.0, np.nan])
def test_a_flat_problem_does_no_harm(make, value):
    problem, seen = watched(Problem(lambda X: np.full((len(X), 2), value), [0, 0], [1, 1], 2))
    assert len(search(make(), problem, [0], BUDGET)[0].F) == (value == 0)
    assert np.isfinite(np.concatenate(seen)).all()


def test_only_repaired_points_are_evaluated_and_kept_whatever_the_batch(make):
    def repair(X, guide):
        X[:, 3] = guide(np.ones((len(X), 2))) > guide(np.tile([0.0, 2.0], (len(X), 1)))
        return X

    problem, seen = watched(bowls(repair=repair))
    runs = search(make(), problem, [0, 1], BUDGET, Recording(1, True))
    assert len(np.concatenate(seen)) == 2 * BUDGET
    assert set(np.concatenate(seen)[:, 3]) == {0, 1}
    assert np.array_equal(problem.evaluate(runs[1].stays.X), runs[1].stays.F)
    assert same(runs[1], search(make(), problem, [1], BUDGET)[0])


def test_strings_of_bits_are_solved_or_refused(make):
    def evaluate(X):  # the front is all strings that end in twenty zeros
        return np.column_stack([X[:, :4].sum(axis=1), (1 - X[:, :4]).sum(axis=1)]) + X[:, 4:].sum(axis=1)[:, None]

    problem, seen = watched(Problem(evaluate, objectives=2, bits=24))
    if getattr(make(), "crossover", None) == "de":
        with pytest.raises(BadInput, match="strings of bits"):
            make().check(problem)
        return
    run = search(make(external=True), problem, [0], 4000)[0]
    assert set(np.concatenate(seen).ravel()) == {0, 1}
    assert run.F.tolist() == [[k, 4 - k] for k in range(5)]
    assert np.array_equal(evaluate(run.X.astype(float)), run.F)
