from fractions import Fraction

import numpy as np
import pytest
from pymoo.decomposition.pbi import PBI
from pymoo.util.ref_dirs import get_reference_directions

from moealab.algorithms.moead import MOEAD
from moealab.algorithms.neighbourhoods import candidates, choose
from moealab.algorithms.scalarisers import scalarise, subproblems
from moealab.algorithms.stream import generator
from moealab.algorithms.weights import divisions_for, on_simplex, usual_population, whole_weights
from moealab.problems import BadInput
from support import bowls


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
        MOEAD(neighbours=2, ties="random").neighbourhoods(bowls(), generator(seed)).members[1:-1, 1]
        for seed in range(20)
    ]
    assert np.mean(np.array(sides) > np.arange(1, 99)) == pytest.approx(0.5, abs=0.04)
    assert not np.array_equal(sides[0], sides[1])


def test_pbi_is_pymoos_and_lp_tends_to_tchebycheff():
    random = np.random.default_rng(0)
    weights, f, z = on_simplex(random.random((20, 4))), random.uniform(1, 1e3, 4), random.random(4)

    def values(name, parameter):
        goals = subproblems(name, parameter, 1e-6, weights)
        goals.ideal[:] = z
        return [scalarise(goals, j, f) for j in range(20)]

    np.testing.assert_allclose(values("pbi", 5.0), PBI(theta=5, eps=0).do(f[None], weights, ideal_point=z).ravel())
    np.testing.assert_allclose(values("lp", 1e6), (weights * (f - z)).max(axis=1), rtol=1e-5)
    np.testing.assert_allclose(values("lp", 1.0), weights @ (f - z))
