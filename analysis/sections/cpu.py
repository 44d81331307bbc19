"""CPU time per run."""

from ..blocks import Section
from ..evidence import Evidence
from ..tables import cpu_table


def section(evidence: Evidence) -> Section:
    return Section("Time", [cpu_table(evidence)])
