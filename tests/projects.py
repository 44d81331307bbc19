"""A user's folder, with each kind of file that has to travel, and ways to watch and hold up its runs on a host."""

from pathlib import Path

from hosts import wait_until

from moealab.runner import load
from support import fronts_of

GRID = ["algorithm=nsga2,walk.py:Walk", "problem=slope.py:slope", "seeds=8", "evaluations=300", "batch_size=1"]
GRID += ["report.write=false"]
HOLD, HELD = "/run/tmp/hold", "/run/tmp/held"

FILES = {
    "slope.py": """
from pathlib import Path
import numpy as np
from moealab.problems import Problem
from shape import bowl, pause

HERE = Path(__file__).parent

def evaluate(X):
    import late
    pause()
    return np.column_stack([bowl(X, 0), float((HERE / "scale.txt").read_text()) * bowl(X, late.CENTRE)])

slope = Problem(evaluate, [-1] * 3, [2] * 3, 2, files=["scale.txt"])
""",
    "shape.py": f"""
import os, time
from pathlib import Path

def bowl(X, centre):
    return ((X - centre) ** 2).sum(axis=1)

def pause():
    '''While this machine has a hold, make only as many calls as it allows.'''
    try:
        if (free := int(Path("{HOLD}").read_text())) > 0:
            return Path("{HOLD}").write_text(str(free - 1))
    except OSError:
        return
    Path("{HELD}").write_text(str(os.getppid()))
    while Path("{HOLD}").exists():
        time.sleep(0.1)
""",
    "late.py": "CENTRE = 1\n",
    "scale.txt": "2.5\n",
    "walk.py": """
class Walk:
    def __init__(self, problem, random, population=100):
        self.problem, self.random, self.size = problem, random, population

    def ask(self):
        return self.problem.sample(self.size, self.random)

    def tell(self, X, F, V):
        return X
""",
    "data/knapsack.3.2": "knapsack problem specification (2 knapsacks, 3 items)\n"
    + "".join(
        f"=\nknapsack {k}:\ncapacity: 50\n"
        + "".join(f"item {i}:\nweight: {10 * i + k}\nprofit: {(i + k) % 3 + 1}\n" for i in (1, 2, 3))
        for k in (1, 2)
    ),
}

#: One algorithm of each kind, on a problem in numpy and on a compiled one. Both compiled files import a neighbour.
KINDS = ["algorithm=walk.py:Walk,hooked.py:Hooked,backwards.py:Backwards", "problem=slope.py:slope,fast.py:fast"]
KINDS += ["seeds=2", "evaluations=400"]
FILES_OF_KINDS = {
    "hooked.py": """
import numpy as np
from moealab.algorithms import NSGA2Variant

class Hooked(NSGA2Variant):
    def survive(self, state, X, F, V):
        return np.argsort(F.sum(axis=1), kind="stable")[: len(state.F)]
""",
    "backwards.py": """
from moealab.algorithms.moead import MOEAD, MOEADState, begin_generation
from moealab.algorithms.parts import kernel
from kernels import reverse

usual = begin_generation.kernel_of(MOEADState)

class Backwards(MOEAD):
    @kernel
    def begin_generation(state, clock, stream):
        usual(state, clock, stream)
        reverse(state.order)
""",
    "fast.py": """
from moealab.problems import Problem
from kernels import squared_distance

def evaluate(x):
    return squared_distance(x, 0.0), squared_distance(x, 1.0)

fast = Problem(evaluate, [-1] * 3, [2] * 3, 2, compiled=True)
""",
    "kernels.py": """
from moealab.algorithms.parts import kernel

@kernel
def reverse(order):
    for place in range(len(order)):
        order[place] = len(order) - 1 - place

@kernel
def squared_distance(x, centre):
    total = 0.0
    for value in x:
        total += (value - centre) ** 2
    return total
""",
    "late_fault.py": """
from walk import Walk

class Faulty(Walk):
    calls = 0

    def ask(self):
        self.calls += 1
        assert self.calls < 4, "too late for the rehearsal"
        return super().ask()
""",
}


def write_project(folder, files=FILES):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def other_version(folder):
    """A folder that, on Python's path, makes moealab's version another."""
    (folder / "old/moealab-0.0.1.dist-info").mkdir(parents=True)
    (folder / "old/moealab-0.0.1.dist-info/METADATA").write_text("Name: moealab\nVersion: 0.0.1\n")
    return str(Path(folder, "old").absolute())


def hold(host, after=0):
    """Have a host's runs stand still, once they have made so many calls."""
    host.path(HELD).unlink(missing_ok=True)
    host.path(HOLD).write_text(str(after))


def held(host, *processes):
    """Wait until a run stands still on the host, and return the id there of its Ray worker."""
    return wait_until(lambda: host.path(HELD).exists() and host.path(HELD).read_text(), *processes)


def release(*hosts):
    for host in hosts:
        host.path(HOLD).unlink(missing_ok=True)


def outcome(folder):
    """All that must not depend on where a study ran, or on what befell it."""
    results = load(folder)
    assert results.failures.empty
    return sorted(results.runs.run_id), fronts_of(results)
