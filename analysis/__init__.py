"""Indicators, statistics and the report."""

from .indicators import coverage, hypervolume, igd, igd_plus

__all__ = ["coverage", "hypervolume", "igd", "igd_plus"]
