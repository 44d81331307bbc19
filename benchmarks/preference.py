"""What NUMS costs its hosts, and the laptop-sized part of the preference study."""

import timeit
from functools import partial

from moealab.algorithms import biased_weights
from .measuring import in_turns, markdown, ours, wall_seconds

HOSTS, SEEDS = ("moead_stm", "moead", "nsga3"), 4
PROBLEMS = ["dtlz1", "dtlz2", "dtlz3", "dtlz4"]


def nums() -> str:
    """CPU ms a run on the study's DTLZ problems with three objectives, with NUMS and without."""
    rows = []
    part = partial(ours, "hv", study="preference", problem=PROBLEMS, seeds=SEEDS)
    mapping = min(timeit.repeat(lambda: biased_weights([0.2, 0.5, 0.6], 12, pivot="projection"), number=1))
    for host in HOSTS:
        settings = ["problem.objectives=3", "record.history=1", f"algorithm={host}_without_nums"]
        arms = {flag: partial(part, [*settings, f"algorithm.nums={flag}"]) for flag in ("true", "false")}
        with_it, without = (cost.seconds for cost in in_turns(arms, rounds=5).values())
        shares = [f"{with_it / without - 1:+.1%}", f"{mapping / without:.2%}"]
        rows.append([host, f"{1000 * with_it:.0f}", f"{1000 * without:.0f}", *shares])
    return markdown(["Host", "With", "Without", "Difference", "The mapping alone"], rows)


def three_objectives() -> str:
    """The DTLZ part of the preference study with three objectives, 2,232 runs and the report, on two cores."""
    seconds = wall_seconds(
        "run", "study=preference", f"problem={','.join(PROBLEMS)}", "problem.objectives=3", "workers=2"
    )
    return markdown(["Seconds"], [[f"{seconds:.0f}"]])


CASES = {"nums": nums, "preference_study": three_objectives}
