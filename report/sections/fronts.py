"""One run's set for each algorithm on each problem."""

from functools import partial

from moealab.report.blocks import Figure, Section
from moealab.report.evidence import Evidence
from moealab.report.figures import plots
from moealab.report.figures.score_plots import featured
from moealab.report.figures.set_plots import Shown, sets_caption, sets_figure


def section(evidence: Evidence) -> Section:
    """A figure for each problem with a panel for each algorithm; or the other way round, if that takes no more."""
    made, scores, which = Section("Fronts"), evidence.scores(evidence.primary), evidence.settings.front
    chosen = [problem for problem in evidence.settings.front_problems or () if problem in evidence.problems]
    algorithms, choice = featured(evidence, scores)
    algorithms, problems = algorithms or evidence.algorithms[: plots.PANELS_A_FIGURE], chosen or evidence.drawn
    cells = [cell for cell in evidence.samples if cell[0] in algorithms and cell[1] in problems]
    by_algorithm = not chosen and len(algorithms) <= len(problems)
    for place, subject in enumerate(algorithms if by_algorithm else problems, start=1):
        for suffix, page in plots.pages([cell for cell in cells if cell[0 if by_algorithm else 1] == subject]):
            shown = [Shown(f"{cell[0]} on {cell[1]}", cell, scores.typical(cell, which)) for cell in page]
            homes = [problem for _, problem in page]
            caption = f"The set of the run with the {which} {scores.noun}, {sets_caption(evidence, homes)}.{choice}"
            draw = partial(sets_figure, evidence, shown)
            made.blocks.append(Figure(f"fronts-{place}{suffix}", caption, draw, "Fronts", homes))
    return made
