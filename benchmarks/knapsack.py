"""MOEA/D and MOGLS on the knapsack problem. Instances are generated, unless MOEALAB_DATA_DIR names the originals."""

import os
import resource
from collections.abc import Callable
from functools import partial

from .measuring import Cost, in_turns, markdown, ours, wall_seconds

SEEDS = 2
#: The most CPU seconds that one MOEA/D run is to take, and the most wall time and memory for the study on two cores.
TARGETS = {"knapsack_250_2": 0.3, "knapsack_750_4": 6.0}
STUDY_MINUTES, PROCESS_MEGABYTES = 40, 2000


def _instances() -> list[str]:
    return [f"data_dir={folder}"] if (folder := os.environ.get("MOEALAB_DATA_DIR")) else []


def single_runs() -> str:
    """The knapsack study's smallest and largest instance: CPU time a run, median of three rounds of two seeds."""
    contestants: dict[str, Callable[[], Cost]] = {
        f"{problem} {algorithm} {scalariser}": partial(
            ours,
            "igd",
            [*_instances(), f"algorithm.scalariser={scalariser}"],
            study="knapsack",
            problem=problem,
            algorithm=algorithm,
            seeds=SEEDS,
        )
        for problem in TARGETS
        for algorithm in ("moead", "mogls")
        for scalariser in ("weighted_sum", "tchebycheff")
    }
    rows = []
    for label, cost in in_turns(contestants, rounds=3).items():
        problem, algorithm, _ = names = label.split()
        target = f"{TARGETS[problem]:g}" if algorithm == "moead" else ""
        rows.append([*names, f"{cost.seconds:.2f}", target, f"{cost.in_all:.2f}", f"{cost.quality:.1f}"])
    return markdown(["Problem", "Algorithm", "Scalariser", "CPU s", "Target", "With scoring and Parquet", "IGD"], rows)


def whole_study() -> str:
    """`moealab run study=knapsack` with its report, once. The memory is that of the largest process waited for."""
    minutes = wall_seconds("run", "study=knapsack", *_instances()) / 60
    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1000
    rows = [
        ["Minutes", f"{minutes:.1f}", str(STUDY_MINUTES)],
        ["Megabytes", f"{megabytes:,.0f}", f"{PROCESS_MEGABYTES:,}"],
    ]
    return markdown(["", "Measured", "Target"], rows)


CASES = {"knapsack": single_runs, "knapsack_study": whole_study}
