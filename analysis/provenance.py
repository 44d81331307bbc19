"""What a reader must know before trusting the numbers, and how to get them again."""

import json
from collections.abc import Sequence

from ..problems.settings import show
from .blocks import Notes, Section, counted
from .evidence import Evidence
from .folder import STUDY, CellRecord

MOST_TRACEBACKS = 5


def scope(evidence: Evidence) -> str:
    """The size of the study, in a line."""
    sizes = counted(len(evidence.algorithms), "algorithm"), counted(len(evidence.problems), "problem")
    return f"{counted(len(evidence.results.runs), 'run')} of {sizes[0]} on {sizes[1]}."


def cautions(evidence: Evidence) -> list[str]:
    """A line for each thing that limits what the tables show."""
    runs, cells, lines = evidence.results.runs, evidence.manifest.cells, []
    planned, failed = sum(len(cell.seeds) for cell in cells), len(evidence.results.failures)
    if len(runs) < planned:
        lines.append(
            f"This is partial: {planned - len(runs):,} of {counted(planned, 'planned run')} are missing"
            + (f", and {failed:,} of those failed." if failed else ".")
        )
    if empty := int((runs.points == 0).sum()):
        lines.append(f"{counted(empty, 'run')} found no feasible point. Such a run ranks last in the tests.")
    if failures := int(runs.failed_evaluations.sum()):
        lines.append(f"{counted(failures, 'evaluation')} gave NaN or infinity, and lost every comparison.")
    lines += [f"{record.label}: {record.front_note}" for record in evidence.manifest.problems if record.front_note]
    lines += _bias(cells)
    if departures := list(dict.fromkeys(item for cell in cells if cell.published for item in cell.departures)):
        lines.append(
            f"The published figures are for the study's own settings, but some runs have {', '.join(departures)}."
        )
    return lines


def _bias(cells: Sequence[CellRecord]) -> list[str]:
    biased = [cell for cell in cells if len(cell.mean_weights or ()) == 2 and cell.mean_weights != ["1/2", "1/2"]]
    if not biased:
        return []
    labels = list(dict.fromkeys(cell.algorithm for cell in biased))
    who = ", ".join(labels) if len(labels) <= 3 else f"{len(labels)} of the algorithms"
    return [
        f"The neighbourhoods of {who} are biased towards one objective, because ties for their last place always go "
        "the same way. algorithm.ties=all, algorithm.ties=random or an odd algorithm.neighbours removes it."
    ]


def reproduction(evidence: Evidence) -> Section:
    """Commands, settings, versions and failures."""
    manifest, runs, section = evidence.manifest, evidence.results.runs, Section("How this was made")
    section.blocks.append(
        Notes(f"The commands that filled this folder; its {STUDY} repeats the last:", manifest.commands, True)
    )
    settings = []
    for algorithm in evidence.algorithms:
        configs = [cell.config["algorithm"] for cell in manifest.cells if cell.algorithm == algorithm]
        values = {key: list(dict.fromkeys(show(config.get(key)) for config in configs)) for key in configs[0]}
        settings.append(f"{algorithm}: " + ", ".join(f"{key}={' or '.join(seen)}" for key, seen in values.items()))
    for problem, config in {cell.problem: cell.config for cell in manifest.cells}.items():
        values = {**config["problem"], "evaluations": config["evaluations"]}
        settings.append(f"{problem}: " + ", ".join(f"{key}={show(value)}" for key, value in values.items()))
    section.blocks.append(Notes("Settings:", settings))
    if len(runs):
        versions = [", ".join(map(" ".join, json.loads(text).items())) for text in runs.versions.unique()]
        section.blocks.append(Notes("Versions:", versions))
    if manifest.source and any(cell.published for cell in manifest.cells):
        section.blocks.append(f"Published figures: {manifest.source}")
    failures = evidence.results.failures
    for _, alike in list(failures.groupby(["algorithm", "problem", "error"], sort=False))[:MOST_TRACEBACKS]:
        first, seeds = alike.iloc[0], ", ".join(map(str, alike.seed[:20])) + (", …" if len(alike) > 20 else "")
        section.blocks.append(
            Notes(f"{first.algorithm} on {first.problem} failed for seeds {seeds}:", [first.traceback], True)
        )
    return section
