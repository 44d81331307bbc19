"""The constrained problems and C-DTLZ, against pymoo and closed forms."""

import numpy as np
import pytest
from pymoo.problems import get_problem
from pymoo.problems.many import cdtlz
from scipy.optimize import minimize

from moealab.algorithms.engine.batch import Recording, search
from moealab.algorithms.parts.algorithm import from_unit_cube
from moealab.analysis import igd
from support import ROOT, shipped

C_DTLZ = ["c1dtlz1", "c1dtlz3", "c2dtlz2", "c3dtlz1", "c3dtlz4"]


def build(name, **settings):
    return shipped("problem", name, **settings).loaded(None).build()


def sample(problem, rows=300):
    return from_unit_cube(problem, np.random.default_rng(0).random((rows, problem.variables)))


def assert_as_pymoo(ours, theirs, X):
    F, G = theirs.evaluate(X)
    np.testing.assert_allclose([ours.lower, ours.upper], [theirs.xl, theirs.xu], atol=1e-29)
    np.testing.assert_allclose(ours.evaluate(X), F, rtol=1e-11, atol=1e-13)
    np.testing.assert_allclose(ours.constraints(X), G, rtol=1e-10, atol=1e-11)
    assert 0 < (G <= 0).mean() < 1


@pytest.mark.parametrize("name", ["bnh", "tnk", "osy", "welded_beam"])
def test_values_are_pymoos(name):
    assert_as_pymoo(build(name), get_problem(name), sample(build(name)))


@pytest.mark.parametrize("objectives", [2, 3, 5, 13])
@pytest.mark.parametrize("name", C_DTLZ)
def test_values_of_c_dtlz_are_pymoos_from_the_front_outwards(name, objectives):
    ours = build(name, objectives=objectives)
    X = sample(ours)
    X[:, objectives - 1 :] = 0.5 + (X[:, objectives - 1 :] - 0.5) * np.geomspace(1e-4, 1, len(X))[:, None]
    assert_as_pymoo(ours, getattr(cdtlz, name.upper())(n_var=ours.variables, n_obj=objectives), X)


def test_the_front_of_bnh_is_its_closed_form():
    f1, f2 = build("bnh").front.T
    x = np.where(f1 <= 72, np.sqrt(f1 / 8), np.sqrt(np.maximum(f1 / 4 - 9, 0)))
    np.testing.assert_allclose(f2, (x - 5) ** 2 + (np.minimum(x, 3) - 5) ** 2)
    assert (f1.min(), f1.max()) == (0, 136)


def test_the_front_of_tnk_is_that_of_a_fine_grid():
    grid = np.stack(np.meshgrid(*[np.linspace(1e-9, 1.1, 1101)] * 2, indexing="ij"), axis=2).reshape(-1, 2)
    F, G = get_problem("tnk").evaluate(grid)
    F = F[(G <= 0).all(axis=1)]
    best = F[np.append(True, F[1:, 1] < np.minimum.accumulate(F[:-1, 1]))]
    assert igd(build("tnk").front, best) < 0.001
    assert igd(best, build("tnk").front) < 0.003


def test_the_front_of_osy_has_its_known_corners_and_a_long_search_finds_all_of_it():
    problem = build("osy")
    # Deb, Multi-objective optimization using evolutionary algorithms, gives the variables at the ends of the arcs.
    corners = get_problem("osy").evaluate(np.array([[5, 1, 5, 0, 5, 0], [5, 1, 1, 0, 1, 0], [1, 1, 1, 0, 1, 0.0]]))[0]
    assert igd(problem.front, corners) < 0.2
    found = np.concatenate(
        [run.F for run in search(shipped("algorithm", "nsga2"), problem, range(10), 25_000, Recording(0))]
    )
    assert igd(found, problem.front) < 0.5  # the front is 240 long


def test_the_cheapest_welded_beam_costs_what_is_published():
    problem = build("welded_beam")
    best = minimize(
        lambda x: problem.evaluate(x[None])[0, 0],
        [0.5, 5, 8, 0.5],
        bounds=np.column_stack([problem.lower, problem.upper]),
        constraints={"type": "ineq", "fun": lambda x: -problem.constraints(x[None])[0]},
    )
    assert best.fun == pytest.approx(2.381, abs=0.001)


@pytest.mark.parametrize("objectives", [2, 3, 10])
def test_the_fronts_of_c_dtlz_lie_where_their_constraints_say(objectives):
    def front(name):
        return build(name, objectives=objectives).front

    assert cdtlz.constraint_c1_linear(front("c1dtlz1")).max() < 1e-12
    np.testing.assert_allclose(cdtlz.constraint_c3_linear(front("c3dtlz1")).max(axis=1), 0, atol=1e-12)
    np.testing.assert_allclose(cdtlz.constraint_c3_spherical(front("c3dtlz4")).max(axis=1), 0, atol=1e-12)
    patches = front("c2dtlz2")
    assert patches.min() >= -1e-15
    np.testing.assert_allclose(np.linalg.norm(patches, axis=1), 1)
    assert cdtlz.constraint_c2(patches, cdtlz.C2DTLZ2(n_obj=objectives).r).max() < 1e-12
    nearest = np.column_stack([patches, patches.sum(axis=1) / np.sqrt(objectives)]).argmax(axis=1)
    assert np.bincount(nearest, minlength=objectives + 1).min() > 50


@pytest.mark.parametrize("name", ["bnh", "tnk"])
def test_moead_returns_a_feasible_front(name):
    problem = build(name)
    for run in search(shipped("algorithm", "moead"), problem, range(20), 10_000, Recording(0)):
        assert (get_problem(name).evaluate(run.X)[1] <= 1e-15).all()
        assert len(run.F) >= 30
        assert igd(run.F, problem.front) < 0.03 * np.linalg.norm(np.ptp(problem.front, axis=0))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["bnh", "tnk"])
@pytest.mark.parametrize("pair", [("nsga2", "our settings"), ("nsga2, distinct", "its defaults")], ids=str)
def test_our_nsga2_is_no_worse_than_pymoos_over_20_seeds(name, pair, monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    from benchmarks.constrained import p_worse

    assert min(p_worse(name, *pair, indicator) for indicator in ("igd", "hv")) > 0.05
