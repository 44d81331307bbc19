"""Our NSGA-II against pymoo's on two constrained problems."""

import functools

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from scipy.stats import mannwhitneyu

from moealab.algorithms import nsga2
from moealab.algorithms.engine.batch import Recording, search
from moealab.analysis.indicators.registry import INDICATORS, ReferenceData
from moealab.problems.suites.constrained import BNH, TNK
from .measuring import markdown

PROBLEMS = {"bnh": BNH(), "tnk": TNK()}
SEEDS, POPULATION, GENERATIONS = 20, 100, 100
OURS = {"nsga2": nsga2.NSGA2(), "nsga2, distinct": nsga2.NSGA2.of(distinct=True)}
PAIRS = [("nsga2", "our settings"), ("nsga2, distinct", "its defaults"), ("nsga2", "its defaults")]


def by_pymoo(problem: str, settings: str, seed: int) -> np.ndarray:
    if settings == "its defaults":
        algorithm = NSGA2(POPULATION)
    else:
        operators = {"crossover": SBX(prob=1.0, eta=20), "mutation": PM(prob=1.0, eta=20)}
        algorithm = NSGA2(POPULATION, **operators, eliminate_duplicates=False)
        algorithm.tournament_type = "comp_by_rank_and_crowding"
    return minimize(get_problem(problem), algorithm, ("n_gen", GENERATIONS), seed=seed).F


@functools.cache
def scores(problem: str, contestant: str) -> dict[str, np.ndarray]:
    """The IGD and the hypervolume of each seed, for one of `OURS` or for pymoo with some settings."""
    built = PROBLEMS[problem].build()
    if contestant in OURS:
        sets = [run.F for run in search(OURS[contestant], built, range(SEEDS), POPULATION * GENERATIONS, Recording(0))]
    else:
        sets = [by_pymoo(problem, contestant, seed) for seed in range(SEEDS)]
    against = ReferenceData.of(built.maximise, built.front)
    return {name: np.array([against.score(name, F) for F in sets]) for name in ("igd", "hv")}


def p_worse(problem: str, ours: str, theirs: str, name: str) -> float:
    """The one-sided rank-sum test of ours being the worse."""
    losses = (INDICATORS[name].loss(scores(problem, contestant)[name]) for contestant in (ours, theirs))
    return float(mannwhitneyu(*losses, alternative="greater").pvalue)


def against_pymoo() -> str:
    """N = 100, 10,000 evaluations, means of 20 seeds, and p of the one-sided rank-sum test that ours is worse."""
    rows = []
    for problem in PROBLEMS:
        for pair in PAIRS:
            rows.append([problem, *pair])
            for name in ("igd", "hv"):
                means = (f"{scores(problem, contestant)[name].mean():.5g}" for contestant in pair)
                rows[-1] += [*means, f"{p_worse(problem, *pair, name):.2g}"]
    return markdown(["Problem", "Ours", "pymoo with", "IGD", "pymoo's", "p", "Hypervolume", "pymoo's", "p"], rows)


CASES = {"constrained": against_pymoo}
