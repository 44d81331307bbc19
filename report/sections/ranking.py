"""Mean and variance with the best two marked, beside a paper's table, and the ranks over all problems."""

import math
from typing import Any

import pandas as pd

from moealab.analysis.indicators.registry import INDICATORS
from moealab.analysis.statistics import LEVEL
from moealab.core.wording import counted, number
from moealab.report.blocks import Notes, Section, Table, Text
from moealab.report.comparisons import places, room_left
from moealab.report.evidence import Evidence
from moealab.report.studies.ranking import TOLERANCE, agreement, standings
from moealab.report.tables import hint, run_remarks


def section(evidence: Evidence) -> Section:
    data = standings(evidence)
    made = Section("Means and variances", [_ranks(evidence, data), _means(evidence, data)], part="own")
    compared, short = data[data.shortfall.notna()], data[data.shortfall > TOLERANCE]
    if len(compared):
        found, shuffled = agreement(compared, evidence.primary)
        made.verdict.append(
            f"{found.no_worse:.0f} of {counted(len(compared), 'mean')} with a published figure are no more than "
            f"{TOLERANCE:.0%} worse than it, and {found.near:.0f} are within {TOLERANCE:.0%} either way. The best "
            f"algorithm is the paper's on {found.same_best:.0f} of {counted(compared.problem.nunique(), 'problem')}. "
            f"With our labels shuffled, these counts would be about {shuffled.no_worse:.0f}, {shuffled.near:.0f} and "
            f"{shuffled.same_best:.0f}: only what lies above those is evidence of agreement."
        )
    if len(short):
        items = [
            f"{row.algorithm} on {row.problem}: {number(row.mean, 5)} against {row.published:g}, "
            f"{row.shortfall:.1%} worse; the median run has {number(row.median, 5)}."
            for row in short.itertuples()
        ]
        made.blocks.append(Notes(f"More than {TOLERANCE:.0%} worse than published:", items))
    return made


def _ranks(evidence: Evidence, data: pd.DataFrame) -> Table:
    table = places(data[~data.problem.isin(evidence.scores(evidence.primary).mixed)])
    groups = data.groupby("algorithm", sort=False)
    columns = {
        "mean_rank": table.mean(),
        "best": groups.place.agg(lambda place: (place == 1).sum()),
        **{
            name: groups.mark.agg(lambda marks, mark=mark: (marks == mark).sum())
            for name, mark in (("baseline_better", "+"), ("no_difference", "≈"), ("baseline_worse", "−"))
        },
        "reaches_best_published": groups.reaches.sum(),
    }
    summary = pd.DataFrame(columns).sort_values("mean_rank", kind="stable").rename_axis("algorithm").reset_index()
    header = ["Algorithm", "Mean rank", "Best on", "+ / ≈ / −", "Reaches the best published"]
    rows = [
        [
            Text(row.algorithm),
            Text(number(row.mean_rank, 3), best=row.mean_rank == summary.mean_rank.min()),
            Text(str(row.best)),
            Text(
                ""
                if row.algorithm == evidence.baseline
                else f"{row.baseline_better} / {row.no_difference} / {row.baseline_worse}"
            ),
            Text(str(row.reaches_best_published)),
        ]
        for row in summary.itertuples()
    ]
    note = (
        f"Ranks of the mean {evidence.scores(evidence.primary).noun} on {counted(len(table), 'problem')}; "
        f"1 is best. The counts are of problems: + is one on which {evidence.baseline} is the better."
    )
    width = len(header) - data.published.isna().all()
    return Table("ranks", "Ranks over all problems", header[:width], [row[:width] for row in rows], summary, note)


def _means(evidence: Evidence, data: pd.DataFrame) -> Table:
    found, rows = {(row.problem, row.algorithm): row for row in data.itertuples()}, []
    for problem in evidence.problems:
        cells = [found.get((problem, algorithm)) for algorithm in evidence.algorithms]
        rows.append([Text(problem), *(Text("") if row is None else _ours(row) for row in cells)])
        if any(row is not None and not math.isnan(row.published) for row in cells):
            rows.append([Text("published", quiet=True), *(Text("") if row is None else _theirs(row) for row in cells)])
    indicator = INDICATORS[evidence.primary]
    note = (
        f"Mean (variance); {indicator.better} is better. Marks, the other way round from the overview's: "
        f"{evidence.baseline} is better (+) or worse (−) than this algorithm, or no difference is shown (≈), by the "
        f"two-sided Wilcoxon rank-sum test at {LEVEL:g}. A mark in brackets does not survive Holm's correction over "
        f"the table's {counted(int(data.p.count()), 'test')}. The test compares ranks, so a few poor runs can "
        f"put a mean on the other side of its mark.{room_left(data)}"
    )
    return Table("means", indicator.title, ["Problem", *evidence.algorithms], rows, data, note)


def _ours(row: Any) -> Text:
    remark = run_remarks(row, "found no feasible point")
    if row.runs == 0:
        return Text("–", remark=remark)
    variance = "" if math.isnan(row.variance) else f"({number(row.variance, 2)})"
    mark = f"[{row.mark}]" if row.p <= LEVEL < row.p_holm else row.mark
    return Text(number(row.mean, 6), variance, mark, row.place == 1, hint(row), row.place == 2, remark=remark)


def _theirs(row: Any) -> Text:
    if math.isnan(row.published):
        return Text("")
    variance = "" if math.isnan(row.published_variance) else f"({number(row.published_variance, 2)})"
    first, second = row.published_place == 1, row.published_place == 2
    return Text(f"{row.published:.7g}", variance, row.published_mark, first, second=second, quiet=True)
