"""R-HV and R-IGD, for studies in which algorithms are given an aspiration."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from moealab.analysis.indicators.hypervolume import ESTIMATE, MOST_EXACT_OBJECTIVES
from moealab.analysis.scores import Scores
from moealab.analysis.statistics import LEVEL
from moealab.core.settings import show
from moealab.core.wording import counted, number, p_value
from moealab.report.blocks import Figure, Remark, Section, Table, Text
from moealab.report.comparisons import BETTER, UNDECIDED, WORSE, pairs_tested, room_left
from moealab.report.evidence import Evidence
from moealab.report.figures import plots
from moealab.report.figures.score_plots import box_figures
from moealab.report.figures.set_plots import Shown, sets_caption, sets_figure
from moealab.report.studies.preference import (
    Contest,
    as_scores,
    aspirations_of,
    contests,
    regional_scores,
    sides_compared,
    standings,
    twins,
)
from moealab.report.tables import grid
from moealab.report.verdict import answer
from .friedman import rank_blocks


def section(evidence: Evidence) -> Section:
    found = list(contests(evidence))
    made = Section("Near the aspiration", decides=bool(found))
    if not found:
        return made
    scores = pd.concat([regional_scores(evidence, contest) for contest in found])
    volumes, distances = (as_scores(evidence, found, scores, name) for name in ("r_hv", "r_igd"))
    sentences, headlines = answer(volumes, "median", evidence.settings.test)
    tally, pairs = _nums_against_the_rest(evidence, found, volumes)
    made.verdict.extend([*sentences, *tally, *_forms(evidence, found, volumes)])
    made.blocks.append(_table(evidence, found, volumes))
    made.blocks.extend([*rank_blocks(evidence, volumes, "median", "r_hv_"), _table(evidence, found, distances), *pairs])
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


def _table(evidence: Evidence, found: Sequence[Contest], scores: Scores) -> Table:
    name, data, problems = scores.name, standings(scores), {contest.label: contest.problem for contest in found}
    data["published"] = [evidence.published((row.algorithm, problems[row.problem]), name) for row in data.itertuples()]
    data["difference"] = data["median"] - data.published

    def cell(row: Any) -> Text:
        if math.isnan(row.median):
            return Text("–")
        hint = "" if math.isnan(row.p) else f"p = {row.p:.2g}, after Holm {row.p_holm:.2g}"
        text = Text(number(row.median, 5), f"({number(row.iqr, 2)})", "†" * (row.p_holm <= LEVEL), row.best, hint)
        remarks = [f"{row.emptied} of {row.runs} emptied"] if row.emptied else []
        remarks += [f"{row.failed} failed"] if row.failed else []
        return text._replace(second=row.second, remark="; ".join(remarks))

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
        note += f" With more than {MOST_EXACT_OBJECTIVES} objectives the volume is {ESTIMATE}."
    header, rows, _, published = grid(data, "algorithm", cell)
    return Table(name, scores.title, header, rows, data, note + published, folded=name == "r_igd")


def _tally(verdicts: pd.Series, tests: pd.DataFrame) -> str:
    """How the first of two sides fared."""
    counts, corrected = verdicts.value_counts(), counted(tests.attrs["family"], "test")
    return (
        f"better in {counts.get(BETTER, 0)} of {counted(len(verdicts), 'comparison')} and worse in "
        f"{counts.get(WORSE, 0)} (R-HV, rank-sum test at {LEVEL:g} with Holm's correction over {corrected})."
    )


def _nums_against_the_rest(
    evidence: Evidence, found: Sequence[Contest], volumes: Scores
) -> tuple[list[str], list[Table]]:
    sides = {}
    for contest in found:
        cells = [evidence.cells[algorithm, contest.problem] for algorithm in contest.algorithms]
        biased = [cell.algorithm for cell in cells if "nums" in cell.config["algorithm"] and aspirations_of(cell)]
        if 0 < len(biased) < len(cells):
            sides[contest.label] = biased, [name for name in contest.algorithms if name not in biased]
    if not sides:
        return [], []
    data, verdicts = sides_compared(volumes, sides)
    data["side"] = data.problem.map(verdicts)
    rows = [
        [*map(Text, (row.problem, row.algorithm, row.other, p_value(row.p), p_value(row.p_holm), row.verdict))]
        for row in data.itertuples()
    ]
    header = ["Problem", "With NUMS", "Without", "p", "After Holm", "The first is"]
    note = f"The rank-sum test of R-HV, with Holm's correction over all {counted(data.attrs['family'], 'test')}."
    table = Table("nums_pairs", "With NUMS against without, pair by pair", header, rows, data, note, folded=True)
    lead = "Row by row, the best algorithm with NUMS against all without is"
    return [f"{lead} {_tally(verdicts, data)}{room_left(data[data.side == UNDECIDED])}"], [table]


def _forms(evidence: Evidence, found: Sequence[Contest], volumes: Scores) -> list[str]:
    pairs = [
        (contest.label, pair["ideal"].algorithm, pair["aspiration"].algorithm)
        for pair in twins(evidence, "subproblem")
        for contest in found
        if contest.problem == pair["ideal"].problem and pair["ideal"].algorithm in contest.algorithms
    ]
    if not pairs:
        return []
    data = pairs_tested(volumes, pairs, "rank_sum")
    lead = "Against measuring subproblems from the aspiration, measuring them from the ideal point is"
    return [f"{lead} {_tally(data.verdict, data)}{room_left(data)}"]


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
