"""MOEA/D and NSGA-II on ZDT1."""

import statistics
from functools import partial

import moocore
import numpy as np
import pygmo
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.util.ref_dirs import get_reference_directions

from moealab.analysis import igd
from moealab.problems import Problem
from moealab.problems.zdt import ZDT1

from .measuring import in_turns, markdown, ours, theirs, wall_seconds

SEEDS, POPULATION, EVALUATIONS = 20, 100, 25_000
GENERATIONS = EVALUATIONS // POPULATION - 1
#: pymoo's MOEA/D takes ten seconds a run.
PYMOO_SEEDS = 3


def numpy_zdt1(X: np.ndarray) -> np.ndarray:
    g = 1 + 9 * X[:, 1:].mean(axis=1)
    return np.column_stack([X[:, 0], g * (1 - np.sqrt(X[:, 0] / g))])


def by_pygmo(name: str, seed: int) -> np.ndarray:
    population = pygmo.population(pygmo.zdt(1, 30), POPULATION, seed=seed)
    options = {} if name == "moead" else {"cr": 0.999999, "eta_c": 20.0, "m": 1 / 30, "eta_m": 20.0}
    return pygmo.algorithm(getattr(pygmo, name)(gen=GENERATIONS, seed=seed, **options)).evolve(population).get_f()


def by_pymoo(name: str, seed: int) -> np.ndarray:
    weights = get_reference_directions("das-dennis", 2, n_partitions=POPULATION - 1)
    algorithm = MOEAD(weights, n_neighbors=20) if name == "moead" else NSGA2(POPULATION)
    return minimize(get_problem("zdt1"), algorithm, ("n_eval", EVALUATIONS), seed=seed).F


def against_peers() -> str:
    """ZDT1, N = 100, 25,000 evaluations, 20 seeds: CPU time a run."""
    zdt1 = ZDT1().build()
    assert zdt1.front is not None
    front = zdt1.front
    in_numpy = Problem(numpy_zdt1, zdt1.lower, zdt1.upper, 2, front=front)
    us = partial(ours, "igd", problem="zdt1", seeds=SEEDS, evaluations=EVALUATIONS)
    them = partial(theirs, score=lambda F: igd(moocore.filter_dominated(F), front))
    for name in ("moead", "moead_de", "nsga2"):
        us(algorithm=name, seeds=1)  # compile, or load what is compiled
    costs = in_turns(
        {
            "moealab moead": partial(us, algorithm="moead"),
            "moealab moead_de": partial(us, algorithm="moead_de"),
            "moealab moead, the problem in numpy": partial(us, algorithm="moead", problem=in_numpy),
            "pygmo moead": partial(them, partial(by_pygmo, "moead"), SEEDS),
            "moealab nsga2": partial(us, algorithm="nsga2"),
            "pygmo nsga2": partial(them, partial(by_pygmo, "nsga2"), SEEDS),
        },
        rounds=5,
    )
    costs |= {f"pymoo {name}": them(partial(by_pymoo, name), PYMOO_SEEDS) for name in ("moead", "nsga2")}
    rows = []
    for label, cost in sorted(costs.items(), key=lambda item: "nsga2" in item[0]):
        unit = costs["moealab nsga2" if "nsga2" in label else "moealab moead"].seconds
        in_all = f"{1000 * cost.in_all:.1f}" if cost.in_all else ""
        rows.append([label, f"{1000 * cost.seconds:,.1f}", f"{cost.seconds / unit:.1f}", in_all, f"{cost.quality:.4f}"])
    return markdown(["", "CPU ms", "Against ours", "With scoring and Parquet", "Mean IGD"], rows)


def whole_study() -> str:
    """`moealab run study=zdt`, compiled code cached: wall time of the whole command, median of three."""
    wall_seconds("run", "study=zdt", "seeds=1", "executor=inline", "report.write=false")
    rows = []
    for executor in ("local", "inline"):
        seconds = statistics.median(wall_seconds("run", "study=zdt", f"executor={executor}") for _ in range(3))
        rows.append([executor, f"{seconds:.1f}"])
    return markdown(["Executor", "Seconds"], rows)


CASES = {"zdt": against_peers, "zdt_study": whole_study}
