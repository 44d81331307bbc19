"""Algorithms, their parts, and the engine that runs them. Reach the algorithms by name through `moealab.runner`."""

from .nums import biased_weights, eta

__all__ = ["biased_weights", "eta"]
