"""g-NSGA-II, which is NSGA-II with g-dominance. The ranking is `g_ranks` in preferences/nsga2.py.

Molina, Santana, Hernandez-Diaz, Coello Coello and Caballero, EJOR 197(2):685-692, 2009.
"""

from dataclasses import dataclass

from moealab.algorithms.preferences import G_DOMINANCE, NSGA2WithPreference
from moealab.problems import Problem


@dataclass(frozen=True)
class GNSGA2(NSGA2WithPreference):
    """g-NSGA-II: points that meet all of an aspiration's values, or none, beat those that meet some."""

    def rule(self, problem: Problem) -> tuple[int, float]:
        return G_DOMINANCE, 0.0
