"""Algorithms compared by how well they serve an aspiration."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from moealab.analysis.indicators.normalisation import ranges_of
from moealab.analysis.indicators.r_metrics import RegionalScore, r_metrics
from moealab.analysis.scores import Scores
from moealab.analysis.statistics import holm
from moealab.core.settings import show
from moealab.report.comparisons import BETTER, UNDECIDED, UNLIKE, WORSE, duel, pairs_tested
from moealab.report.evidence import Evidence
from moealab.store.manifest import CellRecord


class Contest(NamedTuple):
    """The algorithms that are compared for one aspiration on one problem."""

    label: str
    problem: str
    aspiration: tuple[float, ...]
    algorithms: list[str]


def aspirations_of(cell: CellRecord) -> list[tuple[float, ...]]:
    """Those that its runs ended with."""
    settings = cell.config["algorithm"]
    given = (settings.get("stages") or [settings])[-1].get("aspiration")
    return [tuple(vector) for vector in np.atleast_2d(given).tolist()] if given else []


def contests(evidence: Evidence) -> Iterator[Contest]:
    """An algorithm that takes no aspiration enters every contest on its problem. One with `nums=false` enters none."""
    for problem in evidence.problems:
        cells = [evidence.cells[key] for key in evidence.samples if key[1] == problem]
        wished = {c.algorithm: aspirations_of(c) for c in cells if c.config["algorithm"].get("nums", True)}
        distinct = list(dict.fromkeys(vector for vectors in wished.values() for vector in vectors))
        for vector in distinct:
            entrants = [algorithm for algorithm, vectors in wished.items() if vector in vectors or not vectors]
            yield Contest(problem if len(distinct) == 1 else f"{problem} at {show(vector)}", problem, vector, entrants)


def regional_scores(evidence: Evidence, contest: Contest) -> pd.DataFrame:
    """R-HV and R-IGD of each run, against the other algorithms' runs of its seed."""
    runs = pd.concat([evidence.samples[algorithm, contest.problem] for algorithm in contest.algorithms])
    sets, against = dict(evidence.sets(runs.index)), evidence.yardsticks[contest.problem]
    scale = np.ones(len(contest.aspiration))
    if evidence.settings.region_scale == "ranges" and against.front is not None:
        scale = ranges_of(against.front)
    options = {"width": evidence.settings.region_width, "scale": scale, "maximise": against.maximise}
    scores: dict[str, RegionalScore] = {}
    for ids in runs.groupby("seed").groups.values():
        found = r_metrics([sets[run] for run in ids], contest.aspiration, against.front, **options)  # type: ignore[arg-type]
        scores.update(zip(ids, found, strict=True))
    table = pd.DataFrame([scores[run] for run in runs.index], runs.index)
    return table.assign(problem=contest.label, algorithm=runs.algorithm, seed=runs.seed)


def as_scores(evidence: Evidence, found: Sequence[Contest], scores: pd.DataFrame, name: str) -> Scores:
    """`r_hv` or `r_igd` from the `regional_scores` of all contests, with each contest as a problem."""
    cells = {(algorithm, one.label): (algorithm, one.problem) for one in found for algorithm in one.algorithms}
    return Scores(
        name,
        name.upper().replace("_", "-"),
        "higher" if name == "r_hv" else "lower",
        scores.assign(value=scores[name], empty=scores[name].isna()),
        {key: len(evidence.cells[cell].seeds) for key, cell in cells.items()},
        emptiness="has an empty set",
        failures={key: evidence.failures[cell] for key, cell in cells.items() if cell in evidence.failures},
        archives={key: evidence.archives[cell] for key, cell in cells.items()},
    )


def standings(scores: Scores) -> pd.DataFrame:
    """Median and IQR of `r_hv` or `r_igd`, each algorithm tested against the one with the best median on its row.

    A run that failed or whose set was emptied ranks last, and the median is NaN if it falls on such a run.
    """
    rows = []
    for problem in scores.problems:
        samples, alike = scores.on(problem), problem not in scores.mixed
        medians = {label: np.median(sample.losses) for label, sample in samples.items()}
        best, second = [*sorted(medians, key=lambda label: medians[label]), ""][:2]
        for label, sample in samples.items():
            kept, defined = sample.losses[np.isfinite(sample.losses)], bool(np.isfinite(medians[label]))
            rows.append(
                {
                    "problem": problem,
                    "algorithm": label,
                    "runs": len(sample.losses) - sample.failed,
                    "emptied": sample.empty,
                    "median": scores.loss(medians[label]) + 0.0 if defined else np.nan,
                    "iqr": np.ptp(np.quantile(kept, [0.25, 0.75])) if len(kept) else np.nan,
                    "best": label == best and defined and alike,
                    "second": len(samples) > 2 and label == second and defined and alike,
                    "p": np.nan if label == best else duel(sample, samples[best], "rank_sum").p,
                    "failed": sample.failed,
                }
            )
    table = pd.DataFrame(rows)
    return table.assign(p_holm=table.groupby("problem").p.transform(holm))


def sides_compared(scores: Scores, sides: Mapping[str, tuple[list[str], list[str]]]) -> tuple[pd.DataFrame, pd.Series]:
    """Two sides of algorithms on each problem: the test of every pair across them, and each problem's verdict.

    The first side is better if one of its algorithms is shown to beat all of the second's, and worse the other way
    round. All pairs are one family for Holm's correction, so picking each side's best is allowed for.
    """
    pairs = [(problem, one, other) for problem, (first, second) in sides.items() for one in first for other in second]
    data = pairs_tested(scores, pairs, "rank_sum")

    def verdict(rows: pd.DataFrame) -> str:
        for word, side in (BETTER, rows.algorithm), (WORSE, rows.other):
            if (rows.verdict == word).groupby(side).all().any():
                return word
        return UNLIKE if (rows.verdict == UNLIKE).any() else UNDECIDED

    return data, pd.Series({problem: verdict(rows) for problem, rows in data.groupby("problem", sort=False)})


def twins(evidence: Evidence, key: str) -> Iterator[dict[object, CellRecord]]:
    """Each pair of cells with runs that differ only in the algorithm's two-valued setting `key`, by its value."""
    alike: dict[str, dict[object, CellRecord]] = {}
    for cell in map(evidence.cells.__getitem__, evidence.samples):
        if key in (settings := cell.config["algorithm"]) and aspirations_of(cell):
            shared = json.dumps([cell.problem, settings | {key: None}], sort_keys=True)
            alike.setdefault(shared, {})[settings[key]] = cell
    return (pair for pair in alike.values() if len(pair) == 2)
