"""Our RVEA against pymoo's on constrained problems."""

import functools

import moocore
import numpy as np
from pymoo.algorithms.moo.rvea import RVEA
from pymoo.core.problem import Problem as PymooProblem
from pymoo.operators.mutation.pm import PM
from pymoo.optimize import minimize
from scipy.stats import mannwhitneyu

from moealab.algorithms.engine.batch import Recording, search
from moealab.problems import Problem
from .cut_fronts import cut, narrow_band, scaled_igds, shipped, summary
from .measuring import markdown

SEEDS = range(21)


def in_units(problem: Problem, factors: list[float]) -> Problem:
    """The problem with each objective multiplied by a factor, and maximised if that is negative."""
    return Problem(
        lambda X: np.asarray(problem.evaluate(X)) * factors,
        problem.lower,
        problem.upper,
        problem.objectives,
        constraints=problem.constraints,
        maximise=[factor < 0 for factor in factors],
        front=np.asarray(problem.front) * factors,
    )


@functools.cache
def problems() -> dict[str, tuple[Problem, int]]:
    """Each problem with its number of generations."""
    half = cut("zdt1", 0.5)
    return {
        "ZDT1, x0 ≥ 0.5": (half, 100),
        "the same, f2 × 1000": (in_units(half, [1, 1000]), 100),
        "the same, −100 f1 maximised": (in_units(half, [-100, 1]), 100),
        "the same, infeasible start": (cut("zdt1", 0.5, near=0.1), 100),
        "ZDT1 in a narrow band": (narrow_band(), 100),
        "TNK": (shipped("problem", "tnk").build(), 100),
        "BNH": (shipped("problem", "bnh").build(), 100),
        "OSY": (shipped("problem", "osy").build(), 100),
        "Welded beam": (shipped("problem", "welded_beam").build(), 100),
        "C1-DTLZ1": (shipped("problem", "c1dtlz1").build(), 300),
        "C2-DTLZ2": (shipped("problem", "c2dtlz2").build(), 150),
        "C3-DTLZ4": (shipped("problem", "c3dtlz4").build(), 150),
    }


class Minimised(PymooProblem):
    """One of our problems for pymoo, which minimises."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.variables, problem.objectives, n_ieq_constr=1, xl=problem.lower, xu=problem.upper)
        self.ours = problem

    def _evaluate(self, X: np.ndarray, out: dict[str, np.ndarray]) -> None:
        F, out["G"] = self.ours.assess(X)
        out["F"] = F * self.ours.signs


def by_pymoo(name: str, seed: int, like_ours: bool) -> np.ndarray:
    """The feasible non-dominated members of pymoo's last population. It has our weights."""
    problem, generations = problems()[name]
    ours = shipped("algorithm", "rvea")
    weights = ours.weights.vectors(problem, ours.size(problem))
    algorithm = RVEA(weights, mutation=PM(prob=1.0, eta=20), eliminate_duplicates=False) if like_ours else RVEA(weights)
    F, G = minimize(Minimised(problem), algorithm, ("n_gen", generations), seed=seed).pop.get("F", "G")
    F = F[G[:, 0] <= 0]
    return (moocore.filter_dominated(F) if len(F) else F) * problem.signs


def by_us(name: str, rule: str) -> list[np.ndarray]:
    problem, generations = problems()[name]
    algorithm = shipped("algorithm", "rvea", constraint_rule=rule)
    return [run.F for run in search(algorithm, problem, SEEDS, algorithm.size(problem) * generations, Recording(0))]


def against_pymoo() -> str:
    """Medians of 21 seeds: IGD on the front's ranges (points). p is the one-sided rank-sum test that ours is better."""
    rows = []
    for name, (problem, _) in problems().items():
        sets = [by_us(name, "feasible_first"), by_us(name, "published")]
        sets += [[by_pymoo(name, seed, like_ours) for seed in SEEDS] for like_ours in (True, False)]
        front = problem.front
        if front is None:
            front = moocore.filter_dominated(np.vstack([F for runs in sets for F in runs]))
        ours, _, *theirs = (scaled_igds(runs, front) for runs in sets)
        ps = (mannwhitneyu(ours, scores, alternative="less").pvalue for scores in theirs)
        rows.append([name, *(summary(runs, front) for runs in sets), *(f"{p:.2g}" for p in ps)])
    header = ["`feasible_first`", "`published`", "pymoo, our settings", "pymoo, its defaults"]
    return markdown(["Problem", *header, "p, our settings", "p, its defaults"], rows)


CASES = {"rvea": against_pymoo}
