"""Algorithms compared, as DataFrames with a row for each algorithm on each problem."""

import numpy as np
import pandas as pd

from .evidence import Evidence
from .indicators import INDICATORS, coverage
from .statistics import LEVEL, holm, rank_sum, vargha_delaney


def losses(runs: pd.DataFrame, name: str) -> np.ndarray:
    """An indicator as something to minimise. A run that has no value, because its set is empty, comes last."""
    values = runs[name].to_numpy()
    return np.where(np.isnan(values), np.inf, INDICATORS[name].loss(values))


def summarise(evidence: Evidence, name: str) -> pd.DataFrame:
    """The mean, deviation and quartiles of a column of the runs, beside the published figure."""
    rows = []
    for (algorithm, problem), cell in evidence.cells.items():
        runs = evidence.samples.get((algorithm, problem), evidence.runs.iloc[:0])
        values = runs[name].dropna()
        low, median, high = values.quantile([0.25, 0.5, 0.75])
        rows.append(
            {
                "problem": problem,
                "algorithm": algorithm,
                "runs": len(runs),
                "planned": len(cell.seeds),
                "empty": int((runs.points == 0).sum()),
                "mean": values.mean(),
                "sd": values.std(),
                "median": median,
                "iqr": high - low,
                "published": cell.published.get(name, np.nan),
            }
        )
    return pd.DataFrame(rows)


def compare(evidence: Evidence, name: str) -> pd.DataFrame:
    """`summarise` for an indicator, with each algorithm tested against the baseline on each problem.

    `a12` is the probability that a run of the algorithm beats one of the baseline. All tests of the table are one
    family for Holm's correction.
    """
    table = summarise(evidence, name)
    tests = []
    for algorithm, problem in evidence.cells:
        ours, theirs = evidence.samples.get((algorithm, problem)), evidence.samples.get((evidence.baseline, problem))
        if ours is None or theirs is None or algorithm == evidence.baseline:
            tests.append((np.nan, np.nan))
        else:
            first, second = losses(ours, name), losses(theirs, name)
            tests.append((rank_sum(first, second), vargha_delaney(second, first)))
    p, a12 = np.array(tests).T
    p_holm = holm(p)
    verdict = np.select([np.isnan(p), p_holm > LEVEL, a12 > 0.5], ["", "no difference shown", "better"], "worse")
    return table.assign(p=p, p_holm=p_holm, a12=a12, verdict=verdict)


def cover(evidence: Evidence) -> pd.DataFrame:
    """Mean set coverage in per cent between the baseline and each other algorithm, over runs of the same seed."""
    rows = []
    for (algorithm, problem), runs in evidence.samples.items():
        base = evidence.samples.get((evidence.baseline, problem))
        if base is None or algorithm == evidence.baseline:
            continue
        pairs = base.reset_index().merge(runs.reset_index(), on="seed")[["run_id_x", "run_id_y"]].to_numpy()
        sets, maximise = dict(evidence.results._final_sets(pairs.ravel())), evidence.yardsticks[problem].maximise
        for (first, second), ids in (
            ((evidence.baseline, algorithm), pairs),
            ((algorithm, evidence.baseline), pairs[:, ::-1]),
        ):
            shares = pd.Series([100 * coverage(sets[a], sets[b], maximise=maximise) for a, b in ids], dtype=float)
            published = evidence.cells[first, problem].published.get(f"coverage:{second}", np.nan)
            rows.append((problem, first, second, shares.count(), shares.mean(), shares.std(), published))
    return pd.DataFrame(rows, columns=["problem", "algorithm", "other", "pairs", "mean", "sd", "published"])
