"""A cantilever of rectangular section: make it light and stiff, without overstressing it.

moealab run algorithm=moead,nsga2 algorithm.normalise=true problem=examples/beam.py:beam evaluations=10000
"""

import numpy as np

from moealab.problems import Problem

LOAD, LENGTH = 2_000.0, 1.0  # N, m
DENSITY, MODULUS, STRENGTH = 7_850.0, 210e9, 150e6  # kg/m^3, Pa, Pa


def objectives(X):
    width, height = X.T
    mass = DENSITY * width * height * LENGTH
    deflection = 4 * LOAD * LENGTH**3 / (MODULUS * width * height**3)
    return np.column_stack([mass, deflection])


def constraints(X):
    width, height = X.T
    stress = 6 * LOAD * LENGTH / (width * height**2)
    return np.column_stack([stress / STRENGTH - 1, height / (4 * width) - 1])


beam = Problem(objectives, lower=[0.01, 0.01], upper=[0.1, 0.2], objectives=2, constraints=constraints)
