"""NSGA-III and RVEA on DTLZ2."""

from functools import partial

import numpy as np
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.moo.rvea import RVEA
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.util.ref_dirs import get_reference_directions

from moealab.analysis import hypervolume

from .measuring import markdown, ours, theirs

SEEDS, POPULATION, DIVISIONS, EVALUATIONS = 20, 120, 14, 60_000
#: pymoo takes seconds a run.
PYMOO_SEEDS = 5


def by_pymoo(name: str, seed: int) -> np.ndarray:
    weights = get_reference_directions("das-dennis", 3, n_partitions=DIVISIONS)
    algorithm = NSGA3(weights) if name == "nsga3" else RVEA(weights)
    problem = get_problem("dtlz2", n_var=12, n_obj=3)
    return minimize(problem, algorithm, ("n_gen", EVALUATIONS // POPULATION), seed=seed).pop.get("F")


def against_pymoo() -> str:
    """DTLZ2, 3 objectives, N = 120, 60,000 evaluations, each library's default operators: CPU time a run."""
    settings = [f"algorithm.population={POPULATION}", "problem.hv_reference=[2,2,2]"]
    us, rows = partial(ours, "hv", settings, problem="dtlz2", evaluations=EVALUATIONS), []
    for name in ("nsga3", "rvea"):
        us(algorithm=name, seeds=1)  # compile, or load what is compiled
        own = us(algorithm=name, seeds=SEEDS)
        peer = theirs(partial(by_pymoo, name), PYMOO_SEEDS, lambda F: hypervolume(F, [2, 2, 2]))
        for label, seeds, cost in ((f"moealab {name}", SEEDS, own), (f"pymoo {name}", PYMOO_SEEDS, peer)):
            times = [f"{1000 * cost.seconds:,.0f}", f"{cost.seconds / own.seconds:.1f}"]
            rows.append([label, str(seeds), *times, f"{cost.quality:.5f}"])
    return markdown(["", "Seeds", "CPU ms", "Against ours", "Mean hypervolume"], rows)


CASES = {"dtlz": against_pymoo}
