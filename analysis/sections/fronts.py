"""One run's final set for each algorithm on each problem."""

import numpy as np

from .. import plots
from ..blocks import Figure, Section
from ..comparisons import losses
from ..evidence import Evidence
from ..indicators import INDICATORS


def section(evidence: Evidence) -> Section:
    """A figure for each problem with a panel for each algorithm; or the other way round, if that takes no more."""
    named = [problem for problem in evidence.settings.front_problems or () if problem in evidence.problems]
    made, by_algorithm = Section("Fronts"), not named and len(evidence.algorithms) <= len(evidence.problems)
    which = f"the run with the {evidence.settings.front} {INDICATORS[evidence.primary].title}"
    for place, subject in enumerate(evidence.algorithms if by_algorithm else named or evidence.problems, start=1):
        cells = [cell for cell in evidence.samples if cell[0 if by_algorithm else 1] == subject]
        caption = f"{subject}: the final set of {which}, over the reference front in grey."
        for suffix, page in plots.pages(cells):
            yardsticks = [evidence.yardsticks[problem] for _, problem in page]
            titles = [problem if by_algorithm else algorithm for algorithm, problem in page]
            drawing, axes = plots.panels(titles, [len(against.maximise) == 3 for against in yardsticks])
            for cell, against, panel in zip(page, yardsticks, axes, strict=True):
                colour = plots.pen(evidence.algorithms.index(cell[0]))["color"]
                plots.draw_set(panel, evidence.results.front(_shown_run(evidence, cell)), against.front, colour)
            made.blocks.append(Figure(f"fronts-{place}{suffix}", caption, drawing))
    return made


def _shown_run(evidence: Evidence, cell: tuple[str, str]) -> str:
    runs = evidence.samples[cell]
    order = np.argsort(losses(runs, evidence.primary), kind="stable")
    return str(runs.index[order[0 if evidence.settings.front == "best" else (len(order) - 1) // 2]])
