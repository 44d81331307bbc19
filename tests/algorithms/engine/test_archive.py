import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from moealab.algorithms.engine import batch as engine
from moealab.algorithms.engine.archive import Archive
from moealab.algorithms.engine.batch import Batch, Recording, search
from moealab.algorithms.parts.solutions import Solutions
from moealab.runner.study import catalogue
from moealab.store.lifetimes import LifetimeTable
from support import bowls, shipped, slow_front, solutions, zdt

shapes = st.tuples(st.integers(1, 8), st.integers(1, 12), st.integers(2, 4))


@pytest.mark.parametrize("external", [False, True])
@given(generations=arrays(float, shapes, elements=st.integers(0, 5), fill=st.nothing()), data=st.data())
def test_lifetimes_give_back_each_generations_front_among_ties_and_duplicates(external, generations, data):
    V = data.draw(arrays(float, generations.shape[:2], elements=st.sampled_from([0, 0, 0, 1]), fill=st.nothing()))
    rows, cut = generations.shape[1], data.draw(st.integers(0, len(generations)))
    archive = Archive(solutions(generations[0]), external, variables=True)
    for first, last in [(0, cut), (cut, len(generations))]:
        spans = np.array([[g, (g - first) * rows, (g - first + 1) * rows] for g in range(first, last)], dtype=np.int64)
        offered = solutions(generations[first:last].reshape(-1, generations.shape[2]), V[first:last].ravel())
        archive.record(offered, spans.reshape(-1, 3))
    lifetimes, entries, before = archive.lifetimes(), 0, set()
    for g in range(len(generations)):
        seen = slice(0 if external else g, g + 1)
        expected = slow_front(generations[seen][V[seen] == 0])
        assert np.array_equal(LifetimeTable(*lifetimes[1:]).at(g), expected)
        entries, before = entries + len(set(map(tuple, expected)) - before), set(map(tuple, expected))
    assert len(lifetimes.born) == entries  # one row for each lifetime, and no more


@pytest.mark.parametrize("name", catalogue.names("algorithm"))
@pytest.mark.parametrize("problem", [zdt(3), bowls(3)], ids=["two", "three"])
def test_lifetimes_equal_snapshots_of_the_population_at_every_generation(name, problem, monkeypatch):
    algorithm = shipped("algorithm", name, population=28, external=False)
    lifetimes = LifetimeTable(*search(algorithm, problem, [1], 1500)[0].lifetimes[1:])
    monkeypatch.setattr(engine, "CHUNK_EVALUATIONS", 1)
    batch = Batch(algorithm, problem, [1], 1500, Recording(0))
    for generation in range(batch.generations + 1):
        if generation:
            batch.advance()
        population = batch.runs.state.population
        assert np.array_equal(lifetimes.at(generation), slow_front(population.F[0][population.V[0] == 0]))


@pytest.mark.parametrize("objectives", [2, 3, 4, 7])
@pytest.mark.parametrize("grain", [6, 60, 10**6])
def test_a_large_external_population_is_moocores_filter_with_the_first_of_equals(objectives, grain):
    random, rows = np.random.default_rng(grain), 1500
    directions = random.dirichlet(np.ones(objectives), 8 * rows)
    F = np.round(grain * directions * (np.linspace(1.3, 1, 8 * rows) + 0.1 * random.random(8 * rows))[:, None])
    offered, archive = solutions(F), Archive(solutions(F), external=True, variables=True)
    for first in (0, 4):
        spans = np.array([[first + g, g * rows, (g + 1) * rows] for g in range(4)])
        archive.record(Solutions(*(column[first * rows : (first + 4) * rows] for column in offered)), spans)
    for generation in range(8):
        front = moocore.filter_dominated(F[: (generation + 1) * rows])
        assert np.array_equal(LifetimeTable(*archive.lifetimes()[1:]).at(generation), np.unique(front, axis=0))
    distinct, firsts = np.unique(F, axis=0, return_index=True)
    assert np.array_equal(archive.members.X[:, 0], firsts[moocore.is_nondominated(distinct)])
