"""R-NSGA-II, which is NSGA-II with reference points. The ranking is `order_by_nearness` in preferences/nsga2.py.

Deb, Sundar, Udaya Bhaskara Rao and Chaudhuri, Int. J. Comput. Intell. Res. 2(3):273-286, 2006.
"""

from dataclasses import dataclass
from typing import Literal

from moealab.algorithms.parts import setting
from moealab.algorithms.preferences import REFERENCE_POINTS, REFERENCE_POINTS_BY_FRONT, NSGA2WithPreference
from moealab.problems import Problem


@dataclass(frozen=True)
class ReferencePointNSGA2(NSGA2WithPreference):
    """R-NSGA-II: within a front, nearness to an aspiration takes the place of crowding distance."""

    epsilon: float | None = setting(
        None,
        "members nearer to each other than this count as one; null is 0.001 for two objectives, else 0.01",
        least=0,
    )
    ranges: Literal["population", "front"] = setting(
        "population", "distances are divided by the ranges of all parents and children, or of their first front"
    )

    def rule(self, problem: Problem) -> tuple[int, float]:
        kind = REFERENCE_POINTS if self.ranges == "population" else REFERENCE_POINTS_BY_FRONT
        usual = 0.001 if problem.objectives == 2 else 0.01
        return kind, usual if self.epsilon is None else self.epsilon
