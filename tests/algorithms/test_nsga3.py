import numpy as np
import pytest
from pymoo.algorithms.moo.nsga3 import HyperplaneNormalization, associate_to_niches
from scipy.stats import chi2_contingency

from moealab.algorithms.engine.batch import search
from moealab.algorithms.nsga3 import associate, fill_niches, survive
from moealab.algorithms.parts.normalisation import fit_hyperplane, hyperplane, solve
from moealab.algorithms.parts.random_numbers import continue_from, generator
from moealab.algorithms.parts.weights.directions import directions
from moealab.algorithms.parts.weights.lattice import on_simplex, whole_weights
from moealab.analysis import hypervolume
from moealab.problems import Problem
from support import dominates, shipped, solutions


def first_front(F):
    return np.flatnonzero([not any(dominates(other, f) for other in F) for f in F])


def fitted(F):
    plane, F = hyperplane(len(F[0])), np.array(F, dtype=float)
    fit_hyperplane(plane, F, np.arange(len(F)), first_front(F))
    return plane


@pytest.mark.parametrize("objectives", [2, 3, 6])
def test_normalising_and_associating_are_pymoos(objectives):
    random, weights = np.random.default_rng(objectives), on_simplex(whole_weights(objectives, (4,)))
    ours, theirs = hyperplane(objectives), HyperplaneNormalization(objectives)
    for generation in range(30):
        F = random.random((40, objectives)) ** 3
        F = F / np.linalg.norm(F, axis=1, keepdims=True) * (1 + random.random((40, 1)) / (1 + generation))
        F = F * 3.0 ** np.arange(1, objectives + 1) - 7
        fit_hyperplane(ours, F, np.arange(40), first_front(F))
        theirs.update(F, nds=first_front(F))
        assert np.array_equal(ours.extremes, theirs.extreme_points)
        if len(np.unique(ours.extremes, axis=0)) < objectives:  # rounding can hide this from pymoo's solver
            theirs.nadir_point = F[first_front(F)].max(axis=0)
        np.testing.assert_allclose(ours.ideal + ours.intercepts, theirs.nadir_point, rtol=1e-9)
        niches, distances = associate(directions(weights), ours, F, np.arange(40))
        expected = associate_to_niches(F, weights, theirs.ideal_point, theirs.nadir_point)
        assert np.array_equal(niches, expected[0])
        np.testing.assert_allclose(distances, expected[1], atol=1e-9)


def test_the_solver_is_numpys():
    system = np.random.default_rng(0).normal(size=(7, 8))
    system[0, 0] = 0
    expected = np.linalg.solve(system[:, :-1], system[:, -1])
    assert solve(system)
    np.testing.assert_allclose(system[:, -1], expected)


@pytest.mark.parametrize(
    ("F", "intercepts"),
    [
        ([[1, 1, 0], [0, 0, 2], [5, 5, 5]], [1, 1, 2]),  # two axes share an extreme point
        ([[0, 0, 0], [3, 4, 5]], [3, 4, 5]),  # the first front is one point
        ([[1, 0, 7], [0, 2, 7]], [1, 2, 1]),  # an objective with no range
        ([[2, 2, 2]] * 4, [1, 1, 1]),
    ],
)
def test_a_singular_plane_falls_back_on_the_ranges(F, intercepts):
    assert fitted(F).intercepts.tolist() == intercepts


def slow_niching(random, front, wanted, niches, distances, counts):
    """Algorithm 4 as it is printed."""
    front, counts, kept = list(front), dict(enumerate(counts)), []
    while len(kept) < wanted:
        j = random.choice([j for j in counts if counts[j] == min(counts.values())])
        members = [row for row in front if niches[row] == j]
        if not members:
            del counts[j]
            continue
        kept.append(min(members, key=distances.__getitem__) if counts[j] == 0 else random.choice(members))
        front.remove(kept[-1])
        counts[j] += 1
    return kept


@pytest.mark.parametrize("wanted", [1, 4, 7])
def test_niching_keeps_each_set_as_often_as_the_printed_algorithm(wanted):
    niches, counts = np.array([0, 0, 0, 1, 1, 3, 3, 3, 4]), np.array([0, 1, 0, 0, 2])
    random, stream, distances = np.random.default_rng(0), continue_from(generator(0)), np.cos(np.arange(9.0))
    tallies = {}
    for _ in range(800):
        front = np.arange(9)
        fill_niches(stream, front, wanted, niches, distances, counts.copy())
        for side, kept in enumerate(
            [front[:wanted], slow_niching(random, range(9), wanted, niches, distances, counts)]
        ):
            tallies.setdefault(frozenset(kept), [0, 0])[side] += 1
    assert len(tallies) > 1
    assert np.min(list(tallies.values())) > 0
    assert chi2_contingency(list(tallies.values())).pvalue > 0.001


def test_the_directions_need_not_be_a_lattice():
    t = np.array([0, 0.1, 0.3, 0.52, 0.7, 1])
    F = np.column_stack([t, 1 - t])
    population, rays = solutions(F[[0, 1, 5]]), directions(np.array([[1.0, 9], [3, 7], [5, 5]]))
    survive(population, rays, hyperplane(2), continue_from(generator(0)), solutions(F[2:5]), 3)
    assert sorted(population.F[:, 0]) == [0.1, 0.3, 0.52]


@pytest.mark.parametrize("scales", [[1, 1, 1], [1, 100, 1e4], [1e-6, 1e-6, 1e-6]])
def test_it_finds_the_lattice_on_the_sphere_whatever_the_units(scales):
    plain = shipped("problem", "dtlz2").build()
    problem = Problem(lambda X: plain.evaluate(X) * scales, plain.lower, plain.upper, 3)
    run = search(shipped("algorithm", "nsga3", population=120), problem, [0], 40_000)[0]
    assert hypervolume(run.F / scales, [2, 2, 2]) == pytest.approx(7.422306, abs=0.004)
