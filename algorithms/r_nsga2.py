"""r-NSGA-II, which is NSGA-II with r-dominance. The ranking is `r_ranks` in preferences/nsga2.py.

Ben Said, Bechikh and Ghedira, IEEE TEVC 14(5):801-818, 2010.
"""

from dataclasses import dataclass

from moealab.algorithms.parts import setting
from moealab.algorithms.preferences import R_DOMINANCE, NSGA2WithPreference
from moealab.problems import BadInput, Problem

#: r-dominance holds a byte for each pair among the parents and children.
MOST_R_POPULATION = 5_000


@dataclass(frozen=True)
class RNSGA2(NSGA2WithPreference):
    """r-NSGA-II: of two incomparable points, one that is much nearer to an aspiration dominates."""

    threshold: float = setting(
        0.1, "delta at the end, to which it falls from 1; less narrows the region", least=0, most=1
    )

    def check(self, problem: Problem) -> None:
        super().check(problem)
        if self.size(problem) > MOST_R_POPULATION:
            raise BadInput(f"algorithm.population={self.size(problem)}: r-NSGA-II takes up to {MOST_R_POPULATION:,}.")

    def rule(self, problem: Problem) -> tuple[int, float]:
        return R_DOMINANCE, self.threshold
