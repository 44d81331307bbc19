"""R-HV and R-IGD, for studies in which algorithms are given an aspiration."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .. import plots
from ..blocks import Figure, Section, Table, Text, counted, number
from ..evidence import Evidence
from ..indicators import MOST_EXACT_OBJECTIVES
from ..preference import Contest, aspirations_of, contests, regional_scores, standings, twins
from ..statistics import LEVEL, rank_sum
from ..tables import grid

MOST_FIGURES = 12


def section(evidence: Evidence) -> Section:
    made, found = Section("Near the aspiration"), list(contests(evidence))
    if not found:
        return made
    scores = pd.concat([regional_scores(evidence, contest) for contest in found])
    made.blocks.extend(_table(evidence, found, scores, name) for name in ("r_hv", "r_igd"))
    made.blocks.extend(_cost(evidence))
    made.verdict.extend([*_nums_against_the_rest(evidence, found, scores), *_forms(evidence, found, scores)])
    shown = np.unique(np.linspace(0, len(found) - 1, min(len(found), MOST_FIGURES)).round().astype(int))
    if len(shown) < len(found):
        made.blocks.append(f"The figures show {len(shown)} of the {len(found)} rows, evenly spaced through the table.")
    made.blocks.extend(figure for place in shown for figure in _figures(evidence, found[place], scores, place + 1))
    return made


def _table(evidence: Evidence, found: Sequence[Contest], scores: pd.DataFrame, name: str) -> Table:
    data, problems = standings(scores, name), {contest.label: contest.problem for contest in found}
    cells = [evidence.cells[row.algorithm, problems[row.problem]] for row in data.itertuples()]
    data["published"] = [cell.published.get(name, np.nan) for cell in cells]

    def cell(row: Any) -> Text:
        if math.isnan(row.median):
            return Text("–")
        aside = f"({number(row.iqr, 2)})" + (f"; {row.emptied} of {row.runs} emptied" if row.emptied else "")
        hint = "" if math.isnan(row.p) else f"p = {row.p:.2g}, after Holm {row.p_holm:.2g}"
        return Text(number(row.median, 5), aside, "†" if row.p_holm <= LEVEL else "", row.best, hint)

    scale = "the objectives' own units" if evidence.settings.region_scale == "units" else "units of the front's ranges"
    note = (
        f"Median (interquartile range); {'higher' if name == 'r_hv' else 'lower'} is better, and the best is in bold. "
        f"† is worse than the best by the two-sided Wilcoxon rank-sum test at {LEVEL:g}, with Holm's correction over "
        "the row. A set that the other algorithms' sets of its seed dominate entirely is emptied and ranks last; a "
        f"dash means that most were. In {scale}, the region is {evidence.settings.region_width:g} wide and the "
        "worst point lies 2 beyond the aspiration."
    )
    if name == "r_igd":
        note += " The reference front has few points in the region when there are many objectives."
    elif any(len(contest.aspiration) > MOST_EXACT_OBJECTIVES for contest in found):
        note += f" With more than {MOST_EXACT_OBJECTIVES} objectives the volume is moocore's estimate."
    title = name.upper().replace("_", "-")
    return Table(name, title, *grid(data, "algorithm", cell), data, note, "Algorithm", dense=True)


def _sample(scores: pd.DataFrame, contest: Contest, algorithm: str) -> np.ndarray:
    return scores.r_hv[(scores.problem == contest.label) & (scores.algorithm == algorithm)].fillna(-np.inf).to_numpy()


def _tally(duels: Sequence[tuple[np.ndarray, np.ndarray]]) -> str:
    """How the first of each two samples of R-HV fared."""
    counts = Counter(
        np.sign(np.median(ours) - np.median(theirs)) if rank_sum(ours, theirs) <= LEVEL else 0 for ours, theirs in duels
    )
    return (
        f"better in {counts[1]} of {counted(len(duels), 'comparison')} and worse in {counts[-1]} (R-HV, rank-sum test "
        f"at {LEVEL:g} without correction)"
    )


def _nums_against_the_rest(evidence: Evidence, found: Sequence[Contest], scores: pd.DataFrame) -> list[str]:
    duels = []
    for contest in found:
        sides: dict[bool, list[np.ndarray]] = {True: [], False: []}
        for algorithm in contest.algorithms:
            cell = evidence.cells[algorithm, contest.problem]
            uses_nums = "nums" in cell.config["algorithm"] and bool(aspirations_of(cell))
            sides[uses_nums].append(_sample(scores, contest, algorithm))
        if all(sides.values()):
            duels.append((max(sides[True], key=np.median), max(sides[False], key=np.median)))
    return [f"Row by row, the best algorithm with NUMS against the best without is {_tally(duels)}."] if duels else []


def _forms(evidence: Evidence, found: Sequence[Contest], scores: pd.DataFrame) -> list[str]:
    duels = [
        (_sample(scores, contest, pair["ideal"].algorithm), _sample(scores, contest, pair["aspiration"].algorithm))
        for pair in twins(evidence, "subproblem")
        for contest in found
        if contest.problem == pair["ideal"].problem and pair["ideal"].algorithm in contest.algorithms
    ]
    lead = "Against measuring subproblems from the aspiration, measuring them from the ideal point is"
    return [f"{lead} {_tally(duels)}."] if duels else []


def _cost(evidence: Evidence) -> list[Table]:
    rows = []
    for pair in twins(evidence, "nums"):
        times = [evidence.samples[pair[key].algorithm, pair[key].problem].cpu_seconds.mean() for key in (True, False)]
        objectives = pair[True].config["problem"]["objectives"]
        rows.append((pair[True].algorithm, objectives, pair[True].problem, *times))
    if not rows:
        return []
    data = pd.DataFrame(rows, columns=["algorithm", "objectives", "problem", "with_nums", "without"])
    means = data.groupby(["algorithm", "objectives"], sort=False)[["with_nums", "without"]].mean().reset_index()
    texts = [
        [Text(text) for text in (name, str(m), number(biased, 3), number(even, 3), f"{biased / even - 1:+.0%}")]
        for name, m, biased, even in means.itertuples(index=False)
    ]
    header = ["Algorithm", "Objectives", "With NUMS", "Without", "Change"]
    note = "The mean over runs and problems. The mapping is done once; the rest of a change is that the search differs."
    return [Table("nums_cost", "CPU seconds per run, with and without NUMS", header, texts, data, note)]


def _figures(evidence: Evidence, contest: Contest, scores: pd.DataFrame, place: int) -> list[Figure]:
    against, figures = evidence.yardsticks[contest.problem], []
    caption = (
        f"{contest.label}: the final set of the run with the {evidence.settings.front} R-HV, over the reference front "
        "in grey. The aspiration is in black."
    )
    for suffix, algorithms in plots.pages(contest.algorithms):
        drawing, axes = plots.panels(algorithms, [len(contest.aspiration) == 3] * len(algorithms))
        for algorithm, panel in zip(algorithms, axes, strict=True):
            runs = scores[(scores.problem == contest.label) & (scores.algorithm == algorithm)]
            ranked = runs.sort_values("r_hv", ascending=False, kind="stable").index
            F = evidence.results.front(ranked[0 if evidence.settings.front == "best" else (len(ranked) - 1) // 2])
            plots.draw_set(panel, F, against.front, plots.pen(evidence.algorithms.index(algorithm))["color"])
            plots.draw_aspirations(panel, np.array([contest.aspiration]))
        figures.append(Figure(f"preference-{place}{suffix}", caption, drawing))
    return figures
