"""The figures."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, MaxNLocator

#: Okabe and Ito's palette, which readers with any kind of colour blindness can tell apart, less its yellow.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES: tuple[Any, ...] = ("-", "--", ":", "-.")
PANELS_A_FIGURE = 12
T = TypeVar("T")
FRONT_COLOUR = "#B5B5B5"
STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "pdf.fonttype": 42,
}


def plain(label: str) -> str:
    """A label that matplotlib will not read as mathematics."""
    return label.replace("$", r"\$")


def pen(index: int) -> dict[str, Any]:
    """The colour and dash of the algorithm with this place in the study."""
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[index // len(COLOURS) % len(DASHES)]}


def pages(items: Sequence[T]) -> Iterator[tuple[str, Sequence[T]]]:
    """The items in groups that fit one figure, each with the suffix of its file."""
    for page, start in enumerate(range(0, len(items), PANELS_A_FIGURE), start=1):
        yield f"-part-{page}" if len(items) > PANELS_A_FIGURE else "", items[start : start + PANELS_A_FIGURE]


def panels(titles: Sequence[str], solid: Sequence[bool] | None = None, across: int = 3) -> tuple[Figure, list[Any]]:
    """A figure with one titled panel each. Those marked in `solid` have three axes."""
    columns = min(len(titles), 2 if len(titles) == 4 else across)
    rows = math.ceil(len(titles) / columns)
    width, height = (3.3, 2.7) if columns > 1 else (5.2, 3.7)
    figure = Figure(figsize=(width * columns, height * rows + 0.3), layout="constrained")
    axes = []
    for place, title in enumerate(titles):
        axes.append(figure.add_subplot(rows, columns, place + 1, projection="3d" if solid and solid[place] else None))
        axes[-1].set_title(plain(title).replace("(", "\n(", 1) if len(title) > 34 else plain(title))
    return figure, axes


def add_legend(figure: Figure, handles: Sequence[Any], labels: Sequence[str]) -> None:
    """One legend under the panels, in as many columns as fit."""
    columns = max(1, min(len(labels), int(figure.get_figwidth() / (0.6 + 0.075 * max(map(len, labels))))))
    figure.set_figheight(figure.get_figheight() + 0.2 * (math.ceil(len(labels) / columns) - 1))
    figure.legend(handles, [plain(label) for label in labels], loc="outside lower center", ncols=columns)


def convergence(
    history: pd.DataFrame, name: str, title: str, problems: Sequence[str], algorithms: Sequence[str]
) -> Figure:
    """The mean of an indicator against evaluations, with the band that holds the middle 80% of the runs."""
    figure, axes = panels(problems)
    for problem, panel in zip(problems, axes, strict=True):
        rows = history[history.problem == problem]
        for algorithm, runs in rows.groupby("algorithm", sort=False):
            # Only budgets at which every run has a value: a mean over some of them would jump about.
            values = runs.pivot(index="evaluations", columns="run_id", values=name).dropna()
            if values.empty:
                continue
            style = pen(algorithms.index(algorithm))
            low, high = np.quantile(values, [0.1, 0.9], axis=1)
            panel.fill_between(values.index, low, high, color=style["color"], alpha=0.16, linewidth=0)
            panel.plot(values.index, values.mean(axis=1), marker="o" if len(values) == 1 else None, **style)
        if rows[name].min() > 0 and rows[name].max() > 10 * rows[name].min() and name != "hv":
            panel.set_yscale("log")
        panel.set(xlabel="Evaluations", ylabel=title)
        panel.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=True))
        panel.xaxis.set_major_formatter(EngFormatter(sep=""))
        panel.grid(alpha=0.25, linewidth=0.5)
    add_legend(figure, [Line2D([], [], **pen(index)) for index in range(len(algorithms))], algorithms)
    return figure


def draw_set(panel: Any, points: np.ndarray, front: np.ndarray | None, colour: str) -> None:
    """A set over the reference front: as a scatter for two or three objectives, and in parallel coordinates beyond."""
    objectives = points.shape[1]
    if objectives > 3:
        axis = np.arange(1, objectives + 1)
        if front is not None:
            panel.fill_between(axis, front.min(axis=0), front.max(axis=0), color=FRONT_COLOUR, alpha=0.35, linewidth=0)
        # One line with gaps draws far faster than a line for each point.
        broken = np.column_stack([points, np.full(len(points), np.nan)]).ravel()
        panel.plot(np.tile([*axis, np.nan], len(points)), broken, color=colour, linewidth=0.4, alpha=0.6)
        panel.set(xlabel="Objective", ylabel="Value")
        panel.xaxis.set_major_locator(MaxNLocator(integer=True))
    else:
        size = 3.5 if len(points) <= 300 else 1.5
        if front is not None:
            panel.plot(*front.T, ".", color=FRONT_COLOUR, markersize=2 if objectives == 2 else 1, markeredgewidth=0)
        panel.plot(*points.T, "o", color=colour, markersize=size, markerfacecolor="none", markeredgewidth=0.7)
        panel.set(**{f"{axis}label": f"$f_{i + 1}$" for i, axis in enumerate("xyz"[:objectives])})
        panel.locator_params(nbins=5 if objectives == 2 else 3)
    if objectives == 3:
        panel.view_init(elev=22, azim=45)
        panel.set_box_aspect(None, zoom=0.82)
        panel.tick_params(pad=-1, labelsize=7)
        panel.xaxis.labelpad = panel.yaxis.labelpad = panel.zaxis.labelpad = -4
    if len(points) == 0:
        panel.annotate("no feasible point", (0.5, 0.5), xycoords="axes fraction", ha="center")


def draw_aspirations(panel: Any, aspirations: np.ndarray) -> None:
    """Each row `(objectives,)` as a star, or in parallel coordinates as a line."""
    if aspirations.shape[1] > 3:
        panel.plot(np.arange(1, aspirations.shape[1] + 1), aspirations.T, "*--", color="black", linewidth=1)
    else:
        panel.plot(*aspirations.T, "*", color="black", markersize=8, markeredgewidth=0)
