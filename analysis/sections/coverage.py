"""How much of each other's final sets the algorithms dominate."""

from ..blocks import Section
from ..evidence import Evidence
from ..tables import coverage_table


def section(evidence: Evidence) -> Section:
    table = coverage_table(evidence)
    return Section("Set coverage", [table] if table else [])
