"""MOEA/D against MOGLS, and the weighted sum against Tchebycheff: the comparisons of Zhang and Li's section IV."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from moealab.analysis.scores import Cell
from moealab.analysis.statistics import LEVEL, holm, sign_test
from moealab.core.wording import counted, number
from moealab.report.blocks import Figure, Section, Table, Text
from moealab.report.comparisons import NOT_COMPARABLE, shift_interval, two_sample_test
from moealab.report.figures import plots
from moealab.report.figures.front_plots import draw_front
from moealab.report.scored_study import ScoredStudy
from moealab.report.tables import published_beside, published_note
from moealab.report.verdict import undetected_difference_note
from . import convergence
from .coverage import coverages

AHEAD, BEHIND, UNDECIDED, UNTESTED = "ahead", "behind", "no difference shown", "not tested"


class Pairing(NamedTuple):
    """Two cells on one problem. The paper expects the first to be ahead."""

    problem: str
    setting: str  # what the two have in common
    first: Cell
    second: Cell


def pairings(study: ScoredStudy, key: str, first: str, second: str, common: str) -> list[Pairing]:
    """The pairs of cells in which the algorithm's `key` has these two values, and its `common` key one value.

    Where more is varied, a cell's rivals are those with which it has the most settings in common.
    """
    groups: dict[tuple[str, str], dict[Cell, dict[str, object]]] = defaultdict(dict)
    for cell, record in study.cells.items():
        config = record.config["algorithm"]
        if cell in study.samples and config["name"] in ("moead", "mogls") and not record.imported:
            groups[record.problem, config[common]][cell] = config
    found = []
    for (problem, setting), configs in groups.items():
        rivals = [cell for cell, config in configs.items() if config[key] == second]
        for cell in (cell for cell, config in configs.items() if config[key] == first and rivals):
            alike = {rival: sum(configs[rival].get(k) == v for k, v in configs[cell].items()) for rival in rivals}
            found += [Pairing(problem, setting, cell, rival) for rival in rivals if alike[rival] == max(alike.values())]
    return sorted(found, key=lambda pairing: study.problems.index(pairing.problem))


def compare_pairings(study: ScoredStudy, pairs: list[Pairing], name: str) -> pd.DataFrame:
    """A row for each match, judged by an indicator or by `cpu_seconds`. The rows are one family for Holm."""
    rows, scores = [], study.scores(name)
    pairs = [pairing for pairing in pairs if pairing.first in scores.samples and pairing.second in scores.samples]
    for pairing in pairs:
        ours, theirs = scores.samples[pairing.first], scores.samples[pairing.second]
        published, test = (
            [scores.published[pairing.first], scores.published[pairing.second]],
            two_sample_test(ours, theirs, "rank_sum"),
        )
        row = _row(pairing, [pd.Series(ours.values), pd.Series(theirs.values)], published)
        share = (
            math.nan
            if math.isnan(test.p)
            else shift_interval(ours, theirs, "rank_sum", LEVEL / len(pairs), "lower").share
        )
        rows.append(
            row | {"p": test.p, "first_wins": test.a12, "shift_share": share, "alike": ours.is_comparable(theirs)}
        )
    return _with_verdicts(rows)


def compare_coverage(study: ScoredStudy, pairs: list[Pairing]) -> pd.DataFrame:
    """`compare_pairings` for the per cent of the other's set that each dominates, in runs of the same seed."""
    rows = []
    for pairing in pairs:
        ours, theirs = coverages(study, pairing.first, pairing.second)
        directions = (pairing.first, pairing.second), (pairing.second, pairing.first)
        published = [study.published(cell, f"coverage:{other[0]}") for cell, other in directions]
        # An empty set is covered whole, and so is that of a run that failed.
        lost = [set(study.failures.get(cell, ())) for cell in (pairing.first, pairing.second)]
        ended = [set(study.samples[cell].seed) for cell in (pairing.first, pairing.second)]
        leads = (ours.fillna(100) - theirs.fillna(100)).tolist()
        leads += [100] * len(ended[0] & lost[1]) + [-100] * len(lost[0] & ended[1])
        wins = float(np.mean(np.sign(leads)) + 1) / 2 if leads else math.nan
        alike = study.archives[pairing.first] == study.archives[pairing.second]
        found = {"p": sign_test(np.array(leads)) if alike else math.nan, "first_wins": wins, "alike": alike}
        rows.append(_row(pairing, [ours, theirs], published) | found | {"shift_points": _widest(leads, len(pairs))})
    return _with_verdicts(rows)


def _widest(leads: list[float], family: int) -> float:
    """The largest median lead, either way, that the sign test does not rule out."""
    tail = int(stats.binom.ppf(LEVEL / family / 2, len(leads), 0.5)) if leads else 0
    return float(np.abs(np.sort(leads)[[tail - 1, -tail]]).max()) if tail else 100.0


def _row(pairing: Pairing, samples: list[pd.Series], published: list[float]) -> dict[str, object]:
    row: dict[str, object] = {"problem": pairing.problem, "setting": pairing.setting}
    for side, cell, values, figure in zip(("first", "second"), pairing[2:], samples, published, strict=True):
        row |= {side: cell[0], f"{side}_runs": len(values), f"{side}_mean": values.mean(), f"{side}_sd": values.std()}
        row[f"{side}_published"] = figure
    return row


def _with_verdicts(rows: list[dict[str, object]]) -> pd.DataFrame:
    table = pd.DataFrame(rows)
    if table.empty:
        return table
    table["p_holm"] = holm(table.p)
    cases = [~table.pop("alike"), table.p.isna(), table.p_holm > LEVEL, table.first_wins > 0.5]
    return table.assign(verdict=np.select(cases, [NOT_COMPARABLE, UNTESTED, UNDECIDED, AHEAD], BEHIND))


TITLE = "MOEA/D against MOGLS"
MARKS = {AHEAD: "+", BEHIND: "−", UNDECIDED: "=", UNTESTED: "", NOT_COMPARABLE: ""}
NAMES = {"moead": "MOEA/D", "mogls": "MOGLS", "weighted_sum": "weighted sum", "tchebycheff": "Tchebycheff"}
RANK_SUM, SIGN = "Wilcoxon rank-sum test", "sign test"
#: Of the paper's figures, by the number of objectives and by the scalariser.
CURVE_FIGURES, FRONT_FIGURES = {2: 1, 3: 2, 4: 3}, {"weighted_sum": 4, "tchebycheff": 5}


def section(study: ScoredStudy) -> Section:
    rivals = pairings(study, "name", "moead", "mogls", "scalariser")
    scalarisers = pairings(study, "scalariser", "weighted_sum", "tchebycheff", "name")
    made, claims = Section(TITLE, part="own"), {}
    if rivals:
        claims["MOEA/D has a lower IGD than MOGLS"] = igd = compare_pairings(study, rivals, "igd")
        claims["MOEA/D covers more of MOGLS than the reverse"] = covered = compare_coverage(study, rivals)
        sides = "Scalariser", "MOEA/D", "MOGLS"
        made.blocks.append(_table("igd", "IGD (the paper's Table III)", sides, igd, number, "Lower is better."))
        note = "C(A, B) is the share of B's final set that A's dominates, for runs with the same seed."
        title, pairs = "Set coverage, per cent (Table II)", ("Scalariser", "C(MOEA/D, MOGLS)", "C(MOGLS, MOEA/D)")
        made.blocks.append(_table("coverage", title, pairs, covered, _share, note, SIGN))
    if not (cpu := compare_pairings(study, rivals, "cpu_seconds")).empty:
        claims["MOEA/D takes less CPU time than MOGLS"] = cpu
        note = "Search and recording, without compiling or scoring."
        note += " The published times are from other hardware." if cpu.first_published.notna().any() else ""
        made.blocks.append(_table("cpu", "CPU seconds per run (Table IV)", sides, cpu, lambda t: number(t, 3), note))
    if scalarisers:
        claims["The weighted sum has a lower IGD than Tchebycheff"] = igd = compare_pairings(study, scalarisers, "igd")
        sides = "Algorithm", "Weighted sum", "Tchebycheff"
        made.blocks.append(_table("scalarisers", "IGD by scalariser", sides, igd, number, "Lower is better."))
    if not claims:
        made.verdict.append("Nothing is compared: that takes moead and mogls, or both scalarisers, on one problem.")
    made.verdict.extend(_verdict(claim, data) for claim, data in claims.items())
    made.blocks.extend([*_curves(study), *_fronts(study, rivals)])
    return made


def _share(value: float) -> str:
    return "–" if math.isnan(value) else f"{value:.1f}"


def _verdict(claim: str, data: pd.DataFrame) -> str:
    counts = data.verdict.value_counts()
    if counts.get(UNTESTED) == len(data):
        return f"{claim}: not tested, which takes two runs a side."
    others = {BEHIND: "the opposite in", UNDECIDED: "no difference shown in", UNTESTED: "too few runs in"}
    others[NOT_COMPARABLE] = "no claim, as one is an archive and the other a population (see algorithm.external), in"
    parts = [f"shown in {counts.get(AHEAD, 0)} of {counted(len(data), 'comparison')}"]
    parts += [f"{text} {counts[key]}" for key, text in others.items() if key in counts]
    if "shift_points" in data and UNDECIDED in counts:
        widest = data.shift_points[data.verdict == UNDECIDED].max()
        undetected = f" Where no difference is shown, the data still allow one of up to {widest:.0f} points."
    else:
        undetected = undetected_difference_note(data) if UNDECIDED in counts else ""
    return f"{claim}: {'; '.join(parts)}.{undetected}"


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


def _curves(study: ScoredStudy) -> Iterator[Figure]:
    sizes = {problem: len(study.problem_records[problem].maximise) for problem in convergence.with_curves(study, "igd")}
    for objectives in sorted(set(sizes.values())):
        caption = f"{convergence.caption(study, 'igd')} Each evaluation follows one repair."
        caption += f" The paper's Figure {CURVE_FIGURES[objectives]}." if objectives in CURVE_FIGURES else ""
        for suffix, problems in plots.pages([name for name, size in sizes.items() if size == objectives]):
            draw = partial(convergence.curves, study, "igd", problems)
            yield Figure(f"knapsack-igd-{objectives}{suffix}", caption, draw, f"IGD with {objectives} objectives")


def _fronts(study: ScoredStudy, rivals: list[Pairing]) -> Iterator[Figure]:
    flat = [pairing for pairing in rivals if len(study.problem_records[pairing.problem].maximise) == 2]
    for scalariser in dict.fromkeys(pairing.setting for pairing in flat):
        caption = "Each algorithm's set of lowest IGD, and the reference set in grey."
        caption += f" The paper's Figure {FRONT_FIGURES[scalariser]}." if scalariser in FRONT_FIGURES else ""
        for suffix, page in plots.pages([pairing for pairing in flat if pairing.setting == scalariser]):
            title = f"Fronts with the {NAMES.get(scalariser, scalariser)} scalariser"
            yield Figure(f"knapsack-fronts-{scalariser}{suffix}", caption, partial(_overlay, study, page), title)


def _overlay(study: ScoredStudy, rivals: Sequence[Pairing]) -> plots.PanelFigure:
    markers = {cell[0]: marker for pairing in rivals for cell, marker in ((pairing.first, "o"), (pairing.second, "x"))}
    key = {
        name: {"color": style["color"], "marker": markers[name], "linestyle": "none", "mfc": "none"}
        for name, style in plots.line_styles(study.algorithms, list(markers)).items()
    }
    figure, axes = plots.panels([pairing.problem for pairing in rivals], key=key)
    for pairing, panel in zip(rivals, axes, strict=True):
        for cell, front in (pairing.second, study.reference_data[pairing.problem].front), (pairing.first, None):
            ((_, best),) = study.fronts([study.scores("igd").typical(cell, "best")])
            draw_front(panel, best, front, key[cell[0]]["color"], study.axis_names(pairing.problem))
            panel.lines[-1].set(marker=markers[cell[0]], markersize=2.5, markeredgewidth=0.45)
    return figure
