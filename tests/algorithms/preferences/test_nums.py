import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from moealab.algorithms import biased_weights, eta
from moealab.algorithms.preferences.nums import pivot_of
from moealab.problems import BadInput
from moealab.problems.front_sampling import lattice


@st.composite
def cases(draw):
    objectives = draw(st.integers(2, 4))
    divisions = draw(st.integers(objectives + 1, 12))
    aspiration = np.array(draw(st.lists(st.integers(0, 9), min_size=objectives, max_size=objectives).filter(any))) / 7
    boundary = draw(st.sampled_from(["keep", "drop"]))
    extent = draw(st.floats(0.01, 0.99)) * (1 - objectives / divisions if boundary == "keep" else 1)
    return aspiration, divisions, extent, boundary


def algorithm_1(aspiration, divisions, extent, boundary):
    objectives, pivot, mapped = len(aspiration), aspiration / aspiration.sum(), []
    alpha = objectives / divisions
    exponent = math.log(alpha) / math.log(1 - extent if boundary == "keep" else 1 - (1 - alpha) * extent) - 1
    for w in lattice(objectives, divisions) / divisions:
        length = np.linalg.norm(w - pivot)
        if length < 1e-12 or (boundary == "keep" and w.min() == 0):
            mapped.append(w)
            continue
        reach = min(p * length / (p - v) for p, v in zip(pivot, w, strict=True) if p > v)
        if reach - length < 1e-6 and boundary == "drop":
            rho = extent * length
        else:
            rho = reach - reach * ((reach - length) / reach) ** (1 / (exponent + 1))
        mapped.append(pivot + rho * (w - pivot) / length)
    return np.array(mapped)


def test_eta_is_the_papers():
    assert [round(eta(3, 12, extent), 4) for extent in (0.1, 0.3, 0.5)] == [12.1576, 2.8867, 1]


@given(cases())
def test_the_mapping_is_algorithm_1_and_keeps_to_the_simplex_and_the_rays(case):
    aspiration, divisions, extent, boundary = case
    mapped = biased_weights(aspiration, divisions, extent=extent, boundary=boundary)
    np.testing.assert_allclose(mapped, algorithm_1(*case), atol=1e-9)
    assert (mapped >= 0).all()
    np.testing.assert_allclose(mapped.sum(axis=1), 1)
    even, pivot = lattice(len(aspiration), divisions) / divisions, aspiration / aspiration.sum()
    shares = np.linalg.norm(mapped - pivot, axis=1) / np.maximum(np.linalg.norm(even - pivot, axis=1), 1e-12)
    np.testing.assert_allclose(mapped - pivot, shares[:, None] * (even - pivot), atol=1e-9)
    assert (shares <= 1 + 1e-9).all()
    if boundary == "keep":
        assert np.array_equal(mapped[even.min(axis=1) == 0], even[even.min(axis=1) == 0])


@pytest.mark.parametrize("boundary", ["keep", "drop"])
@pytest.mark.parametrize("extent", [0.05, 0.3, 0.7])
def test_the_extent_follows_tau(boundary, extent):
    mapped = biased_weights([1, 1, 1], 12, extent=extent, boundary=boundary)
    region = mapped[mapped.min(axis=1) > 0]
    np.testing.assert_allclose(np.ptp(region, axis=0), extent)


@pytest.mark.parametrize(("boundary", "extents"), [("drop", [0.3, 0.15, 0.1]), ("keep", [1, 0.3, 0.15])])
def test_layers_shrink_in_steps(boundary, extents):
    layers = biased_weights(np.arange(1, 9), [3, 3, 3], extent=0.3, boundary=boundary).reshape(3, 120, 8)
    np.testing.assert_allclose(np.ptp(layers, axis=1), np.repeat(extents, 8).reshape(3, 8))


def test_layers_that_coincide_count_once():
    assert len(biased_weights([1, 2], [4, 2])) == 5


@pytest.mark.parametrize("aspiration", [[0.2, 0.5, 0.6], [-1, 0.3, 0.1], [3, 0, 0.5], [-2, -2.2, -5]])
def test_the_projection_is_the_nearest_point_of_the_simplex(aspiration):
    on_simplex = {"bounds": [(0, 1)] * 3, "constraints": {"type": "eq", "fun": lambda w: w.sum() - 1}, "tol": 1e-14}
    nearest = minimize(lambda w: ((w - aspiration) ** 2).sum(), np.full(3, 1 / 3), **on_simplex).x
    np.testing.assert_allclose(pivot_of(np.array(aspiration, dtype=float), "projection"), nearest, atol=1e-6)


def test_units_and_signs_do_not_matter():
    plain = biased_weights([0.2, 0.6], 20)
    np.testing.assert_allclose(biased_weights([1200, 4], 20, ideal=[1000, 10], nadir=[2000, 0]), plain)


def test_several_regions_share_the_weights_evenly():
    aspirations = np.array([[0.3, 0.5, 0.7], [0.9, 0.3, 0.3]])
    both = biased_weights(aspirations, 12, extent=0.3)
    owned = [(both == biased_weights(aspiration, 12, extent=0.3)).all(axis=1) for aspiration in aspirations]
    assert [mask.sum() for mask in owned] == [46, 45]
    assert all((np.ptp(both[mask], axis=0) > 0.25).all() for mask in owned)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"extent": 0}, "above 0 and below 1"),
        ({"extent": 1}, "above 0 and below 1"),
        ({"extent": 0.75, "boundary": "keep"}, "below 0.75"),
        ({"divisions": 3, "boundary": "keep"}, "no weight to move"),
        ({"aspiration": [-1, 1, 1]}, "pivot=projection"),
        ({"nadir": [1, 1]}, "a number for each objective"),
        ({"boundary": "kept"}, "drop or keep"),
    ],
)
def test_refusals(arguments, words):
    with pytest.raises(BadInput, match=words):
        biased_weights(**{"aspiration": [1, 2, 3], "divisions": 12} | arguments)
