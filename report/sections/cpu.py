"""The table of CPU time per run."""

from moealab.core.wording import number
from moealab.report.blocks import Section, Table, Text
from moealab.report.comparisons import summarise
from moealab.report.scored_study import ScoredStudy
from moealab.report.tables import grid


def section(study: ScoredStudy) -> Section:
    columns = ["problem", "algorithm", "runs", "planned", "mean", "published", "difference"]
    made, data = Section("CPU seconds per run"), summarise(study.scores("cpu_seconds"))[columns]
    if data["mean"].notna().any():
        header, rows, _, published = grid(data, "algorithm", lambda row: Text(number(row.mean, 3)))
        note = f"The mean time spent on searching and recording, without compiling or scoring.{published}"
        note += " The published times are from other hardware." if published else ""
        made.blocks.append(Table("cpu_seconds", made.title, header, rows, data, note, collapsed=not published))
    return made
