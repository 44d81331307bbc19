"""Finds the stored scores that an earlier release computed wrongly. The reader computes those again.

Runs from before `registry.REVISION` was stored have two faults. Estimated hypervolumes were far off unless the
objectives had like ranges. And squares and products overflowed or underflowed in units of extreme size.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from moealab.analysis.indicators.hypervolume import MOST_ESTIMATED_OBJECTIVES, SAFE_SIZE, is_estimated
from moealab.core.wording import counted, listed
from .manifest import ProblemRecord

#: The stored indicators that can be wrong.
NAMES = ["igd", "igd_plus", "hv"]


def is_old(runs: pd.DataFrame) -> pd.Series:
    """For each row of the runs, whether it was scored before the corrections."""
    return ~runs.versions.str.contains('"indicators":', regex=False, na=False)


def wrong_scores(runs: pd.DataFrame, sizes: pd.Series, records: Mapping[str, ProblemRecord]) -> pd.DataFrame:
    """For each run and each of `NAMES`, whether the stored value may be wrong, given the size of the run's front."""
    wrong = pd.DataFrame(False, runs.index, NAMES)
    for problem, rows in runs[is_old(runs)].groupby("problem", sort=False):
        objectives, point = len(records[problem].maximise), records[problem].hv_reference
        if point is not None and objectives <= MOST_ESTIMATED_OBJECTIVES:
            wrong.loc[rows.index, "hv"] = [size > 0 and is_estimated(size, objectives) for size in sizes[rows.index]]
        if point is not None and any(value and not 1 / SAFE_SIZE < abs(value) < SAFE_SIZE for value in point):
            wrong.loc[rows.index] = True
    return wrong


def notice(runs: pd.DataFrame) -> str:
    """The message for the user about these runs, some of whose stored scores are wrong."""
    return (
        f"An earlier release of moealab stored hypervolumes or distances that may be far off, for "
        f"{counted(len(runs), 'run')} on {listed(list(runs.problem.unique()), 3)}. They are computed again from the "
        "stored fronts whenever the folder is opened. Its Parquet files are unchanged, and still hold the old values."
    )


def largest_front(born: np.ndarray, died: np.ndarray) -> int:
    """The most points that a run's front had at any recorded generation. `died` is -1 for a point that never left."""
    generations = np.unique(born)
    gone = np.searchsorted(np.sort(died[died >= 0]), generations, side="right")
    return int((np.searchsorted(np.sort(born), generations, side="right") - gone).max(initial=0))
