"""The figures of the symmetry study. Each takes pairs of one variant, or says how it tells variants apart."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from moealab.report.evidence import Evidence
from moealab.report.studies.symmetry import RAW_ONLY, SIGNIFICANT, Pair
from . import plots

#: Of the points of all an arm's final sets, an even sample of about this many is drawn.
MOST_POINTS_DRAWN = 3_000


def series_of(pair: Pair) -> str:
    """What a pair has in common with those that differ from it only in T."""
    return ", ".join(filter(None, [f"{pair.order} order", pair.variant]))


def _by_size(pairs: Sequence[Pair], key: Mapping[str, plots.Style]) -> tuple[plots.Sheet, dict[int, Any]]:
    sizes = sorted({pair.neighbours for pair in pairs})
    figure, axes = plots.panels([f"T = {size}" for size in sizes], across=4 if len(sizes) > 6 else 3, key=key)
    return figure, dict(zip(sizes, axes, strict=True))


def deltas(pairs: Sequence[Pair], series: Sequence[str]) -> plots.Sheet:
    """Delta(g) with its band, a panel for each T. Strips at the top mark the significant generations."""
    shown = list(dict.fromkeys(map(series_of, pairs)))
    figure, axes = _by_size(pairs, {name: {"color": plots.pen(series.index(name))["color"]} for name in shown})
    for pair in pairs:
        panel, tests = axes[pair.neighbours], pair.tests
        colour, height = plots.pen(series.index(series_of(pair)))["color"], 0.975 - 0.045 * shown.index(series_of(pair))
        panel.fill_between(tests.generation, tests.low, tests.high, color=colour, alpha=0.2, linewidth=0)
        panel.plot(tests.generation, tests.delta, color=colour, linewidth=1.2, marker="o" if len(tests) == 1 else None)
        step = np.diff(tests.generation, prepend=0)
        for result, alpha in (RAW_ONLY, 0.3), (SIGNIFICANT, 1.0):
            marked = (tests.result == result).to_numpy()
            edges = np.flatnonzero(np.diff(marked, prepend=False, append=False)).reshape(-1, 2)
            spans = [(tests.generation[start] - step[start], step[start:end].sum()) for start, end in edges]
            strip = {"color": colour, "alpha": alpha, "linewidth": 0, "transform": panel.get_xaxis_transform()}
            panel.broken_barh(spans, (height - 0.015, 0.03), **strip)
    values = np.concatenate([[0], *(pair.tests[["low", "delta", "high"]].to_numpy().ravel() for pair in pairs)])
    low, high = np.nanmin(values), np.nanmax(values)
    span = high - low or 1
    for panel in axes.values():
        panel.axhline(0, color="black", linewidth=0.6)
        panel.set(xlabel="Generation", ylabel="Δ", ylim=(low - 0.05 * span, high + (0.06 + 0.06 * len(shown)) * span))
    return figure


def final_deltas(pairs: Sequence[Pair], series: Sequence[str]) -> plots.Sheet:
    """The last Delta against T, beside the bias of the neighbourhoods. The marker tells even T from odd."""
    key = {name: {"color": plots.pen(index)["color"]} for index, name in enumerate(series)}
    key |= {name: {"color": "black", "markersize": 5, **_parity(name == "even T")} for name in ("even T", "odd T")}
    figure, (measured, theory) = plots.panels(["Measured at the last generation", "Theory"], key=key, size=(4.9, 3))
    sizes = sorted({pair.neighbours for pair in pairs})
    for pair in pairs:
        index, final = series.index(series_of(pair)), pair.final
        place = sizes.index(pair.neighbours) + 0.6 * ((index + 0.5) / len(series) - 0.5)
        colour = plots.pen(index)["color"]
        style = {"color": colour, "markersize": 5, **_parity(pair.neighbours % 2 == 0)}
        measured.plot([place, place], [final.low, final.high], color=colour, linewidth=1)
        measured.plot(place, final.delta, **style)
        theory.plot(place, float(pair.bias), **style)
    for panel, label in (measured, "Δ, with its 95% interval"), (theory, "Mean weight of f₁ less that of f₂"):
        panel.axhline(0, color="black", linewidth=0.6, zorder=0)
        panel.set(xlabel="T", ylabel=label, xticks=range(len(sizes)), xticklabels=sizes)
    return figure


def _parity(even: bool) -> dict[str, Any]:
    return {"linestyle": "none", "marker": "o"} if even else {"linestyle": "none", "marker": "s", "mfc": "white"}


def pooled_fronts(evidence: Evidence, pairs: Sequence[Pair]) -> plots.Sheet:
    """All final sets of each arm together, a panel for each T: as points, and as their spread along the front."""
    colours = plots.COLOURS[5], plots.COLOURS[4]
    dots = [{"color": colour, "marker": "o", "linestyle": "none"} for colour in colours]
    figure, axes = _by_size(pairs, dict(zip(("standard weights", "reversed weights"), dots, strict=True)))
    for pair in pairs:
        panel, front = axes[pair.neighbours], evidence.yardsticks[pair.standard.problem].front
        inset, pooled = panel.inset_axes((0.52, 0.66, 0.47, 0.32)), []
        for cell in pair.standard, pair.reversed:
            sets = evidence.sets(evidence.samples[cell.algorithm, cell.problem].index)
            pooled.append(np.concatenate([F for _, F in sets]))
        if front is not None:
            panel.plot(*front.T, ".", color=plots.FRONT_COLOUR, markersize=2, markeredgewidth=0)
        offsets = [(F[:, 1] - F[:, 0]) / math.sqrt(2) for F in pooled]
        bins = np.histogram_bin_edges(np.concatenate(offsets), 30)
        for F, along, colour in zip(pooled, offsets, colours, strict=True):
            sample = F[:: 1 + len(F) // MOST_POINTS_DRAWN]
            panel.plot(*sample.T, ".", color=colour, markersize=2.5, markeredgewidth=0, alpha=0.5, rasterized=True)
            inset.stairs(np.histogram(along, bins)[0] / max(len(along), 1), bins, color=colour)
        inset.set(yticks=[])
        inset.set_xlabel("(f₂ − f₁)/√2", fontsize=7, labelpad=1)
        inset.tick_params(labelsize=7, pad=1)
        inset.spines[["left", "top", "right"]].set_visible(False)
        plots.label(panel, *evidence.axis_names(pair.standard.problem))
    return figure
