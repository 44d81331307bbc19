"""The travelling salesman's tour lengths and instances."""

import itertools
from pathlib import Path

import numpy as np
import pytest

from moealab.algorithms.parts.algorithm import from_unit_cube
from moealab.problems import BadInput
from support import shipped


def build(name, **settings):
    return shipped("problem", name, **settings).loaded(None).build()


def sample(problem, rows=300):
    return from_unit_cube(problem, np.random.default_rng(0).random((rows, problem.variables)))


def test_tour_lengths_are_the_sums_of_the_legs_however_a_tour_is_written():
    settings = shipped("problem", "tsp", cities=12, objectives=3)
    problem, places = settings.build(), settings.places().reshape(12, 3, 2)
    tours = sample(problem).astype(int)
    F = problem.evaluate(tours)
    np.testing.assert_allclose(F, np.linalg.norm(places[tours] - places[np.roll(tours, 1, axis=1)], axis=3).sum(axis=1))
    for shift, step in itertools.product(range(12), (1, -1)):
        assert np.array_equal(problem.evaluate(np.roll(tours, shift, axis=1)[:, ::step]), F)


def test_cities_come_from_a_file_whose_content_is_the_instance():
    file = Path("cities.csv")
    file.write_text("city,x,y,u,v\nA,0,0,0,0\nB,3,0,3,4\nC,3,4,3,0\nD,0,4,0,4\n")
    assert build("tsp", file="cities.csv").evaluate([[0, 1, 2, 3]]).tolist() == [[14, 18]]
    before = shipped("problem", "tsp", file="cities.csv").loaded(None).data()
    with pytest.raises(BadInput, match=r"has 4 cities, but problem\.cities=5"):
        build("tsp", file="cities.csv", cities=5)
    file.write_text(file.read_text().replace("D,0", "D,1"))
    assert shipped("problem", "tsp", file="cities.csv").loaded(None).data() != before
    file.write_text("0 0.5\n1 0\n2 2\n")
    with pytest.raises(BadInput, match="3 rows of 2 numbers"):
        build("tsp", file="cities.csv")
