"""R-HV and R-IGD, for studies in which algorithms are given an aspiration."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...problems.settings import show
from .. import plots
from ..answer import answer
from ..blocks import Figure, Remark, Section, Table, Text, counted, number
from ..evidence import Evidence
from ..volumes import MOST_EXACT_OBJECTIVES
from ..preference import Contest, aspirations_of, contests, regional_scores, standings, twins
from ..score_plots import box_figures
from ..scores import Scores
from ..set_plots import Shown, sets_caption, sets_figure
from ..statistics import LEVEL, rank_sum
from ..tables import grid
from .friedman import rank_blocks


def section(evidence: Evidence) -> Section:
    found = list(contests(evidence))
    made = Section("Near the aspiration", decides=bool(found))
    if not found:
        return made
    scores = pd.concat([regional_scores(evidence, contest) for contest in found])
    volumes = _volumes(evidence, found, scores)
    sentences, headlines = answer(volumes, "median", evidence.settings.test)
    made.verdict.extend(
        [*sentences, *_nums_against_the_rest(evidence, found, scores), *_forms(evidence, found, scores)]
    )
    made.blocks.append(_table(evidence, found, scores, "r_hv"))
    made.blocks.extend([*rank_blocks(evidence, volumes, "median", "r_hv_"), _table(evidence, found, scores, "r_igd")])
    made.blocks.extend(_cost(evidence))
    for place, contest in enumerate(found, start=1):
        alone = contest.label == contest.problem
        text = headlines[contest.label] if alone else f"{contest.label}: {headlines[contest.label]}"
        made.blocks.append(Remark(contest.problem, text, headline=alone))
        if contest.problem in evidence.drawn:
            made.blocks.extend(_figures(evidence, contest, volumes, place))
    homes = {contest.label: contest.problem for contest in found if contest.problem in evidence.drawn}
    made.blocks.extend(box_figures(evidence, volumes, "r_hv_boxes", homes))
    return made


def _volumes(evidence: Evidence, found: Sequence[Contest], scores: pd.DataFrame) -> Scores:
    """R-HV, with each contest as a problem."""
    planned = {
        (name, one.label): len(evidence.cells[name, one.problem].seeds) for one in found for name in one.algorithms
    }
    runs = scores.assign(value=scores.r_hv, empty=scores.r_hv.isna())
    return Scores("r_hv", "R-HV", "higher", runs, planned, emptiness="has an empty set")


def _table(evidence: Evidence, found: Sequence[Contest], scores: pd.DataFrame, name: str) -> Table:
    data, problems = standings(scores, name), {contest.label: contest.problem for contest in found}
    data["published"] = [evidence.published((row.algorithm, problems[row.problem]), name) for row in data.itertuples()]
    data["difference"] = data["median"] - data.published

    def cell(row: Any) -> Text:
        if math.isnan(row.median):
            return Text("–")
        hint = "" if math.isnan(row.p) else f"p = {row.p:.2g}, after Holm {row.p_holm:.2g}"
        text = Text(number(row.median, 5), f"({number(row.iqr, 2)})", "†" * (row.p_holm <= LEVEL), row.best, hint)
        return text._replace(second=row.second, remark=f"{row.emptied} of {row.runs} emptied" if row.emptied else "")

    scale = "the objectives' own units" if evidence.settings.region_scale == "units" else "units of the front's ranges"
    note = (
        f"Median (interquartile range); {'higher' if name == 'r_hv' else 'lower'} is better. "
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
    header, rows, _, published = grid(data, "algorithm", cell)
    return Table(name, title, header, rows, data, note + published, folded=name == "r_igd")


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
    for pair in () if evidence.facts.cut.any() else twins(evidence, "nums"):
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
    return [Table("nums_cost", "CPU seconds per run, with and without NUMS", header, texts, data, note, folded=True)]


def _figures(evidence: Evidence, contest: Contest, volumes: Scores, place: int) -> Iterator[Figure]:
    which, wish = evidence.settings.front, np.array([contest.aspiration])
    caption = (
        f"The set of the run with the {which} R-HV, {sets_caption(evidence, [contest.problem])}. The aspiration, "
        f"{show(contest.aspiration)}, is in black."
    )
    for suffix, algorithms in plots.pages(contest.algorithms):
        shown = [
            Shown(name, (name, contest.problem), volumes.typical((name, contest.label), which), wish)
            for name in algorithms
        ]
        draw = partial(sets_figure, evidence, shown)
        yield Figure(f"preference-{place}{suffix}", caption, draw, "Fronts", [contest.problem] * len(shown))
