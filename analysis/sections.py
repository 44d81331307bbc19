"""The sections that any study can have."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

import numpy as np

from . import plots
from .blocks import Figure, Notes, Section, counted
from .comparisons import losses
from .evidence import Evidence
from .indicators import INDICATORS, MOST_ESTIMATED_OBJECTIVES, MOST_EXACT_OBJECTIVES
from .tables import coverage_table, cpu_table, indicator_table

PANELS_A_FIGURE = 12
T = TypeVar("T")


def indicators(evidence: Evidence) -> Section:
    tables = [indicator_table(evidence, name) for name in evidence.settings.indicators]
    notes = [f"{problem}: {_measured_against(evidence, problem)}" for problem in evidence.problems]
    lead = "Indicators are in the objectives' own units, and all algorithms on a problem are measured against the same:"
    return Section("Final sets", [*tables, Notes(lead, notes)])


def coverage(evidence: Evidence) -> Section:
    table = coverage_table(evidence)
    return Section("Set coverage", [table] if table else [])


def cpu(evidence: Evidence) -> Section:
    return Section("Time", [cpu_table(evidence)])


def convergence(evidence: Evidence) -> Section:
    name, section = evidence.primary, Section("Convergence")
    history, title = evidence.history(name), INDICATORS[name].title
    caption = f"Mean {title} of the runs' sets against evaluations. A band holds the middle 80% of the runs."
    for suffix, problems in _pages([problem for problem in evidence.problems if (history.problem == problem).any()]):
        drawing = plots.convergence(history, name, title, problems, evidence.algorithms)
        section.blocks.append(Figure(f"convergence{suffix}", caption, drawing))
    return section


def fronts(evidence: Evidence) -> Section:
    """A figure for each algorithm with a panel for each problem, or the other way round if that takes fewer."""
    section, by_algorithm = Section("Fronts"), len(evidence.algorithms) <= len(evidence.problems)
    which = f"the run with the {evidence.settings.front} {INDICATORS[evidence.primary].title}"
    for place, subject in enumerate(evidence.algorithms if by_algorithm else evidence.problems, start=1):
        cells = [cell for cell in evidence.samples if cell[0 if by_algorithm else 1] == subject]
        caption = f"{subject}: the final set of {which}, over the reference front in grey."
        for suffix, page in _pages(cells):
            yardsticks = [evidence.yardsticks[problem] for _, problem in page]
            titles = [problem if by_algorithm else algorithm for algorithm, problem in page]
            drawing, axes = plots.panels(titles, [len(against.maximise) == 3 for against in yardsticks])
            for cell, against, panel in zip(page, yardsticks, axes, strict=True):
                colour = plots.pen(evidence.algorithms.index(cell[0]))["color"]
                plots.draw_set(panel, evidence.results.front(_shown_run(evidence, cell)), against.front, colour)
            section.blocks.append(Figure(f"fronts-{place}{suffix}", caption, drawing))
    return section


def _shown_run(evidence: Evidence, cell: tuple[str, str]) -> str:
    runs = evidence.samples[cell]
    order = np.argsort(losses(runs, evidence.primary), kind="stable")
    return str(runs.index[order[0 if evidence.settings.front == "best" else (len(order) - 1) // 2]])


def _pages(items: Sequence[T]) -> Iterator[tuple[str, Sequence[T]]]:
    """The items in groups that fit one figure, each with the suffix of its file."""
    for page, start in enumerate(range(0, len(items), PANELS_A_FIGURE), start=1):
        yield f"-part-{page}" if len(items) > PANELS_A_FIGURE else "", items[start : start + PANELS_A_FIGURE]


def _measured_against(evidence: Evidence, problem: str) -> str:
    against = evidence.yardsticks[problem]
    if against.front is None or against.reference is None:
        return "no run found a feasible point, so there is nothing to measure against."
    points = counted(len(against.front), "point")
    origin = (
        "non-dominated among all runs' final sets, as no true front is known"
        if problem in evidence.pooled
        else "of the reference front"
    )
    text = f"{points} {origin}; hypervolume up to ({', '.join(f'{value:.6g}' for value in against.reference)})"
    if len(against.maximise) > MOST_ESTIMATED_OBJECTIVES:
        return f"{text}, which is not computed beyond {MOST_ESTIMATED_OBJECTIVES} objectives."
    return f"{text}, by moocore's estimate." if len(against.maximise) > MOST_EXACT_OBJECTIVES else f"{text}."
