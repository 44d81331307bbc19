"""What a run costs when the algorithm, or a part of it, is the user's or pymoo's."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from moealab.algorithms import MOEADVariant, NSGA2Variant, Space, moead
from moealab.problems import Problem
from .measuring import markdown, ours, theirs, wall_seconds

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


class Swaying(MOEADVariant):
    """Moves every weight in every generation, with next to no arithmetic of its own."""

    def adapt_weights(self, state: Any) -> np.ndarray:
        return state.weights + 0.001 if state.generation % 2 else state.weights - state.weights.min()


class Youngest(NSGA2Variant):
    """Keeps the newest rows, with next to no arithmetic of its own."""

    def survive(self, state: Any, X: np.ndarray, F: np.ndarray, V: np.ndarray) -> np.ndarray:
        return np.arange(len(F) - len(state.F), len(F))


def least_seconds(entries: dict[str, Any], rounds: int = 9) -> dict[str, float]:
    """Each entry's least CPU time for a run. They take turns, since the machine's speed drifts."""
    keys: dict[str, Any] = {"problem": "zdt1", "seeds": SEEDS, "evaluations": EVALUATIONS, "batch_size": SEEDS}
    seconds = [
        {label: ours("igd", algorithm=[entry], **keys).seconds for label, entry in entries.items()}
        for _ in range(rounds)
    ]
    return {label: min(one[label] for one in seconds) for label in entries}


def hooks() -> str:
    """Variants with a hook once a generation against their hosts, on ZDT1 with N = 100 and 25,000 evaluations."""
    variants = {
        "`examples/dra_hooks.py`": (f"{EXAMPLES}/dra_hooks.py:DRA", "moead_de", 8),
        "`examples/adaptive_weights.py`": (f"{EXAMPLES}/adaptive_weights.py:Adaptive", "moead", 3),
        "new weights in every generation, without arithmetic": (Swaying, "moead", 3),
        "`examples/survival.py`": (f"{EXAMPLES}/survival.py:AlphaDominance", "nsga2", 3),
        "a survival without arithmetic": (Youngest, "nsga2", 3),
    }
    hosts = {host: host for _, host, _ in variants.values()}
    seconds = least_seconds(hosts | {label: entry for label, (entry, _, _) in variants.items()})
    ms = {label: 1000 * least for label, least in seconds.items()}
    rows = [
        [label, f"{ms[label]:.1f}", f"`{host}`", f"{ms[host]:.1f}", f"{ms[label] / ms[host]:.1f}", str(target)]
        for label, (_, host, target) in variants.items()
    ]
    return markdown(["Variant", "ms", "Host", "ms", "Times the host", "Target"], rows)


def compiled() -> str:
    """Users' compiled algorithms against their hosts, on ZDT1 with N = 100 and 25,000 evaluations, and an edit."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "mine.py")
        source = Path(moead.__file__).read_text("utf-8").replace("class MOEAD(", "class Mine(")
        copy.write_text(source, "utf-8")
        entries = {"moead": "moead", "copy": f"{copy}:Mine", "moead_de": "moead_de", "dra": f"{EXAMPLES}/dra.py:DRA"}
        ms = {label: 1000 * least for label, least in least_seconds(entries).items()}
        copy.write_text(source.replace("value <= state", "value < state"), "utf-8")
        edit = wall_seconds("run", f"algorithm={copy}:Mine", "problem=zdt1", "seeds=1", "report.write=false")
    pairs = [("a copy of `moead`", "copy", "moead", 1.3), ("`examples/dra.py`", "dra", "moead_de", 2)]
    rows = [
        [label, f"{ms[own]:.1f}", f"`{host}`", f"{ms[host]:.1f}", f"{ms[own] / ms[host]:.2f}", str(target)]
        for label, own, host, target in pairs
    ]
    table = markdown(["Algorithm", "ms", "Host", "ms", "Times the host", "Target"], rows)
    return f"{table}\n\nAfter an edit of the copy, a command with one run takes {edit:.1f} s; the target is 10."


def zdt1(x: np.ndarray) -> tuple[float, float]:
    g = 1 + 9 * x[1:].mean()
    return x[0], g * (1 - np.sqrt(x[0] / g))


def zdt1_rows(X: np.ndarray) -> np.ndarray:
    g = 1 + 9 * X[:, 1:].mean(axis=1)
    return np.column_stack([X[:, 0], g * (1 - np.sqrt(X[:, 0] / g))])


def compiled_problem() -> str:
    """MOEA/D on ZDT1 as it is shipped and as a user writes it, three seeds in a batch: the least CPU time a run."""
    box: Any = [0] * 30, [1] * 30, 2
    problems = {
        "shipped": "zdt1",
        "`compiled=True`": Problem(zdt1, *box, compiled=True),
        "numpy": Problem(zdt1_rows, *box),
    }
    keys: dict[str, Any] = {"algorithm": "moead", "seeds": SEEDS, "evaluations": EVALUATIONS, "batch_size": SEEDS}
    rounds = [{label: ours("hv", problem=one, **keys).seconds for label, one in problems.items()} for _ in range(5)]
    return markdown(["ZDT1", "ms"], [[label, f"{1000 * min(one[label] for one in rounds):.1f}"] for label in problems])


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


CASES = {"own": costs, "hooks": hooks, "compiled": compiled, "compiled_problem": compiled_problem}
