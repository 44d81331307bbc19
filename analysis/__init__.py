"""Indicators, statistics and the report."""

from .indicators import coverage, hypervolume, igd, igd_plus, offset
from .regional import r_metrics

__all__ = ["coverage", "hypervolume", "igd", "igd_plus", "offset", "r_metrics"]
