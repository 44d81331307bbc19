"""The layout of the report's tables, most of which have a row for each problem and a column for each algorithm."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import pandas as pd

from moealab.analysis.scores import Scores
from moealab.analysis.statistics import LEAST_TO_RESAMPLE, LEVEL
from moealab.core.wording import counted, number, p_value
from .blocks import Table, Text
from .comparisons import BETTER, NOT_COMPARABLE, TEST_TITLES, UNDECIDED, WORSE, seeds_needed
from .verdict import undetected_difference_note

MARKS = {BETTER: "+", WORSE: "−", UNDECIDED: "=", NOT_COMPARABLE: "", "": ""}
SUMMARIES = {"mean": ("sd", "Mean (standard deviation)"), "median": ("iqr", "Median (interquartile range)")}
#: With more columns than this, published values stand under the measured ones and not beside them.
MOST_BESIDE = 3
#: A table is transposed if it has more columns than this, and more columns than rows.
MOST_COLUMNS = 8
MOST_DIGITS = 7


class Grid(NamedTuple):
    header: list[str]
    rows: list[list[Text]]
    footer: list[list[Text]]
    note: str  # explains the published values


def grid(
    data: pd.DataFrame,
    across: str,
    cell: Callable[[Any], Text],
    totals: Mapping[str, str] | None = None,
    in_points: bool = False,
) -> Grid:
    """Lay `data` out with a row for each problem and a column for each value of `across`, and add published values.

    `cell` formats one row of `data`. `totals` has the counts of the marks for some of the columns.
    """
    found = {(row.problem, getattr(row, across)): row for row in data.itertuples()}
    down, along, corner = list(data.problem.unique()), list(data[across].unique()), "Problem"
    if transposed := len(along) > max(MOST_COLUMNS, len(down)):
        down, along, corner, found = along, down, across.title(), {key[::-1]: row for key, row in found.items()}
    known = {
        key: published_beside(row.published, row.difference, in_points)
        for key, row in found.items()
        if not math.isnan(row.published)
    }
    beside = {heading for _, heading in known} if len(along) <= MOST_BESIDE else set()

    def line(first: Text, texts: Mapping[str, Text], asides: Mapping[str, Text]) -> list[Text]:
        parts = ([texts.get(name, Text("")), asides.get(name, Text(""))][: 1 + (name in beside)] for name in along)
        return [first, *(text for part in parts for text in part)]

    header = line(Text(corner), {name: Text(name) for name in along}, dict.fromkeys(along, Text("published")))
    rows = []
    for name in down:
        theirs = {heading: known[name, heading] for heading in along if (name, heading) in known}
        rows.append(line(Text(name), {key: cell(found[name, key]) for key in along if (name, key) in found}, theirs))
        if totals and transposed:
            rows[-1].append(Text(totals.get(name, "")))
        if theirs and not beside:
            rows.append(line(Text("published", grey=True), theirs, {}) + [Text("")] * bool(totals and transposed))
    sums = Text("+ / − / =")
    footer = [line(sums, {name: Text(text) for name, text in totals.items()}, {})] if totals and not transposed else []
    headings = [text.main for text in header] + [sums.main] * bool(totals and transposed)
    return Grid(headings, rows, footer, published_note(in_points) if known else "")


def published_beside(figure: float, difference: float, in_points: bool = False) -> Text:
    """A published value, and how far the measured one is from it: as a share of it, or in percentage points."""
    if math.isnan(figure):
        return Text("")
    share = difference / abs(figure) if figure else math.nan
    digits = 0 if abs(share) >= 0.1 else 1 if abs(share) >= 0.001 else 2
    text = f"({difference:+z.1f})" if in_points else f"({share:+z.{digits}%})"
    return Text(f"{figure:.7g}", "" if "nan" in text else text.replace("-", "−"), grey=True)


def published_note(in_points: bool = False) -> str:
    return f" A published value is followed by our difference from it{', in percentage points' * in_points}."


def digits_for(data: pd.DataFrame, summary: str) -> dict[str, int]:
    """For each problem, enough significant digits to tell the best from the second best, and at least four."""

    def enough(values: pd.Series) -> int:
        tries = range(4, MOST_DIGITS + 1)
        return next((n for n in tries if values.map(lambda v, n=n: number(v, n)).nunique() == values.nunique()), 4)

    return {name: enough(rows.nsmallest(3, "place")[summary].dropna()) for name, rows in data.groupby("problem")}


def tooltip(row: Any) -> str:
    """The result of a cell's test, which the page shows when the reader points at the cell."""
    if math.isnan(row.p):
        return ""
    return f"p = {row.p:.2g}, after Holm {row.p_holm:.2g}; A12 = {row.a12:.2f}; difference {_shift(row)}"


def _shift(row: Any) -> str:
    ends = row.shift_low, row.shift_high
    return " to ".join(dict.fromkeys(number(end, 2) if math.isfinite(end) else "unbounded" for end in ends))


def run_remarks(row: Any, emptiness: str) -> str:
    """A cell's remark on its runs that are missing, failed or have no value."""
    remarks = [f"{row.runs} of {row.planned} runs"] if 0 < row.runs < row.planned else []
    remarks += ["no runs"] if row.runs + row.failed == 0 else []
    remarks += [f"{row.failed} failed"] if row.failed else []
    remarks += [f"{row.empty} of {row.runs} {emptiness}"] if row.empty else []
    return "; ".join(remarks)


def summary_cell(scores: Scores, data: pd.DataFrame, summary: str) -> Callable[[Any], Text]:
    """The function that formats a row of `compare` as a table's cell."""
    spread, digits = SUMMARIES[summary][0], digits_for(data, summary)
    ranks = {name: sorted(rows.dropna().unique()) for name, rows in data.groupby("problem").place}

    def cell(row: Any) -> Text:
        remark = run_remarks(row, scores.emptiness)
        if row.runs == 0:
            return Text("–", mark=MARKS[row.verdict], remark=remark)
        steps, value, deviation = ranks[row.problem], getattr(row, summary), getattr(row, spread)
        # The last place is never marked, nor is any on a problem that mixes archives and populations.
        marked = row.place in steps[:-1] and not math.isnan(value) and row.problem not in scores.mixed
        step = steps.index(row.place) if marked else None
        aside = "" if math.isnan(deviation + value) else f"({number(deviation, 2)})"
        text = Text(number(value, digits[row.problem]), aside, MARKS[row.verdict], step == 0, tooltip(row), step == 1)
        return text._replace(remark=remark or ("not defined" if math.isnan(row.place) else ""))

    return cell


def indicator_table(scores: Scores, data: pd.DataFrame, baseline: str, summary: str, test: str) -> Table:
    """An indicator's table, from the result of `compare`."""
    tested = data[data.p.notna()].groupby("algorithm").verdict
    totals = {name: " / ".join(str((own == v).sum()) for v in (BETTER, WORSE, UNDECIDED)) for name, own in tested}
    header, rows, footer, published = grid(data, "algorithm", summary_cell(scores, data, summary), totals=totals)
    note = f"{SUMMARIES[summary][1]}; {scores.better} is better.{marks_note(data, baseline, test)}{published}"
    ahead = data.place < data.problem.map(data[data.algorithm == baseline].set_index("problem").place)
    if (ahead & (data.verdict == WORSE) | ~ahead & (data.verdict == BETTER)).any():
        note += f" The test does not simply compare the {summary}s, so a mark can disagree with their order."
    note += " A failed run is left out of the means, and ranks last in the tests." * bool(data.failed.any())
    return Table(scores.name, scores.title, header, rows, data, note, footer)


def marks_note(data: pd.DataFrame, baseline: str, test: str) -> str:
    """The note that explains a table's marks, or why it has none."""
    unlike = " An unbounded archive is not tested against a population." * bool((data.verdict == NOT_COMPARABLE).any())
    if not (tests := data.p.count()):
        if unlike:
            return unlike
        by_ranks = test in ("rank_sum", "signed_rank")
        needs = "two runs each" if by_ranks else "two different values each and a value for every run"
        return f" Nothing is tested: a test needs {baseline} and another algorithm, with {needs} on a problem."
    note = (
        f" Marks: better (+) or worse (−) than {baseline}, or no difference shown (=), by the two-sided "
        f"{TEST_TITLES[test]} at {LEVEL:g}"
    )
    note += f", with Holm's correction over this table's {counted(tests, 'test')}." if tests > 1 else "."
    if needed := seeds_needed(data, test):
        note += f" There are too few seeds for any difference to be significant. Run at least {needed} seeds."
    return note + undetected_difference_note(data) + unlike


def detail_table(scores: Scores, data: pd.DataFrame, baseline: str, summary: str) -> Table:
    """The result of `compare` with a row for each cell, which shows its confidence interval and its test."""
    cell, digits, rows = summary_cell(scores, data, summary), digits_for(data, summary), []
    header = ["Problem", "Algorithm", "Runs", f"{summary.title()} {scores.noun}", "95% interval"]
    header += ["p", "After Holm", "A12", "Difference"] if data.p.notna().any() else []
    for row in data.itertuples():
        low, high = (number(getattr(row, f"{summary}_{end}"), digits[row.problem]) for end in ("low", "high"))
        texts = [row.problem, row.algorithm, str(row.runs), "", "–" if low == high == "–" else f"{low} to {high}"]
        texts += [""] * 4 if math.isnan(row.p) else [p_value(row.p), p_value(row.p_holm), f"{row.a12:.2f}", _shift(row)]
        rows.append([*map(Text, texts[:3]), cell(row), *map(Text, texts[4 : len(header)])])
    note = (
        f"{SUMMARIES[summary][1]}; {scores.better} is better. The interval of the {summary} is a percentile bootstrap "
        f"interval, and needs at least {LEAST_TO_RESAMPLE} runs."
    )
    if data.p.notna().any():
        note += (
            f" Tests are against {baseline}; A12 is the probability that a run of the algorithm beats a run of "
            f"{baseline}. The differences from it are given as simultaneous 95% confidence intervals."
        )
    return Table("details", f"{scores.title} in detail", header, rows, data, note, by_problem=True)
