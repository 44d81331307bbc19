import tracemalloc
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from pymoo.decomposition.pbi import PBI
from pymoo.util.ref_dirs import get_reference_directions
from scipy.spatial import KDTree

from moealab.algorithms.engine.batch import search
from moealab.algorithms.moead import MOEAD
from moealab.algorithms.parts.neighbourhoods import Neighbourhood, candidates, choose
from moealab.algorithms.parts.random_numbers import generator
from moealab.algorithms.parts.scalarisers import make_subproblems, scalarise
from moealab.algorithms.parts.weights.lattice import divisions_for, on_simplex, usual_population, whole_weights
from moealab.algorithms.parts.weights.spread import spread_weights
from moealab.problems import BadInput
from moealab.problems.front_sampling import lattice_size
from moealab.runner import run
from support import ROOT, bowls, weight_vectors


def as_set(weights):
    return set(map(tuple, weights.round(12) + 0.0))


@pytest.mark.parametrize(
    ("objectives", "divisions"), [(2, (99,)), (3, (12,)), (8, (3, 2)), (10, (3, 3, 3)), (2, (4, 2))]
)
def test_weights_are_pymoos(objectives, divisions):
    layers = [
        get_reference_directions("das-dennis", objectives, n_partitions=h, scaling=0.5**depth)
        for depth, h in enumerate(divisions)
    ]
    ours = on_simplex(whole_weights(objectives, divisions))
    assert as_set(ours) == as_set(np.concatenate(layers))
    assert len(ours) == len(as_set(ours))


def test_the_usual_sizes():
    assert [usual_population(m) for m in (2, 3, 5, 8, 10, 15)] == [100, 91, 210, 156, 275, 135]
    assert [divisions_for(*case) for case in [(2, 2), (2, 150), (3, 351), (4, 455), (8, 156)]] == [
        (1,),
        (149,),
        (25,),
        (12,),
        (3, 2),
    ]


@pytest.mark.parametrize(
    ("objectives", "size", "nearest"), [(3, 100, "are 91 and 105"), (5, 3, "is 5"), (3, 2, "is 3")]
)
def test_a_size_that_no_lattice_has_names_the_nearest(objectives, size, nearest):
    with pytest.raises(BadInput, match=nearest):
        divisions_for(objectives, size)


@pytest.mark.parametrize(("objectives", "divisions"), [(2, (30,)), (3, (6,)), (4, (3, 2))])
@pytest.mark.parametrize("size", [2, 5, 10])
def test_neighbourhoods_are_the_nearest_by_exact_fractions(objectives, divisions, size):
    points = whole_weights(objectives, divisions)
    exact = [[Fraction(int(k), int(row.sum())) for k in row] for row in points]
    found = {
        ties: choose(candidates(points, size), ties, generator(0)) for ties in ("higher", "lower", "random", "all")
    }
    for i, v in enumerate(exact):
        distance = [sum((a - b) ** 2 for a, b in zip(v, w, strict=True)) for w in exact]
        last = sorted(distance)[size - 1]
        B = {ties: set(members[i, : sizes[i]].tolist()) for ties, (members, sizes) in found.items()}
        assert B["higher"] == set(sorted(range(len(exact)), key=lambda j: (distance[j], -j))[:size])
        assert B["lower"] == set(sorted(range(len(exact)), key=lambda j: (distance[j], j))[:size])
        assert B["all"] == {j for j, d in enumerate(distance) if d <= last}
        assert sorted(distance[j] for j in B["random"]) == sorted(distance)[:size]


def test_random_ties_go_either_way_and_differ_between_runs():
    sides = [
        Neighbourhood(2, "random").among(whole_weights(2, (99,)), generator(seed)).members[1:-1, 1]
        for seed in range(20)
    ]
    assert np.mean(np.array(sides) > np.arange(1, 99)) == pytest.approx(0.5, abs=0.04)
    assert not np.array_equal(sides[0], sides[1])


def test_pbi_is_pymoos_and_lp_tends_to_tchebycheff():
    random = np.random.default_rng(0)
    weights, f, z = on_simplex(random.random((20, 4))), random.uniform(1, 1e3, 4), random.random(4)

    def values(name, parameter):
        subproblems = make_subproblems(name, parameter, 1e-6, weights)
        subproblems.ideal[:] = z
        return [scalarise(subproblems, j, f) for j in range(20)]

    np.testing.assert_allclose(values("pbi", 5.0), PBI(theta=5, eps=0).do(f[None], weights, ideal_point=z).ravel())
    np.testing.assert_allclose(values("lp", 1e6), (weights * (f - z)).max(axis=1), rtol=1e-5)
    np.testing.assert_allclose(values("lp", 1.0), weights @ (f - z))


def gaps(weights):
    return KDTree(weights).query(weights, k=[2])[0][:, 0]


@pytest.mark.parametrize(
    ("objectives", "count"), [(2, 2), (2, 37), (3, 11), (3, 50), (3, 91), (3, 100), (4, 100), (5, 150)]
)
def test_spread_weights_are_about_as_far_apart_as_those_of_the_next_lattice(objectives, count):
    points = spread_weights(objectives, count)
    weights, divisions = on_simplex(points), next(h for h in range(1, 99) if lattice_size(objectives, h) >= count)
    assert points.shape == (count, objectives)
    assert points.min() == 0
    assert len(set(points.sum(axis=1))) == 1
    assert as_set(np.eye(objectives)) <= as_set(weights)
    assert gaps(weights).min() > 0.85 * np.sqrt(2) / divisions
    assert gaps(weights).max() < 1.35 * gaps(weights).min()


@pytest.mark.parametrize(
    ("objectives", "count"), [(3, 2), (3, 5), (7, 3), (7, 7), (7, 8), (8, 100), (15, 40), (30, 150)]
)
def test_few_spread_weights_are_distinct_and_serve_every_objective_and_the_inside(objectives, count):
    weights = on_simplex(spread_weights(objectives, count))
    assert weights.shape == (count, objectives)
    assert gaps(weights).min() > 0.2
    assert weights.max(axis=0).min() > 0.3
    assert (weights.min(axis=1) > 0).any() == (count > objectives)


def test_spread_weights_are_the_same_each_time():
    assert np.array_equal(spread_weights(4, 50), spread_weights.__wrapped__(4, 50))


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        ("1 0\n-1 2\n", {}, r"weight 2 is \[-1.0, 2.0\]"),
        ("1 0\n0 0\n", {}, "weight 2 is"),
        ("1 1\n0.5 0.5\n", {}, "all point the same way"),
        ("1 0\n1 -0.001\n", {}, "weight 2 is"),
        ("1 1\n", {}, "from 2 to 100,000 rows"),
        ("1 0 0\n0 1 0\n", {}, "3 columns"),
        ("1 0\n0 1\n", {"population": 3}, "gives 2 weights, but algorithm.population=3"),
        ("1 0\n0 1\n", {"divisions": (1,)}, "Keep one"),
        ("1 0\n0 1\n", {"weight_layout": "spread"}, "Keep one"),
        ("1 0\n0 1\n", {"aspiration": (1.0, 1.0)}, "NUMS needs a lattice"),
    ],
)
def test_a_bad_weight_file_is_refused(text, settings, message):
    Path("w.txt").write_text(text)
    with pytest.raises(BadInput, match=message):
        MOEAD.of(neighbours=2, weight_file="w.txt", **settings).loaded().check(bowls())


def test_weights_from_a_file_keep_their_order_and_proportions():
    Path("w.csv").write_text("w1;w2\n3;1\n0;0,5\n1;1\n")
    assert weight_vectors(MOEAD.of(weight_file="w.csv").loaded(), bowls()).tolist() == [
        [0.75, 0.25],
        [0, 1],
        [0.5, 0.5],
    ]


def test_a_weight_that_rounding_made_negative_is_zero():
    algorithm = MOEAD.of(weight_file=str(ROOT / "tests/fixtures/inputs/weights_roundoff.dat")).loaded()
    assert weight_vectors(algorithm, bowls()).tolist() == [[share / 4, 1 - share / 4] for share in range(5)]
    assert "read as 0" in algorithm.notes(bowls())[0]


def test_repeated_weights_are_used_with_a_notice():
    algorithm = MOEAD.of(neighbours=2, weight_file=str(ROOT / "tests/fixtures/inputs/weights_repeat.dat")).loaded()
    assert weight_vectors(algorithm, bowls())[:, 0].tolist() == [1, 0.5, 0, 0.25, 0.5]
    assert "weights 2 and 5" in algorithm.notes(bowls())[0]


@pytest.mark.parametrize("name", ["moead", "moead_dd", "moead_r", "moead_stm", "mombi2", "nsga3", "rvea"])
def test_each_algorithm_runs_on_repeated_weights(name):
    file = str(ROOT / "tests/fixtures/inputs/weights_repeat.dat")
    settings = {"neighbours": 2} if name.startswith("moead") else {}
    entry = {"name": name, "weight_file": file, **settings}
    runs = run(
        algorithm=[entry], problem="zdt1", seeds=2, evaluations=500, executor="inline", overrides=["report.write=false"]
    ).runs
    assert runs.evaluations.tolist() == [500, 500]
    assert np.isfinite(runs.igd).all()


def test_a_column_of_ids_is_no_weight():
    Path("w.csv").write_text("id,a,b\n1,1,0\n2,0,1\n")
    assert weight_vectors(MOEAD.of(weight_file="w.csv").loaded(), bowls()).tolist() == [[1, 0], [0, 1]]


def test_weights_whose_header_has_the_objectives_in_another_order_are_refused():
    Path("w.csv").write_text("drag,mass\n1,0\n1,3\n")
    with pytest.raises(BadInput, match="in the order mass, drag"):
        MOEAD.of(neighbours=2, weight_file="w.csv").loaded().check(bowls(names=["mass", "drag"]))


def test_memory_does_not_grow_with_the_square_of_the_population():
    search(MOEAD(), bowls(), [0], 200)
    tracemalloc.start()
    try:
        with pytest.raises(BadInput, match="100,000 weights"):
            MOEAD.of(divisions=(40,)).check(bowls(10, 10))  # two billion
        refusing = tracemalloc.get_traced_memory()[1]
        search(MOEAD.of(population=10_000), bowls(), [0], 10_100)
        running = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert refusing < 1_000_000
    assert running < 10_000**2 / 2
