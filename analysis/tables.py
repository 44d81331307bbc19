"""Comparisons laid out as tables: a row for each problem and a column for each algorithm."""

import math
from collections.abc import Callable
from typing import Any

import pandas as pd

from .blocks import Table, Text, number
from .comparisons import compare, cover, summarise
from .evidence import Evidence
from .indicators import INDICATORS
from .statistics import LEVEL, least_rank_sum_p

MARKS = {"better": "+", "worse": "−", "no difference shown": "=", "": ""}


def indicator_table(evidence: Evidence, name: str) -> Table:
    """An indicator's mean and deviation, with the tests against the baseline."""
    data, indicator = compare(evidence, name), INDICATORS[name]
    # A mean over only the runs that found something does not compete with one over all.
    loss = indicator.loss(data["mean"].where(data["empty"] == 0))
    best = loss == loss.groupby(data.problem).transform("min")
    best &= data["mean"].groupby(data.problem).transform("nunique") > 1

    def cell(row: Any) -> Text:
        hint = "" if math.isnan(row.p) else f"p = {row.p:.2g}, after Holm {row.p_holm:.2g}; A12 = {row.a12:.2f}"
        return _sample(row)._replace(mark=MARKS[row.verdict], best=bool(best[row.Index]), hint=hint)

    note = f"Mean (standard deviation); {indicator.better} is better."
    note += " The best mean is in bold." if best.any() else ""
    return Table(
        name, indicator.title, *grid(data, "algorithm", cell), data, note + _test_note(evidence, data), "Algorithm"
    )


def cpu_table(evidence: Evidence) -> Table:
    """CPU time per run."""
    data = summarise(evidence, "cpu_seconds").drop(columns=["sd", "median", "iqr", "empty"])
    note = "The mean time of search and recording, without compiling or scoring."
    note += " The published times are from other hardware." if data.published.notna().any() else ""
    laid_out = grid(data, "algorithm", lambda row: Text(number(row.mean, 3)))
    return Table("cpu_seconds", "CPU seconds per run", *laid_out, data, note)


def coverage_table(evidence: Evidence) -> Table | None:
    """Set coverage both ways between the baseline and each other algorithm, if there is another."""
    data = cover(evidence)
    if data.empty:
        return None
    headed = data.assign(pair="C(" + data.algorithm + ", " + data.other + ")")
    laid_out = grid(headed, "pair", lambda row: Text("–" if math.isnan(row.mean) else f"{row.mean:.1f}"))
    note = "C(A, B) is the share of B's final set that A's dominates, as the mean over runs with the same seed."
    return Table("coverage", "Set coverage, per cent", *laid_out, data, note)


def _sample(row: Any) -> Text:
    if row.runs == 0:
        return Text("–", "no runs")
    asides = [] if math.isnan(row.sd) else [f"({number(row.sd, 2)})"]
    if row.runs < row.planned:
        asides.append(f"{row.runs} of {row.planned} runs")
    if row.empty:
        asides.append(f"{row.empty} of {row.runs} found no feasible point")
    return Text(number(row.mean), "; ".join(asides))


def grid(data: pd.DataFrame, across: str, cell: Callable[[Any], Text]) -> tuple[list[str], list[list[Text]]]:
    """The header and rows. A column that has published figures is followed by a column of them."""
    found = {(row.problem, getattr(row, across)): row for row in data.itertuples()}
    header, rows = ["Problem"], {problem: [Text(problem)] for problem in data.problem}
    for heading, column in data.groupby(across, sort=False):
        has_published = column.published.notna().any()
        header += [heading, "published"] if has_published else [heading]
        for problem, texts in rows.items():
            row = found.get((problem, heading))
            texts.append(Text("") if row is None else cell(row))
            if has_published:
                texts.append(Text("", "" if row is None or math.isnan(row.published) else f"{row.published:g}"))
    return header, list(rows.values())


def _test_note(evidence: Evidence, data: pd.DataFrame) -> str:
    tested = data[data.p.notna()]
    if tested.empty:
        return " Nothing is tested: that takes two algorithms with two runs each on a problem."
    note = (
        f" Marks: better (+) or worse (−) than {evidence.baseline}, or no difference shown (=), by the two-sided "
        f"Wilcoxon rank-sum test at {LEVEL:g}"
    )
    note += f", with Holm's correction over this table's {len(tested)} tests." if len(tested) > 1 else "."
    sizes = data[data.algorithm == evidence.baseline].set_index("problem").runs
    least = min(least_rank_sum_p(int(row.runs), int(sizes[row.problem])) for row in tested.itertuples())
    if least * len(tested) > LEVEL and (tested.p_holm > LEVEL).all():
        note += " With so few seeds no difference could be significant."
    return note
