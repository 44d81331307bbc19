"""Figures of scores: box plots, and the critical-difference diagram."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.cbook import boxplot_stats
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba

from moealab.analysis.scores import Scores
from moealab.report.blocks import Figure
from moealab.report.comparisons import summarise
from moealab.report.evidence import Evidence
from . import plots

#: A figure tells this many algorithms apart.
MOST_ALGORITHMS = 14


def featured(evidence: Evidence, scores: Scores) -> tuple[list[str], str]:
    """The algorithms for a figure that shows them together, and a sentence if they are not all."""
    ranks = summarise(scores, evidence.settings.summary).groupby("algorithm", sort=False).place.mean().dropna()
    if len(ranks) <= MOST_ALGORITHMS:
        return list(ranks.index), ""
    kept = ranks.mask(ranks.index == evidence.baseline, 0).nsmallest(MOST_ALGORITHMS).index
    sentence = f" Of the {len(ranks):,} algorithms, the baseline and the {MOST_ALGORITHMS - 1} best ranked are shown."
    return [name for name in ranks.index if name in kept], sentence


def box_figures(evidence: Evidence, scores: Scores, name: str, homes: dict[str, str]) -> Iterator[Figure]:
    """Box plots for the problems of `scores` that are keys of `homes`, which says where the page shows each."""
    algorithms, choice = featured(evidence, scores)
    caption = (
        f"{scores.title} of the runs; {scores.better} is better. A box spans the quartiles, its bar is the median, "
        f"and its whiskers reach the last run within 1.5 times its length. "
        f"Runs beyond are dots, or arrows if off the scale.{choice}"
    )
    valued = set(scores.runs.problem[scores.runs.value.notna()])
    for suffix, page in plots.pages([problem for problem in homes if problem in valued]):
        draw = partial(_boxes, scores, page, plots.pens(evidence.algorithms, algorithms))
        yield Figure(f"{name}{suffix}", caption, draw, "Spread over the runs", [homes[problem] for problem in page])


def _boxes(scores: Scores, problems: Sequence[str], pens: dict[str, plots.Style]) -> plots.Sheet:
    size = plots.WIDTH, max(plots.HEIGHT, 0.7 + 0.33 * len(pens))
    sheet, axes = plots.panels(problems, size=size, margins=(0.3, 0.3))
    for problem, panel in zip(problems, axes, strict=True):
        samples = {name: sample for name, sample in scores.on(problem).items() if name in pens}
        half, boxes = min(0.22, 0.07 * len(samples)), {}
        for row, (name, sample) in enumerate(samples.items()):
            lacking = [f"{n} {word}" for n, word in ((sample.empty, "empty"), (sample.failed, "failed")) if n]
            text = plots.wrapped(f"{name} ({', '.join(lacking)})" if lacking else name, 3.3, 1)
            panel.text(0, row - half - 0.02, text, size=7.5, va="bottom", transform=panel.get_yaxis_transform())
            if len(values := sample.values[~np.isnan(sample.values)]):
                boxes[row] = boxplot_stats(values)[0] | {"colour": pens[name]["color"]}
        if boxes:
            _draw_boxes(panel, boxes, half, scores.better == "lower")
        panel.set(yticks=[], ylim=(max(len(samples), 1) - 0.5, -0.6), xlabel=scores.title)
        panel.spines["left"].set_visible(False)
        panel.grid(axis="x", alpha=0.25, linewidth=0.5)
    return sheet


def _draw_boxes(panel: Any, boxes: dict[int, dict[str, Any]], half: float, may_be_logarithmic: bool) -> None:
    """As two collections: `Axes.bxp` makes seven lines for each box."""
    low, high = min(box["whislo"] for box in boxes.values()), max(box["whishi"] for box in boxes.values())
    # Stray runs must not squeeze the boxes flat.
    edges = (low - (high - low) / 2, high + (high - low) / 2) if high > low else (-math.inf, math.inf)
    lines: list[Any] = []
    outlines, colours = [], [box["colour"] for box in boxes.values()]
    for row, box in boxes.items():
        first, middle, third, strays = box["q1"], box["med"], box["q3"], box["fliers"]
        outlines.append([(first, row - half), (third, row - half), (third, row + half), (first, row + half)])
        lines += [[(box["whislo"], row), (first, row)], [(third, row), (box["whishi"], row)]]
        lines.append([(middle, row - half), (middle, row + half)])
        markers = np.select([strays < edges[0], strays > edges[1]], ["<", ">"], "o")
        for marker in np.unique(markers):
            shown = np.clip(strays[markers == marker], *edges)
            panel.plot(shown, [row] * len(shown), marker, color=box["colour"], ms=2.5 if marker == "o" else 5, mew=0)
    fills = [to_rgba(colour, 0.25) for colour in colours]
    panel.add_collection(PolyCollection(outlines, facecolors=fills, edgecolors=colours, linewidths=0.8))
    panel.add_collection(LineCollection(lines, colors=list(np.repeat(colours, 3)), linewidths=[0.9, 0.9, 1.8]))
    if may_be_logarithmic:
        plots.logarithmic(panel, "x", *panel.dataLim.intervalx)
    panel.autoscale_view()


def cliques(ranks: np.ndarray, reach: float) -> list[tuple[int, int]]:
    """The first and last index of each longest stretch of the sorted ranks that spans less than `reach`.

    >>> cliques(np.array([1, 1.5, 2.2, 4]), 1)
    [(0, 1), (1, 2)]
    """
    ends = (np.searchsorted(ranks, ranks + reach) - 1).tolist()
    return [(start, end) for start, end in enumerate(ends) if end > start and (start == 0 or end > ends[start - 1])]


def critical_difference(ranks: pd.Series, reach: float, differ: bool, pens: dict[str, plots.Style]) -> plots.Sheet:
    """Demšar's diagram of sorted mean ranks, a row for each. Bars join those less than `reach` apart.

    Unless the test over all has shown them to `differ`, one bar joins all.
    """
    count, groups = len(ranks), cliques(ranks.to_numpy(), reach if differ else math.inf)
    names = [plots.wrapped(name, 3.0, 2) + f"  {rank:.2f}" for name, rank in ranks.items()]
    left = 0.25 + plots.CHARACTER * max(len(line) for name in names for line in name.splitlines())
    step = 0.32 if any("\n" in name for name in names) else 0.22
    top = 1.0 + 0.45 * len(groups)
    size = left + 3.3, 0.65 + step * (count + top + 0.4)
    sheet, (panel,) = plots.panels([""], size=size, margins=(left, 0.4))
    for row, (name, rank) in enumerate(ranks.items()):
        colour = pens[name]["color"]
        panel.plot([0.8, rank, rank], [row, row, -top + 0.6], color=colour, linewidth=0.9)
        panel.plot(rank, row, "o", color=colour, markersize=5)
    for level, (first, last) in enumerate(groups):
        ends = ranks.iloc[[first, last]] + 0.008 * count * np.array([-1, 1])
        panel.plot(ends, [-top + 0.9 + 0.45 * level] * 2, color="black", linewidth=2.6, solid_capstyle="butt")
    panel.plot([1, 1 + reach], [-top] * 2, "|-", color="black", linewidth=1)
    panel.text(1, -top - 0.25, f"critical difference {reach:.2f}", size=8, va="bottom")
    panel.set(xlim=(0.8, max(count, 1 + reach) + 0.2), ylim=(count - 0.4, -top - 0.4), xlabel="Mean rank; 1 is best")
    panel.set_xticks(range(1, count + 1, math.ceil(count / 10)))
    panel.set_yticks(range(count), names, size=9)
    panel.tick_params(axis="y", length=0)
    panel.spines["left"].set_visible(False)
    return sheet
