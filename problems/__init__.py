"""Optimisation problems: their variables, objectives, constraints and true Pareto fronts."""

from moealab.core.compiler import kernel
from moealab.core.errors import BadInput
from .problem import Problem
from .pymoo_adapter import from_pymoo

__all__ = ["BadInput", "Problem", "from_pymoo", "kernel"]
