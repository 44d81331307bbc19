"""Box plots of the first indicator."""

from moealab.report.blocks import Section
from moealab.report.evidence import Evidence
from moealab.report.figures.score_plots import box_figures


def section(evidence: Evidence) -> Section:
    homes = {problem: problem for problem in evidence.drawn}
    return Section("Box plots", list(box_figures(evidence, evidence.scores(evidence.primary), "boxes", homes)))
