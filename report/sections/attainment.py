"""Attainment surfaces of two objectives, and where an algorithm's runs attain more than the baseline's.

A run attains a point if its set has one that is no worse in either objective (Grunert da Fonseca, Fonseca and Hall,
2001). Both figures sample that on a grid finer than they are printed, so their size does not grow with the sets.
"""

from collections.abc import Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from matplotlib.colors import to_rgb

from moealab.report.blocks import Figure, Section
from moealab.report.comparisons import plotted_algorithms, summarise
from moealab.report.figures import plots
from moealab.report.scored_study import ScoredStudy

STEPS = 500
#: On each problem, the baseline is held against at most this many: the best placed.
MOST_RIVALS = 3


class Attained(NamedTuple):
    """The runs on one problem, with both objectives turned into ones to minimise."""

    signs: np.ndarray
    grid: np.ndarray  # (2, STEPS): values of each objective
    surfaces: dict[str, np.ndarray]  # by algorithm; see `surfaces`


def section(study: ScoredStudy) -> Section:
    made, scores = Section("Attainment"), study.scores(study.main_indicator)
    algorithms, choice = plotted_algorithms(study, scores)
    cells = [key for key, runs in study.samples.items() if key[0] in algorithms and runs.points.any()]
    repeated = {problem for name, problem in cells if len(study.samples[name, problem]) > 1}
    problems = [
        name for name in study.plotted_problems if name in repeated and len(study.problem_records[name].maximise) == 2
    ]
    attained = cache(partial(_attained, study, algorithms))
    caption = (
        "A line bounds what at least half of an algorithm's runs attain. Its band reaches from what some run attains "
        f"to what all do.{choice}"
    )

    def draw_surfaces(page: Sequence[str]) -> plots.PanelFigure:
        return _surfaces(study, {problem: attained(problem) for problem in page})

    def draw_differences(page: Sequence[tuple[str, str]]) -> plots.PanelFigure:
        return _differences(study, [(name, problem, attained(problem)) for name, problem in page])

    for suffix, page in plots.pages(problems):
        made.blocks.append(Figure(f"attainment{suffix}", caption, partial(draw_surfaces, page), "Attainment", page))
    table, pairs = summarise(scores, study.settings.summary).sort_values("place", kind="stable"), []
    for problem in (problem for problem in problems if (study.baseline, problem) in cells):
        rivals = [name for name in table.algorithm[table.problem == problem] if name != study.baseline]
        pairs += [(name, problem) for name in rivals if (name, problem) in cells][:MOST_RIVALS]
    caption = (
        "A point has the colour of the algorithm whose runs attain it more often: in full if all of its runs do and "
        "none of the other's, and white if as many do."
    )
    caption += f" The baseline meets its {MOST_RIVALS} best rivals." if len(algorithms) > MOST_RIVALS + 1 else ""
    for suffix, some in plots.pages(pairs):
        draw, shown_under = partial(draw_differences, some), [problem for _, problem in some]
        made.blocks.append(Figure(f"attainment-differences{suffix}", caption, draw, "Attainment", shown_under))
    return made


def surfaces(sets: Sequence[np.ndarray], first: np.ndarray) -> np.ndarray:
    """Row k is the least second objective that k + 1 of the sets attain, at each value of the first. inf for none."""
    rows = []
    for F in sets:
        F = F[np.argsort(F[:, 0])]
        rows.append(np.minimum.accumulate([np.inf, *F[:, 1]])[np.searchsorted(F[:, 0], first, side="right")])
    return np.sort(rows, axis=0)


def shares(levels: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The share of the runs that attain each point of the grid `(second, first)`, from their `surfaces`."""
    return np.array([np.searchsorted(column, second, side="right") for column in levels.T]).T / len(levels)


def _attained(study: ScoredStudy, algorithms: Sequence[str], problem: str) -> Attained:
    signs = np.where(study.problem_records[problem].maximise, -1.0, 1.0)
    runs = {name: study.samples[name, problem].index for name in algorithms if (name, problem) in study.samples}
    sets = {name: [F * signs for _, F in study.fronts(ids)] for name, ids in runs.items()}
    # A stray run must not squeeze the rest into a corner: the view ends where most of each algorithm's sets do.
    filled = [[F for F in own if len(F)] for own in sets.values() if any(map(len, own))]
    low = np.min([F.min(axis=0) for own in filled for F in own], axis=0)
    high = np.max([np.quantile([F.max(axis=0) for F in own], 0.75, axis=0) for own in filled], axis=0)
    margin = 0.05 * np.where(high > low, high - low, np.maximum(np.abs(high), 1))
    grid = np.linspace(low - margin, high + margin, STEPS).T
    return Attained(signs, grid, {name: surfaces(own, grid[0]) for name, own in sets.items()})


def _surfaces(study: ScoredStudy, found: dict[str, Attained]) -> plots.PanelFigure:
    names = [name for name in study.algorithms if any(name in own.surfaces for own in found.values())]
    styles = plots.line_styles(study.algorithms, names)
    figure, axes = plots.panels(list(found), key=styles)
    for (problem, (signs, grid, levels)), panel in zip(found.items(), axes, strict=True):
        first, beyond = signs[0] * grid[0], 2 * grid[1, -1] - grid[1, 0]
        for name, own in levels.items():
            best, middle, worst = signs[1] * np.minimum(own[[0, (len(own) - 1) // 2, -1]], beyond)
            panel.fill_between(first, best, worst, step="post", color=styles[name]["color"], alpha=0.18, linewidth=0)
            panel.plot(first, middle, drawstyle="steps-post", linewidth=0.9, **styles[name])
        panel.set(xlim=sorted(first[[0, -1]]), ylim=sorted(signs[1] * grid[1, [0, -1]]))
        plots.label(panel, *study.axis_names(problem))
    return figure


def _differences(study: ScoredStudy, found: Sequence[tuple[str, str, Attained]]) -> plots.PanelFigure:
    base = study.baseline
    styles = plots.line_styles(study.algorithms, list(dict.fromkeys([base, *(name for name, _, _ in found)])))
    figure, axes = plots.panels([f"{name} against {base} on {problem}" for name, problem, _ in found], key=styles)
    for (name, problem, (signs, grid, levels)), panel in zip(found, axes, strict=True):
        lead = (shares(levels[name], grid[1]) - shares(levels[base], grid[1]))[..., None]
        colours = np.where(lead > 0, to_rgb(styles[name]["color"]), to_rgb(styles[base]["color"]))
        image = (255 * (1 - np.abs(lead) * (1 - colours))).astype(np.uint8)
        edges = grid[:, [0, -1]] * signs[:, None]
        panel.imshow(image, origin="lower", extent=tuple(edges.ravel()), aspect="auto", interpolation="none")
        panel.set(xlim=sorted(edges[0]), ylim=sorted(edges[1]))
        plots.label(panel, *study.axis_names(problem))
        if not lead.any():
            plots.write_message(panel, "no difference")
    return figure
