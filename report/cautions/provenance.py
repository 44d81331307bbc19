"""What a reader must know before trusting the numbers, and how to get them again."""

import json
import shlex
from collections.abc import Iterator, Sequence

from moealab.analysis.indicators.hypervolume import ESTIMATE, MOST_ESTIMATED_OBJECTIVES, is_estimated
from moealab.analysis.indicators.hypervolume_estimate import STANDARD_ERROR
from moealab.analysis.indicators.normalisation import ranges_of
from moealab.core.settings import show
from moealab.core.wording import counted, listed, span
from moealab.report.blocks import Notes, Remark, Section
from moealab.report.comparisons import PAIRED
from moealab.report.evidence import Evidence
from moealab.store.manifest import STUDY, CellRecord
from .constraint_rules import constraint_rule_cautions
from .fairness import odd_fronts, unit_dependence, unlike_sizes
from .notes import folder_notes
from .scaling import scale_notices

MOST_TRACEBACKS = 5
MOST_SEEDS = 20


def scope(evidence: Evidence) -> str:
    """The size of the study, in a line."""
    sizes = counted(len(evidence.algorithms), "algorithm"), counted(len(evidence.problems), "problem")
    return f"{counted(len(evidence.facts), 'run')} of {sizes[0]} on {sizes[1]}."


def cautions(evidence: Evidence, by_indicator: bool = True) -> list[str]:
    """A line for each thing that limits what the tables show. `by_indicator` says that the first gives the answer."""
    runs, cells, lines = evidence.results._runs, evidence.manifest.cells, []
    planned, failed = sum(len(cell.seeds) for cell in cells), len(evidence.results.failures)
    if len(runs) < planned:
        lines.append(
            f"This is partial: {planned - len(runs):,} of {counted(planned, 'planned run')} are missing"
            + (f", and {failed:,} of those failed." if failed else ".")
        )
    lines += [*evidence.results.notes, *_choices(evidence)]
    if empty := int((evidence.facts.points == 0).sum()):
        lines.append(f"{counted(empty, 'run')} found no feasible point. Such a run ranks last in the tests.")
    if failures := int(runs.failed_evaluations.sum()):
        lines.append(f"{counted(failures, 'evaluation')} gave NaN or infinity, and lost every comparison.")
    if pooled := [problem for problem in evidence.pooled if evidence.yardsticks[problem].front is not None]:
        lines.append(
            f"For {listed(pooled)} no true front is known, so the runs are measured against the best points of all of "
            "them. These scores change when the folder gains runs."
        )
    sizes = evidence.facts.groupby("problem", sort=False).points.max()
    rough = [name for name, size in sizes.items() if is_estimated(size, len(evidence.records[name].maximise))]
    if rough and "hv" in evidence.settings.indicators:
        lines.append(
            f"On {listed(rough, 3)} some hypervolumes are estimates, as exact ones would take too long. Their "
            f"standard error is at most {STANDARD_ERROR:.2%}."
        )
    lines += [*unlike_sizes(evidence), *odd_fronts(evidence), *(unit_dependence(evidence) if by_indicator else ())]
    if imported := list(dict.fromkeys(cell.algorithm for cell in cells if cell.imported)):
        lines.append(
            f"Imported, with final sets alone and no time or history: {listed(imported)}. The budgets are as stated."
            + " Their seeds are only numbers, so the test's pairs are arbitrary." * (evidence.settings.test in PAIRED)
        )
    lines += [f"{record.label}: {record.front_note}" for record in evidence.manifest.problems if record.front_note]
    lines += folder_notes(evidence.results)
    lines += scale_notices(cells, {problem: against.front for problem, against in evidence.yardsticks.items()})
    lines += [*_bias(cells), *constraint_rule_cautions(cells)]
    if departures := list(dict.fromkeys(item for cell in cells if cell.published for item in cell.departures)):
        lines.append(
            f"The published figures are for the study's own settings, but some runs have {', '.join(departures)}."
        )
    return lines


def _choices(evidence: Evidence) -> Iterator[str]:
    """How this report departs from the stored scores."""
    cut, unknown = evidence.facts[evidence.facts.cut], len(evidence.results._runs) - len(evidence.facts)
    if len(cut):
        yield (
            f"These are the standings within {evidence.budget:,} evaluations: each set is that of the run's last "
            f"recorded generation by then, at {span(cut.evaluations.min(), cut.evaluations.max(), ',.0f')}. CPU times "
            "and published figures are for whole runs, and are left out."
        )
    elif evidence.budget is not None:
        yield f"The runs shown took no more than {evidence.budget:,} evaluations, so these are their final sets."
    if unknown:
        yield f"{counted(unknown, 'run')} recorded no set within that budget, and are left out."
    if evidence.references:
        yield f"The hypervolume on {listed(list(evidence.references))} is up to another reference point."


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


def view(evidence: Evidence) -> str:
    """What a table or figure must say of the budget and the reference point, as it may be read without the page."""
    text = (
        f" Each run's set is its last recorded one within {evidence.budget:,} evaluations." if evidence.budget else ""
    )
    points: dict[str, list[str]] = {}
    for problem, point in evidence.references.items():
        points.setdefault(show(point.tolist()), []).append(problem)
    chosen = "; ".join(f"{point} on {listed(problems)}" for point, problems in points.items())
    return f"{text} The hypervolume's reference point is {chosen}." if chosen else text


def reference_remarks(evidence: Evidence) -> Iterator[Remark]:
    """Each problem's size, reference front and reference point."""
    budgets = {cell.problem: cell.config["evaluations"] for cell in evidence.manifest.cells}
    for problem, record in evidence.records.items():
        size = counted(len(record.maximise), "objective")
        size += f", {counted(budgets[problem], 'evaluation')} a run" if budgets.get(problem) else ""
        yield Remark(problem, f"{size}. {_measured_against(evidence, problem)}")


def _measured_against(evidence: Evidence, problem: str) -> str:
    against = evidence.yardsticks[problem]
    if against.front is None or against.reference is None:
        return "No run has a feasible point, so there is nothing to measure against."
    origin = (
        "non-dominated among all runs' final sets, as no true front is known"
        if problem in evidence.pooled
        else "of the reference front"
    )
    text = (
        f"Distances are from {counted(len(against.front), 'point')} {origin}, and the normalised ones divide the "
        f"objectives by its ranges ({', '.join(f'{size:.4g}' for size in ranges_of(against.front))}); "
        f"hypervolume up to ({', '.join(f'{value:.6g}' for value in against.reference)})"
    )
    if len(against.maximise) > MOST_ESTIMATED_OBJECTIVES:
        return f"{text}, which is not computed beyond {MOST_ESTIMATED_OBJECTIVES} objectives."
    largest = evidence.facts.points[evidence.facts.problem == problem].max()
    return f"{text}, by {ESTIMATE}." if is_estimated(largest, len(against.maximise)) else f"{text}."


def reproduction(evidence: Evidence) -> Section:
    """Commands, settings, versions, failures and missing runs."""
    manifest, runs, made = evidence.manifest, evidence.results._runs, Section("How to reproduce it", part="last")
    repeats = f"; its {STUDY} repeats the last run" if (evidence.results.path / STUDY).exists() else ""
    made.blocks.append(Notes(f"The commands that filled the folder{repeats}:", manifest.commands, True))
    made.blocks.append(Notes("This report, from the results in DIR:", [_command(evidence)], True))
    algorithms, problems = [], []
    for algorithm in evidence.algorithms:
        configs = [cell.config["algorithm"] for cell in manifest.cells if cell.algorithm == algorithm]
        values = {key: list(dict.fromkeys(show(config.get(key)) for config in configs)) for key in configs[0]}
        algorithms.append(f"{algorithm}: " + ", ".join(f"{key}={' or '.join(seen)}" for key, seen in values.items()))
    for problem, config in {cell.problem: cell.config for cell in manifest.cells}.items():
        values = {**config["problem"], "evaluations": config["evaluations"]}
        problems.append(f"{problem}: " + ", ".join(f"{key}={show(value)}" for key, value in values.items()))
    made.blocks.extend([Notes("The algorithms' settings:", algorithms), Notes("The problems' settings:", problems)])
    if versions := [", ".join(map(" ".join, json.loads(text).items())) for text in runs.versions.dropna().unique()]:
        made.blocks.append(Notes("Versions:", versions))
    if manifest.source and any(cell.published for cell in manifest.cells):
        made.blocks.append(f"Published figures: {manifest.source}")
    done = runs.groupby(["algorithm", "problem"]).seed.agg(set).to_dict()
    lacking = {key: sorted(set(cell.seeds) - done.get(key, set())) for key, cell in evidence.cells.items()}
    missing = [f"{key[0]} on {key[1]}: {_seeds(seeds)}" for key, seeds in lacking.items() if seeds]
    made.blocks.append(Notes("Missing runs:", missing) if missing else "No run is missing, and none has failed.")
    failures = list(evidence.results.failures.groupby(["algorithm", "problem", "error"], sort=False))
    for (algorithm, problem, _), alike in failures[:MOST_TRACEBACKS]:
        lead = f"{algorithm} on {problem} failed for {_seeds(list(alike.seed))}:"
        made.blocks.append(Notes(lead, [alike.traceback.iloc[0]], True))
    if len(failures) > MOST_TRACEBACKS:
        made.blocks.append("The folder's failures/ has the tracebacks of the other failures.")
    return made


def _seeds(seeds: Sequence[int]) -> str:
    return f"seed{'s' * (len(seeds) > 1)} {listed([str(seed) for seed in seeds], MOST_SEEDS)}"


def _command(evidence: Evidence) -> str:
    words = [f"report.{key}={show(value)}" for key, value in evidence.changes.items()]
    words += [] if evidence.budget is None else ["--budget", str(evidence.budget)]
    points = {problem: show(point.tolist())[1:-1] for problem, point in evidence.references.items()}
    if len(points) == len(evidence.problems) and len(set(points.values())) == 1:
        words.append(f"--reference={points[evidence.problems[0]]}")
    else:
        words += [f"--reference={problem}={point}" for problem, point in points.items()]
    return shlex.join(["moealab", "report", "DIR", *words])
