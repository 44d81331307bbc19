"""MOEA/D against MOGLS as Zhang and Li lay it out: Tables II to IV, Figures 1 to 5, and whether their claims hold."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import pandas as pd

from moealab.analysis.statistics import LEVEL
from moealab.core.wording import counted, number
from moealab.report.blocks import Figure, Section, Table, Text
from moealab.report.comparisons import UNLIKE, room_left
from moealab.report.evidence import Evidence
from moealab.report.figures import plots
from moealab.report.figures.set_plots import draw_set
from moealab.report.studies.knapsack import (
    AHEAD,
    BEHIND,
    UNDECIDED,
    UNTESTED,
    Match,
    contest,
    coverage_contest,
    matches,
)
from moealab.report.tables import published_beside, published_note
from . import convergence

TITLE = "MOEA/D against MOGLS"
MARKS = {AHEAD: "+", BEHIND: "−", UNDECIDED: "=", UNTESTED: "", UNLIKE: ""}
NAMES = {"moead": "MOEA/D", "mogls": "MOGLS", "weighted_sum": "weighted sum", "tchebycheff": "Tchebycheff"}
RANK_SUM, SIGN = "Wilcoxon rank-sum test", "sign test"
#: Of the paper's figures, by the number of objectives and by the scalariser.
CURVE_FIGURES, FRONT_FIGURES = {2: 1, 3: 2, 4: 3}, {"weighted_sum": 4, "tchebycheff": 5}


def section(evidence: Evidence) -> Section:
    rivals = matches(evidence, "name", "moead", "mogls", "scalariser")
    scalarisers = matches(evidence, "scalariser", "weighted_sum", "tchebycheff", "name")
    made, claims = Section(TITLE, part="own"), {}
    if rivals:
        claims["MOEA/D has a lower IGD than MOGLS"] = igd = contest(evidence, rivals, "igd")
        claims["MOEA/D covers more of MOGLS than the reverse"] = covered = coverage_contest(evidence, rivals)
        sides = "Scalariser", "MOEA/D", "MOGLS"
        made.blocks.append(_table("igd", "IGD (the paper's Table III)", sides, igd, number, "Lower is better."))
        note = "C(A, B) is the share of B's final set that A's dominates, for runs with the same seed."
        title, pairs = "Set coverage, per cent (Table II)", ("Scalariser", "C(MOEA/D, MOGLS)", "C(MOGLS, MOEA/D)")
        made.blocks.append(_table("coverage", title, pairs, covered, _share, note, SIGN))
    if not (cpu := contest(evidence, rivals, "cpu_seconds")).empty:
        claims["MOEA/D takes less CPU time than MOGLS"] = cpu
        note = "Search and recording, without compiling or scoring."
        note += " The published times are from other hardware." if cpu.first_published.notna().any() else ""
        made.blocks.append(_table("cpu", "CPU seconds per run (Table IV)", sides, cpu, lambda t: number(t, 3), note))
    if scalarisers:
        claims["The weighted sum has a lower IGD than Tchebycheff"] = igd = contest(evidence, scalarisers, "igd")
        sides = "Algorithm", "Weighted sum", "Tchebycheff"
        made.blocks.append(_table("scalarisers", "IGD by scalariser", sides, igd, number, "Lower is better."))
    if not claims:
        made.verdict.append("Nothing is compared: that takes moead and mogls, or both scalarisers, on one problem.")
    made.verdict.extend(_verdict(claim, data) for claim, data in claims.items())
    made.blocks.extend([*_curves(evidence), *_fronts(evidence, rivals)])
    return made


def _share(value: float) -> str:
    return "–" if math.isnan(value) else f"{value:.1f}"


def _verdict(claim: str, data: pd.DataFrame) -> str:
    counts = data.verdict.value_counts()
    if counts.get(UNTESTED) == len(data):
        return f"{claim}: not tested, which takes two runs a side."
    others = {BEHIND: "the opposite in", UNDECIDED: "no difference shown in", UNTESTED: "too few runs in"}
    others[UNLIKE] = "no claim, as one is an archive and the other a population (see algorithm.external), in"
    parts = [f"shown in {counts.get(AHEAD, 0)} of {counted(len(data), 'comparison')}"]
    parts += [f"{text} {counts[key]}" for key, text in others.items() if key in counts]
    if "shift_points" in data and UNDECIDED in counts:
        widest = data.shift_points[data.verdict == UNDECIDED].max()
        room = f" Where no difference is shown, the data still allow one of up to {widest:.0f} points."
    else:
        room = room_left(data) if UNDECIDED in counts else ""
    return f"{claim}: {'; '.join(parts)}.{room}"


def _table(
    name: str,
    title: str,
    headings: tuple[str, str, str],
    data: pd.DataFrame,
    shown: Callable[[float], str],
    note: str,
    test: str = RANK_SUM,
) -> Table:
    published = bool(data.first_published.notna().any() or data.second_published.notna().any())
    fewest, most = data[["first_runs", "second_runs"]].stack().agg(["min", "max"])
    # Where more is varied than the paper does, only the full labels tell the rows apart.
    ambiguous = data.duplicated(["problem", "setting"]).any()

    def side(row: dict[str, Any], which: str) -> list[Text]:
        sd, figure = row[f"{which}_sd"], row[f"{which}_published"]
        asides = [] if math.isnan(sd) else [f"({number(sd, 2)})"]
        asides += [counted(row[f"{which}_runs"], "run")] if row[f"{which}_runs"] < most else []
        text = Text(shown(row[f"{which}_mean"]), "; ".join(asides))
        if which == "first" and MARKS[row["verdict"]]:
            hint = f"p = {row['p']:.2g}, after Holm {row['p_holm']:.2g}; ahead in a share of {row['first_wins']:.2f}"
            text = text._replace(mark=MARKS[row["verdict"]], hint=hint)
        return [text, published_beside(figure, row[f"{which}_mean"] - figure, test == SIGN)][: 1 + published]

    rows = []
    for row in data.to_dict("records"):
        setting = f"{row['first']} against {row['second']}" if ambiguous else NAMES.get(row["setting"], row["setting"])
        rows.append([Text(row["problem"]), Text(setting), *side(row, "first"), *side(row, "second")])
    header = ["Problem", headings[0], *(text for one in headings[1:] for text in [one, "published"][: 1 + published])]
    note = f"Mean (standard deviation) of {'up to ' * int(fewest < most)}{counted(most, 'run')}. {note}"
    note += published_note(test == SIGN) if published else ""
    if tests := data.p.count():
        note += (
            f" Marks: the first column is ahead (+) or behind (−), or no difference is shown (=), by the two-sided "
            f"{test} at {LEVEL:g}, with Holm's correction over {counted(tests, 'test')}."
        )
    return Table(f"knapsack_{name}", title, header, rows, data, note)


def _curves(evidence: Evidence) -> Iterator[Figure]:
    sizes = {problem: len(evidence.records[problem].maximise) for problem in convergence.with_curves(evidence, "igd")}
    for objectives in sorted(set(sizes.values())):
        caption = f"{convergence.caption(evidence, 'igd')} Each evaluation follows one repair."
        caption += f" The paper's Figure {CURVE_FIGURES[objectives]}." if objectives in CURVE_FIGURES else ""
        for suffix, problems in plots.pages([name for name, size in sizes.items() if size == objectives]):
            draw = partial(convergence.curves, evidence, "igd", problems)
            yield Figure(f"knapsack-igd-{objectives}{suffix}", caption, draw, f"IGD with {objectives} objectives")


def _fronts(evidence: Evidence, rivals: list[Match]) -> Iterator[Figure]:
    flat = [match for match in rivals if len(evidence.records[match.problem].maximise) == 2]
    for scalariser in dict.fromkeys(match.setting for match in flat):
        caption = "Each algorithm's set of lowest IGD, and the reference set in grey."
        caption += f" The paper's Figure {FRONT_FIGURES[scalariser]}." if scalariser in FRONT_FIGURES else ""
        for suffix, page in plots.pages([match for match in flat if match.setting == scalariser]):
            title = f"Fronts with the {NAMES.get(scalariser, scalariser)} scalariser"
            yield Figure(f"knapsack-fronts-{scalariser}{suffix}", caption, partial(_overlay, evidence, page), title)


def _overlay(evidence: Evidence, rivals: Sequence[Match]) -> plots.Sheet:
    markers = {cell[0]: marker for match in rivals for cell, marker in ((match.first, "o"), (match.second, "x"))}
    key = {
        name: {"color": pen["color"], "marker": markers[name], "linestyle": "none", "mfc": "none"}
        for name, pen in plots.pens(evidence.algorithms, list(markers)).items()
    }
    sheet, axes = plots.panels([match.problem for match in rivals], key=key)
    for match, panel in zip(rivals, axes, strict=True):
        for cell, front in (match.second, evidence.yardsticks[match.problem].front), (match.first, None):
            ((_, best),) = evidence.sets([evidence.scores("igd").typical(cell, "best")])
            draw_set(panel, best, front, key[cell[0]]["color"], evidence.axis_names(match.problem))
            panel.lines[-1].set(marker=markers[cell[0]], markersize=2.5, markeredgewidth=0.45)
    return sheet
