"""Indicators, statistics and the report."""

from .indicators import coverage, hypervolume, igd, igd_plus, offset

__all__ = ["coverage", "hypervolume", "igd", "igd_plus", "offset"]
