"""How much of each other's sets the algorithms dominate."""

import math

from moealab.report.blocks import Section, Table, Text
from moealab.report.comparisons import cover
from moealab.report.evidence import Evidence
from moealab.report.tables import grid


def section(evidence: Evidence) -> Section:
    made, data = Section("Set coverage"), cover(evidence)
    if data.empty:
        return made
    headed = data.assign(pair="C(" + data.algorithm + ", " + data.other + ")")
    header, rows, _, published = grid(
        headed, "pair", lambda row: Text("–" if math.isnan(row.mean) else f"{row.mean:.1f}"), in_points=True
    )
    note = "C(A, B) is the share of B's set that A's dominates, as the mean over runs with the same seed." + published
    made.blocks.append(Table("coverage", "Set coverage, per cent", header, rows, data, note, folded=not published))
    return made
