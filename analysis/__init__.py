"""Indicators, statistics and the report."""

from typing import TYPE_CHECKING, Any

from .indicators import coverage, hypervolume, igd, igd_norm, igd_plus, igd_plus_norm, offset
from .preference_indicators import r_metrics

if TYPE_CHECKING:
    from moealab.report.report import Report

__all__ = ["Report", "coverage", "hypervolume", "igd", "igd_norm", "igd_plus", "igd_plus_norm", "offset", "r_metrics"]


def __getattr__(name: str) -> Any:
    # On first use: the command line and every worker import this package too, and need no pandas or scipy.
    if name != "Report":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from moealab.report.report import Report

    return Report
