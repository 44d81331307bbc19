"""MOEA/D and NSGA-II on ZDT1, and the whole ZDT study."""

import sys
import time
from functools import partial

import moocore
import numpy as np
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.util.ref_dirs import get_reference_directions

from moealab.analysis import igd
from moealab.problems import Problem
from moealab.problems.suites.zdt import ZDT1
from . import by_pygmo
from .by_pygmo import EVALUATIONS, POPULATION, PythonZDT1, solve
from .measuring import Cost, against, in_turns, markdown, ours, program_seconds, theirs, wall_seconds

SEEDS, STUDY_SEEDS = 20, 100
#: A child of `moead` on ZDT1 takes a word for the coins and one for each of 15 crossed variables, two for its
#: parents, and three for its one mutation.
DRAWS = 21

us = partial(ours, "igd", problem="zdt1", seeds=SEEDS, evaluations=EVALUATIONS)


def numpy_zdt1(X: np.ndarray) -> np.ndarray:
    g = 1 + 9 * X[:, 1:].sum(axis=1) / 29
    return np.column_stack([X[:, 0], g * (1 - np.sqrt(X[:, 0] / g))])


def by_pymoo(name: str, seed: int) -> np.ndarray:
    weights = get_reference_directions("das-dennis", 2, n_partitions=POPULATION - 1)
    algorithm = MOEAD(weights, n_neighbors=20) if name == "moead" else NSGA2(POPULATION)
    return minimize(get_problem("zdt1"), algorithm, ("n_eval", EVALUATIONS), seed=seed).F


def against_peers() -> str:
    """ZDT1, N = 100, 25,000 evaluations, 20 seeds: CPU time a run, and mean IGD."""
    zdt1 = ZDT1().build()
    assert zdt1.front is not None
    front = zdt1.front
    in_numpy = Problem(numpy_zdt1, zdt1.lower, zdt1.upper, 2, front=front)
    them = partial(theirs, score=lambda F: igd(moocore.filter_dominated(F), front))
    us(algorithm=["moead", "moead_de", "nsga2"], seeds=1)  # compile, or load what is compiled
    costs = in_turns(
        {
            "moead": partial(us, algorithm="moead"),
            "moead_de": partial(us, algorithm="moead_de"),
            "moead, each seed alone": partial(us, algorithm="moead", batch_size=1),
            "pygmo moead": partial(them, partial(solve, "moead", 1), SEEDS),
            "moead, numpy problem": partial(us, algorithm="moead", problem=in_numpy, batch_size=SEEDS),
            "pygmo moead, Python problem": partial(them, partial(solve, "moead", PythonZDT1()), SEEDS),
            "nsga2": partial(us, algorithm="nsga2"),
            "pygmo nsga2": partial(them, partial(solve, "nsga2", 1), SEEDS),
        },
        rounds=5,
    )
    costs |= {f"pymoo {name}": them(partial(by_pymoo, name), SEEDS) for name in ("moead", "nsga2")}
    pairs = [
        ("moead", "pygmo moead", 3),
        ("moead_de", "pygmo moead", 3),
        ("moead", "pymoo moead", 700),
        ("moead, each seed alone", "pygmo moead", 1),
        ("moead, numpy problem", "pygmo moead, Python problem", 4),
        ("nsga2", "pygmo nsga2", 5),
        ("nsga2", "pymoo nsga2", None),
    ]
    return against(costs, pairs, "IGD")


def recording() -> str:
    """The same runs: CPU ms with every generation recorded, and with the last alone. Both score the last alone."""
    names, keeping = ("moead", "moead_de", "nsga2"), ["record.history=1"]
    us(algorithm=names, seeds=1)
    contestants = {
        f"{name} {every}": partial(us, [*keeping, f"record.every={every}"], algorithm=name, seeds=2 * SEEDS)
        for name in names
        for every in (1, 0)
    }
    costs, rows = in_turns(contestants, rounds=7), []
    for name in names:
        every, last = costs[f"{name} 1"], costs[f"{name} 0"]
        pairs = [(every.seconds, last.seconds), (every.in_all, last.in_all)]
        rows.append(
            [name, *(text for a, b in pairs for text in (f"{1000 * a:.1f}", f"{1000 * b:.1f}", f"{a / b - 1:.0%}"))]
        )
    return markdown(["", "Every", "Last", "More", "With Parquet: every", "Last", "More"], rows)


def floor() -> str:
    """What any MOEA/D run on ZDT1 must do, each in one bulk call, beside the whole run: CPU ms."""
    problem, random = ZDT1().build(), np.random.Generator(np.random.SFC64(0))
    X = random.random((1000, problem.variables))
    steps = {
        f"{EVALUATIONS:,} evaluations": lambda: [problem.evaluate(X) for _ in range(EVALUATIONS // len(X))],
        f"{DRAWS} random words for each": lambda: [random.random(DRAWS * len(X)) for _ in range(EVALUATIONS // len(X))],
    }

    def cost(name: str) -> Cost:
        started = time.process_time()
        steps[name]()
        return Cost(time.process_time() - started, 0.0)

    contestants = {name: partial(cost, name) for name in steps}
    costs = in_turns({**contestants, "a whole run of moead, recorded": partial(us, algorithm="moead")}, rounds=5)
    return markdown(["", "CPU ms"], [[name, f"{1000 * one.seconds:.1f}"] for name, one in costs.items()])


def whole_study() -> str:
    """Wall time of the whole command on two cores, compiled code cached."""
    wall_seconds("run", "study=zdt", "seeds=1", "executor=inline", "report.write=false")
    programs = {
        "`moealab run study=zdt`": partial(wall_seconds, "run", "study=zdt", "workers=2"),
        f"the same, `seeds={STUDY_SEEDS}`": partial(
            wall_seconds, "run", "study=zdt", "workers=2", f"seeds={STUDY_SEEDS}"
        ),
        f"pygmo in a pool of two, {STUDY_SEEDS} seeds, no recording or report": partial(
            program_seconds, sys.executable, by_pygmo.__file__, str(STUDY_SEEDS)
        ),
    }
    return markdown(["", "Seconds"], [[name, f"{program():.1f}"] for name, program in programs.items()])


CASES = {"zdt": against_peers, "recording": recording, "floor": floor, "zdt_command": whole_study}
