"""What a reader must know before trusting the numbers, and how to get them again."""

from collections.abc import Iterator

import moocore
import numpy as np

from moealab.analysis.indicators.hypervolume import is_estimated
from moealab.analysis.indicators.hypervolume_estimate import STANDARD_ERROR
from moealab.analysis.indicators.normalisation import flat_objectives, ranges_of
from moealab.analysis.indicators.registry import INDICATORS
from moealab.core.wording import counted, listed, span
from moealab.report.comparisons import PAIRED
from moealab.report.scored_study import ScoredStudy
from moealab.report.settings import has_the_former_default
from .algorithm_settings import (
    MOST_RATIO,
    constraint_rule_cautions,
    neighbourhood_bias_cautions,
    range_ratio,
    scale_notices,
)
from .notes import folder_notes


def cautions(study: ScoredStudy, by_indicator: bool = True) -> list[str]:
    """A line for each thing that limits what the tables show. `by_indicator` says that the first gives the answer."""
    runs, cells, lines = study.results._runs, study.manifest.cells, []
    planned, failed = sum(len(cell.seeds) for cell in cells), len(study.results.failures)
    if len(runs) < planned:
        lines.append(
            f"This is partial: {planned - len(runs):,} of {counted(planned, 'planned run')} are missing"
            + (f", and {failed:,} of those failed." if failed else ".")
        )
    lines += [*study.results.notes, *_choices(study)]
    if empty := int((study.runs.points == 0).sum()):
        lines.append(f"{counted(empty, 'run')} found no feasible point. Such a run ranks last in the tests.")
    if failures := int(runs.failed_evaluations.sum()):
        lines.append(f"{counted(failures, 'evaluation')} gave NaN or infinity, and lost every comparison.")
    if pooled := [problem for problem in study.pooled_problems if study.reference_data[problem].front is not None]:
        lines.append(
            f"For {listed(pooled)} no true front is known, so the runs are measured against the best points of all of "
            "them. These scores change when the folder gains runs."
        )
    sizes = study.runs.groupby("problem", sort=False).points.max()
    rough = [name for name, size in sizes.items() if is_estimated(size, len(study.problem_records[name].maximise))]
    if rough and "hv" in study.settings.indicators:
        lines.append(
            f"On {listed(rough, 3)} some hypervolumes are estimates, as exact ones would take too long. Their "
            f"standard error is at most {STANDARD_ERROR:.2%}."
        )
    lines += [
        *_unequal_sizes(study),
        *_unusual_reference_fronts(study),
        *(_unit_dependence(study) if by_indicator else ()),
    ]
    if imported := list(dict.fromkeys(cell.algorithm for cell in cells if cell.imported)):
        lines.append(
            f"Imported, with final sets alone and no time or history: {listed(imported)}. The budgets are as stated."
            + " Their seeds are only numbers, so the test's pairs are arbitrary." * (study.settings.test in PAIRED)
        )
    lines += [f"{record.label}: {record.front_note}" for record in study.manifest.problems if record.front_note]
    lines += folder_notes(study.results)
    lines += scale_notices(cells, {problem: against.front for problem, against in study.reference_data.items()})
    lines += [*neighbourhood_bias_cautions(cells), *constraint_rule_cautions(cells)]
    if departures := list(dict.fromkeys(item for cell in cells if cell.published for item in cell.departures)):
        lines.append(
            f"The published figures are for the study's own settings, but some runs have {', '.join(departures)}."
        )
    return lines


def _choices(study: ScoredStudy) -> Iterator[str]:
    """How this report departs from the stored scores."""
    cut, unknown = study.runs[study.runs.cut], len(study.results._runs) - len(study.runs)
    if len(cut):
        yield (
            f"These are the standings within {study.budget:,} evaluations: each set is that of the run's last "
            f"recorded generation by then, at {span(cut.evaluations.min(), cut.evaluations.max(), ',.0f')}. CPU times "
            "and published figures are for whole runs, and are left out."
        )
    elif study.budget is not None:
        yield f"The runs shown took no more than {study.budget:,} evaluations, so these are their final sets."
    if unknown:
        yield f"{counted(unknown, 'run')} recorded no set within that budget, and are left out."
    if study.reference_points:
        yield f"The hypervolume on {listed(list(study.reference_points))} is up to another reference point."


#: Sets whose median sizes differ by more than this factor are pointed out.
MOST_SIZE_RATIO = 2
#: A volume with about this many digits, before or after the point, is at the end of the range of doubles.
MOST_DIGITS = 300
NORMALISED = {"igd_norm", "igd_plus_norm"}


def _unequal_sizes(study: ScoredStudy) -> Iterator[str]:
    """Sets of very unlike sizes that are compared all the same. The answer speaks of those that are not."""
    found = {}
    sizes = study.runs[study.runs.points > 0].groupby(["problem", "algorithm"], sort=False).points.median()
    for problem, own in sizes.groupby("problem", sort=False):
        medians = own.droplevel("problem")
        for other in True, False:
            like = medians[[study.archives[name, problem] is not other for name in medians.index]]
            if len(like) and like.max() > MOST_SIZE_RATIO * like.min():
                counts = f"{like.idxmax()} has {like.max():,.0f} and {like.idxmin()} {like.min():,.0f}"
                found[problem] = like.max() / like.min(), counts
    if found:
        widest = max(found, key=lambda problem: found[problem])
        yield (
            f"The sets differ widely in size on {listed(list(found), 3)}, and more points alone improve IGD and the "
            f"hypervolume. Counting the points of a median run{f' on {widest}' * (len(found) > 1)}, {found[widest][1]}."
        )


def _unusual_reference_fronts(study: ScoredStudy) -> Iterator[str]:
    """Reference fronts and points that do not give the indicators their usual meaning."""
    names, known = set(study.settings.indicators), study.reference_data
    fronts = {problem: against.front for problem, against in known.items() if against.front is not None}
    if (flat := [name for name, front in fronts.items() if flat_objectives(front).any()]) and names & NORMALISED:
        yield (
            f"On {listed(flat, 3)} the reference front has no range in some objective. The normalised indicators "
            "divide that objective by the size of its one value instead, or by 1 if that is 0."
        )
    given = [
        name for name in fronts if name not in study.pooled_problems and "code" in study.problem_records[name].identity
    ]
    if dominated := [
        name
        for name in given
        if not moocore.is_nondominated(fronts[name], maximise=known[name].maximise, keep_weakly=True).all()
    ]:
        yield (
            f"On {listed(dominated, 3)} the stored reference front has dominated points, which count in IGD and in the "
            "default reference point. A study in a new folder drops them."
        )
    extreme = [name for name, front in fronts.items() if abs(np.log10(ranges_of(front)).sum()) > MOST_DIGITS]
    if extreme and "hv" in names:
        yield f"On {listed(extreme, 3)} the hypervolume may be too large or too small for a number. Choose other units."


def _unit_dependence(study: ScoredStudy) -> Iterator[str]:
    """Whether the answer depends on the units of the objectives."""
    if has_the_former_default(study.manifest) and "indicators" not in study.overrides:
        yield (
            "This folder was begun when the answer rested on IGD by default. It now rests on normalised IGD, which is "
            "the same in any units; --indicator igd gives the earlier one."
        )
    fronts = {problem: against.front for problem, against in study.reference_data.items()}
    unlike = [name for name, front in fronts.items() if front is not None and range_ratio(front) > MOST_RATIO]
    if unlike and INDICATORS[study.main_indicator].depends_on_units:
        yield (
            f"{INDICATORS[study.main_indicator].title} is in the objectives' own units, so on {listed(unlike, 3)} the "
            "objective with the widest range decides the answer. --indicator igd_norm is the same in any units."
        )
