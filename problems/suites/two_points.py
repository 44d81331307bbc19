"""The distances to two points: a problem that favours neither objective.

Michalak, The effects of asymmetric neighborhood assignment in the MOEA/D algorithm, 2014, equations 39 to 46. The
points have all coordinates 1/4 and all 3/4. Mirroring a solution, x -> 1 - x, swaps its objectives.
"""

import math
from dataclasses import dataclass

import numpy as np

from moealab.core.compiler import kernel
from moealab.core.settings import setting
from moealab.problems.compiled import CompiledObjectives
from moealab.problems.definition import Definition
from moealab.problems.problem import MOST_VARIABLES, Problem

FRONT_POINTS = 500


@kernel
def distances(x: np.ndarray, f: np.ndarray, _: np.ndarray) -> None:
    first, second = 0.0, 0.0
    for value in x:
        first += (value - 0.25) ** 2
        second += (value - 0.75) ** 2
    f[0], f[1] = math.sqrt(first), math.sqrt(second)


@dataclass(frozen=True)
class TwoPoints(Definition):
    """Two objectives, the distances to two points: a straight and exactly symmetric front."""

    variables: int = setting(30, "d, the number of variables", least=1, most=MOST_VARIABLES)

    def build(self) -> Problem:
        f1 = np.linspace(0, math.sqrt(self.variables) / 2, FRONT_POINTS)
        box = np.zeros(self.variables), np.ones(self.variables)
        return Problem(CompiledObjectives(distances, 2), *box, 2, front=np.column_stack([f1, f1[::-1]]))
