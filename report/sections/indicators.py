"""A table for each quality indicator, and the main indicator's intervals and tests under each problem."""

from dataclasses import replace

from moealab.analysis.indicators.registry import INDICATORS
from moealab.report.blocks import Section
from moealab.report.comparisons import compare
from moealab.report.scored_study import ScoredStudy
from moealab.report.tables import detail_table, indicator_table


def section(study: ScoredStudy) -> Section:
    made, settings = Section("Indicators"), study.settings
    for name in dict.fromkeys(settings.indicators):
        scores = study.scores(name)
        data = compare(scores, study.baseline, settings.summary, settings.test)
        table = indicator_table(scores, data, study.baseline, settings.summary, settings.test)
        if INDICATORS[name].depends_on_units and not INDICATORS[study.main_indicator].depends_on_units:
            note = f"{table.note} The values are in the objectives' own units, and other units can change the marks."
            table = replace(table, note=note, collapsed=bool(data.published.isna().all()))
        made.blocks.append(table)
        if name == study.main_indicator:
            made.blocks.append(detail_table(scores, data, study.baseline, settings.summary))
    return made
