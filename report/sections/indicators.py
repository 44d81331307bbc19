"""A table for each indicator of the runs' sets, and the first one's details under each problem."""

from dataclasses import replace

from moealab.analysis.indicators.registry import INDICATORS
from moealab.report.blocks import Section
from moealab.report.comparisons import compare
from moealab.report.evidence import Evidence
from moealab.report.tables import detail_table, indicator_table


def section(evidence: Evidence) -> Section:
    made, settings = Section("Indicators"), evidence.settings
    for name in dict.fromkeys(settings.indicators):
        scores = evidence.scores(name)
        data = compare(scores, evidence.baseline, settings.summary, settings.test)
        table = indicator_table(scores, data, evidence.baseline, settings.summary, settings.test)
        if INDICATORS[name].depends_on_units and not INDICATORS[evidence.primary].depends_on_units:
            note = f"{table.note} These are in the objectives' own units, and another unit can change the marks."
            table = replace(table, note=note, folded=bool(data.published.isna().all()))
        made.blocks.append(table)
        if name == evidence.primary:
            made.blocks.append(detail_table(scores, data, evidence.baseline, settings.summary))
    return made
