"""An algorithm that logs known numbers, and a small study of it."""

from moealab.algorithms import log
from moealab.runner import run

#: Text that means something else in a spreadsheet, a page, a figure, a link and a path.
AWKWARD = "=1+1 <b>$\\oops$ #?/../x"


class Logging:
    """Logs `slope` times the evaluations so far, and from the second generation on a draw of its own."""

    def __init__(self, problem, random, slope=1.0):
        self.problem, self.random, self.slope, self.told = problem, random, slope, 0

    def ask(self):
        return self.problem.sample(10, self.random)

    def tell(self, X, F, V):
        self.told += len(X)
        log(told=self.slope * self.told)
        if self.told > 20:
            log(**{AWKWARD: self.random.random()})
        return X


def study(*overrides, **keys):
    keys = {"algorithm": Logging, "problem": "zdt1", "seeds": 2, "evaluations": 45, "output": "out"} | keys
    return run(**keys, executor="inline", quiet=True, overrides=["report.write=false", *overrides])
