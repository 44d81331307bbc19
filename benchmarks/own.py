"""What a run costs when the algorithm, or a part of it, is the user's or pymoo's."""

from pathlib import Path

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from moealab.algorithms import Space
from .measuring import markdown, ours, theirs

EXAMPLES = Path(__file__).parent.parent / "examples"
EVALUATIONS, SEEDS = 25_000, 3


class Idle:
    """Asks for the same points again and again, so that all its time is the engine's and the problem's."""

    def __init__(self, problem: Space, random: np.random.Generator, offspring: int = 100) -> None:
        self.X, self.rows = problem.sample(100, random), 100
        self.offspring = offspring

    def ask(self) -> np.ndarray:
        return self.X[: self.rows]

    def tell(self, X: np.ndarray, F: np.ndarray, V: np.ndarray) -> np.ndarray:
        self.rows = self.offspring
        return self.X


def costs() -> str:
    """ZDT1, N = 100, 25,000 evaluations, three seeds in a batch: CPU time a run."""
    entries = {
        "a class that does nothing, 100 points an ask": Idle,
        "the same, one point an ask": {"name": Idle, "offspring": 1},
        "`examples/differential.py`": f"{EXAMPLES}/differential.py:Differential",
        "MOEA/D with a scalariser in numpy": f"{EXAMPLES}/variants.py:Augmented",
        "MOEA/D with both operators in numpy": f"{EXAMPLES}/variants.py:Blending",
        "`pymoo:NSGA2`": "pymoo:NSGA2",
    }
    found = {
        label: ours("igd", algorithm=[entry], problem="zdt1", seeds=SEEDS, evaluations=EVALUATIONS, batch_size=SEEDS)
        for label, entry in entries.items()
    }
    problem, budget = get_problem("zdt1"), ("n_eval", EVALUATIONS)
    found["pymoo's NSGA-II by itself"] = theirs(
        lambda seed: minimize(problem, NSGA2(), budget, seed=seed).F, SEEDS, len
    )
    return markdown(["Algorithm", "ms"], [[label, f"{1000 * cost.seconds:,.0f}"] for label, cost in found.items()])


CASES = {"own": costs}
