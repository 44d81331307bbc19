"""The first indicator against evaluations."""

from .. import plots
from ..blocks import Figure, Section
from ..evidence import Evidence
from ..indicators import INDICATORS


def section(evidence: Evidence) -> Section:
    name, made = evidence.primary, Section("Convergence")
    history, title = evidence.history(name), INDICATORS[name].title
    caption = f"Mean {title} of the runs' sets against evaluations. A band holds the middle 80% of the runs."
    for suffix, problems in plots.pages(
        [problem for problem in evidence.problems if (history.problem == problem).any()]
    ):
        drawing = plots.convergence(history, name, title, problems, evidence.algorithms)
        made.blocks.append(Figure(f"convergence{suffix}", caption, drawing))
    return made
