from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from moealab.algorithms.moead_stm import (
    Allocation,
    Lines,
    choose_active,
    stable_partners,
    survive,
    update_utilities,
    values_to,
)
from moealab.algorithms.parts.random_numbers import continue_from, generator
from moealab.algorithms.parts.scalarisers import make_subproblems, scalarise
from moealab.algorithms.parts.weights.lattice import on_simplex
from support import solutions


def is_stable(values, distances, partners):
    holders = {c: j for j, c in enumerate(partners)}
    return not any(
        (values[j, c], c) < (values[j, own], own)
        and (c not in holders or (distances[j, c], j) < (distances[holders[c], c], holders[c]))
        for j, own in enumerate(partners)
        for c in range(values.shape[1])
    )


@given(st.integers(1, 4), st.integers(0, 2), st.data())
def test_the_matching_is_the_stable_one_that_subproblems_like_best(size, spare, data):
    values, distances = data.draw(arrays(float, (2, size, size + spare), elements=st.integers(0, 3), fill=st.nothing()))
    partners = tuple(stable_partners(values, distances).tolist())
    stable = [match for match in permutations(range(size + spare), size) if is_stable(values, distances, match)]
    assert partners in stable
    assert all(values[j, partners[j]] <= values[j, match[j]] for match in stable for j in range(size))


def setting(form, size=15, objectives=3):
    random = np.random.default_rng(0)
    weights, F = on_simplex(random.random((size, objectives))), random.random((2 * size, objectives)) * [1, 5, 30]
    subproblems = make_subproblems(form, 0.0, 1e-6, weights)
    subproblems.ideal[:] = F.min(axis=0) if form != "achievement" else [0.5, 2, 9]
    return weights, F, subproblems


@pytest.mark.parametrize("form", ["tchebycheff_dividing", "achievement"])
def test_values_are_those_of_the_shared_scalariser(form):
    weights, F, subproblems = setting(form)
    expected = [[scalarise(subproblems, j, f) for f in F] for j in range(len(weights))]
    assert np.array_equal(values_to(subproblems, F, np.zeros(len(F))), expected)


def test_equation_14():
    weights, F, subproblems = setting("achievement")
    terms = weights[3] * (F[7] - [0.5, 2, 9])
    assert scalarise(subproblems, 3, F[7]) == pytest.approx(terms.max() + 1e-6 * terms.sum(), rel=1e-14)


def test_survivors_have_no_blocking_pair_under_the_papers_preferences():
    weights, F, subproblems = setting("tchebycheff_dividing")
    units, z = weights / np.linalg.norm(weights, axis=1, keepdims=True), F.min(axis=0)
    population, offspring = solutions(F[:15]), solutions(F[15:])
    offspring.X[:] += 15
    survive(population, subproblems, Lines(units, z, np.ones(3), False), offspring, 15)
    partners, scaled = population.X[:, 0].astype(int), (F - z) / (F.max(axis=0) - z)
    values = ((F - z)[None] / weights[:, None]).max(axis=2)
    distances = np.linalg.norm(scaled[None] - (units @ scaled.T)[:, :, None] * units[:, None], axis=2)
    assert len(set(partners)) == 15
    assert np.array_equal(population.F, F[partners])
    assert is_stable(values, distances, partners)


def test_utilities_follow_progress_and_decide_who_breeds():
    subproblems = make_subproblems("tchebycheff", 0.0, 1e-6, np.full((40, 2), 0.5))
    subproblems.ideal[:] = 0
    allocation = Allocation(True, 2, np.arange(40), np.full(40, 0.5), np.ones((40, 2)), np.zeros(1, dtype=np.int64))
    F = np.ones((40, 2))
    F[20:], F[2], F[3] = 0.9, 0.9995, 2
    update_utilities(allocation, subproblems, F)
    np.testing.assert_allclose(allocation.utilities[[1, 2, 3, 20]], [0.475, 0.4875, 0.475, 1])
    choose_active(allocation, continue_from(generator(0)), 8)
    assert sorted(allocation.order) == list(range(40))
    assert allocation.order[:2].tolist() == [0, 1]
    assert (allocation.order[2:8] >= 20).all()
