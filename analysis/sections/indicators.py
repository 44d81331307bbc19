"""A table for each indicator of the final sets."""

from ..blocks import Notes, Section, counted
from ..evidence import Evidence
from ..indicators import MOST_ESTIMATED_OBJECTIVES, MOST_EXACT_OBJECTIVES
from ..tables import indicator_table


def section(evidence: Evidence) -> Section:
    tables = [indicator_table(evidence, name) for name in evidence.settings.indicators]
    return Section("Final sets", [*tables, yardstick_notes(evidence)])


def yardstick_notes(evidence: Evidence) -> Notes:
    """Each problem's reference front and reference point."""
    lead = "Indicators are in the objectives' own units, and all algorithms on a problem are measured against the same:"
    return Notes(lead, [f"{problem}: {_measured_against(evidence, problem)}" for problem in evidence.problems])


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
