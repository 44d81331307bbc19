"""Indicators on sets too large for a look at every pair of points."""

import itertools
import math

import moocore
import numpy as np
import pytest

from moealab.analysis import coverage, igd
from moealab.analysis.indicators.hypervolume import is_estimated
from moealab.analysis.indicators.registry import ReferenceData


def shell(seed, points, objectives, grain):
    random = np.random.default_rng(seed)
    return np.round(grain * random.dirichlet(np.ones(objectives), points) * random.uniform(1, 1.1, (points, 1)))


@pytest.mark.parametrize("objectives", [2, 4])
def test_igd_is_moocores(objectives):
    points, front = shell(0, 3000, objectives, 500), shell(1, 1000, objectives, 400)
    assert igd(points, front) == pytest.approx(moocore.igd(points, front), rel=1e-13)


@pytest.mark.parametrize("maximise", [False, True])
@pytest.mark.parametrize(("objectives", "grain"), [(2, 5), (3, 20), (4, 1000)])
def test_coverage_is_the_count_over_all_pairs(objectives, grain, maximise):
    first, second = shell(0, 1500, objectives, grain), shell(1, 1200, objectives, grain)
    A, B = (-first, -second) if maximise else (first, second)
    expected = np.mean([((b >= A).all(axis=1) & (b > A).any(axis=1)).any() for b in B])
    assert 0 < expected < 1
    assert coverage(first, second, maximise=maximise) == expected


def test_a_study_estimates_the_hypervolume_of_a_set_too_large_for_the_exact_one():
    # Points of the simplex lattice dominate all cells of the cube but C(H + m - 1, m).
    steps, objectives = 10, 6
    bars = np.array(list(itertools.combinations(range(steps + objectives - 1), objectives - 1)))
    points = (np.diff(bars, prepend=-1, append=steps + objectives - 1) - 1) / steps
    volume = 1 - math.comb(steps + objectives - 1, objectives) / steps**objectives
    assert is_estimated(*points.shape)
    assert not is_estimated(1000, objectives)
    against = ReferenceData.of([True] * objectives, None, [-1.0] * objectives)
    assert against.score("hv", -points) == pytest.approx(volume, rel=1e-3)
