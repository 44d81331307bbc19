"""The first indicator against evaluations."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from moealab.report.blocks import Figure, Section
from moealab.report.evidence import Evidence
from moealab.report.figures import plots
from moealab.report.figures.score_plots import featured

#: A rising curve is shown close up: what it does after this share of the budget fills half of the panel or more.
LATE = 0.25


def section(evidence: Evidence) -> Section:
    made, name = Section("Convergence"), evidence.primary
    problems = with_curves(evidence, name)
    for suffix, page in plots.pages(problems):
        draw = partial(curves, evidence, name, page)
        made.blocks.append(Figure(f"convergence{suffix}", caption(evidence, name), draw, "Convergence", page))
    if not problems and evidence.drawn and evidence.history(name).empty:
        made.blocks.append("There are no convergence curves, as no run has a scored generation before its last.")
    return made


def with_curves(evidence: Evidence, name: str) -> list[str]:
    """The drawn problems on which an indicator has a history."""
    scored = set(evidence.history(name).dropna().problem)
    return [problem for problem in evidence.drawn if problem in scored]


def caption(evidence: Evidence, name: str) -> str:
    scores, history = evidence.scores(name), evidence.history(name)
    text = (
        f"The {evidence.settings.summary} {scores.noun} against evaluations. A band holds the middle 80% of the runs."
    )
    if history.value.isna().any():
        text += " A curve starts where all of its runs have a feasible point; runs that never do are left out."
    return text + featured(evidence, scores)[1]


def curves(evidence: Evidence, name: str, problems: Sequence[str]) -> plots.Sheet:
    """A panel for each problem."""
    scores, history = evidence.scores(name), evidence.history(name).dropna()
    shown = history[history.problem.isin(problems) & history.algorithm.isin(featured(evidence, scores)[0])]
    pens = plots.pens(evidence.algorithms, sorted(shown.algorithm.unique(), key=evidence.algorithms.index))
    sheet, axes = plots.panels(problems, key=pens)
    for problem, panel in zip(problems, axes, strict=True):
        late, rows = [], shown[shown.problem == problem]
        for algorithm, pen in pens.items():
            # Only budgets at which every run has a value: a mean over some of them would jump about.
            table = (
                rows[rows.algorithm == algorithm].pivot(index="evaluations", columns="run_id", values="value").dropna()
            )
            spent, values = table.index.to_numpy(), table.to_numpy()
            if len(spent):
                low, high = np.quantile(values, [0.1, 0.9], axis=1)
                panel.fill_between(spent, low, high, color=pen["color"], alpha=min(0.16, 0.7 / len(pens)), linewidth=0)
                middle = getattr(np, evidence.settings.summary)(values, axis=1)
                panel.plot(spent, middle, marker="o" if len(spent) == 1 else None, linewidth=1.3, **pen)
                late.extend(middle[spent >= LATE * spent[-1]])
        if scores.better == "lower":
            plots.logarithmic(panel, "y", *panel.dataLim.intervaly)
        elif scores.better == "higher" and late and (rise := panel.dataLim.y1 - min(late)) > 0:
            panel.set_ylim(max(panel.get_ylim()[0], min(late) - rise), panel.dataLim.y1 + 0.08 * rise)
        plots.count_evaluations(panel)
        panel.set_ylabel(scores.title)
    return sheet
