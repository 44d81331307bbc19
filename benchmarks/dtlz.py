"""NSGA-III and RVEA on DTLZ2."""

from functools import partial

import numpy as np
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.moo.rvea import RVEA
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from moealab.algorithms.parts.weights.lattice import on_simplex, whole_weights
from moealab.analysis import hypervolume
from .measuring import against, ours, theirs

#: pymoo takes seconds a run.
SEEDS, PYMOO_SEEDS, GENERATIONS = 10, 3, 500
#: By the number of objectives: H for each layer of weights, and how many times as fast we are to be.
CONTESTS = {3: ([14], 30), 10: ([3, 2], 8)}


def by_pymoo(name: str, weights: np.ndarray, seed: int) -> np.ndarray:
    algorithm, objectives = NSGA3(weights) if name == "nsga3" else RVEA(weights), weights.shape[1]
    problem = get_problem("dtlz2", n_var=objectives + 9, n_obj=objectives)
    return minimize(problem, algorithm, ("n_gen", GENERATIONS), seed=seed).pop.get("F")


def against_pymoo() -> str:
    """DTLZ2, N = 120 and 275, 500 generations, each library's default operators: CPU time a run, and hypervolume."""
    costs, pairs = {}, []
    for objectives, (divisions, target) in CONTESTS.items():
        weights, reference = (
            on_simplex(whole_weights(objectives, tuple(divisions))),
            [2.0 if objectives == 3 else 1.1] * objectives,
        )
        problem = {"name": "dtlz2", "objectives": objectives, "hv_reference": reference}
        us = partial(ours, "hv", ["record.history=1"], problem=problem, evaluations=GENERATIONS * len(weights))
        for name in ("nsga3", "rvea"):
            entry, label = {"name": name, "population": len(weights)}, f"{name}, m = {objectives}"
            us(algorithm=entry, seeds=1)  # compile, or load what is compiled
            costs[label] = us(algorithm=entry, seeds=SEEDS)
            score = partial(hypervolume, reference=reference)
            costs[peer := f"pymoo {label}"] = theirs(partial(by_pymoo, name, weights), PYMOO_SEEDS, score)
            pairs.append((label, peer, target))
    return against(costs, pairs, "Hypervolume")


CASES = {"dtlz": against_pymoo}
