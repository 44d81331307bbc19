import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from pymoo.indicators.hv import HV

from moealab.analysis import coverage, hypervolume, igd, igd_plus
from moealab.analysis.indicators.registry import ReferenceData
from support import dominates

sets = arrays(float, st.tuples(st.integers(1, 12), st.just(3)), elements=st.integers(0, 4), fill=st.nothing())


@given(sets, sets)
def test_distances_and_coverage_are_their_definitions(A, B):
    gaps = A[None] - B[:, None]
    assert igd(A, B) == pytest.approx(np.linalg.norm(gaps, axis=2).min(axis=1).mean())
    assert igd_plus(A, B) == pytest.approx(np.linalg.norm(np.maximum(gaps, 0), axis=2).min(axis=1).mean())
    assert coverage(A, B) == np.mean([any(dominates(a, b) for a in A) for b in B])


@given(sets)
def test_hypervolume_counts_the_dominated_unit_cubes(A):
    cubes = np.indices((3, 3, 3)).reshape(3, -1).T
    assert hypervolume(A, [3, 3, 3]) == sum(cube.any() for cube in (A[None] <= cubes[:, None]).all(axis=2))


@pytest.mark.parametrize(("objectives", "tolerance"), [(2, 1e-12), (5, 1e-12), (7, 0.01)])
def test_hypervolume_is_pymoos(objectives, tolerance):
    A, reference = np.random.default_rng(0).random((15, objectives)), np.full(objectives, 1.1)
    assert hypervolume(A, reference) == pytest.approx(HV(ref_point=reference)(A), rel=tolerance)


@given(sets, sets)
def test_a_maximised_objective_scores_as_its_negation(A, B):
    flip, flags = np.array([1, -1, 1]), (False, True, False)
    plain, mixed = ReferenceData.of([False] * 3, B), ReferenceData.of(flags, B * flip)
    for name in ("igd", "igd_plus", "hv"):
        assert mixed.score(name, A * flip) == pytest.approx(plain.score(name, A))
    assert coverage(A * flip, B * flip, maximise=flags) == coverage(A, B)


def test_empty_sets():
    empty, some = np.empty((0, 2)), [[1.0, 1.0]]
    assert all(map(math.isnan, [igd(empty, some), igd_plus(empty, some), coverage(some, empty)]))
    assert hypervolume(empty, [2, 2]) == coverage(empty, some) == 0
