"""What is optimised: bounds, objectives and true fronts."""

from .errors import BadInput
from .problem import Problem

__all__ = ["BadInput", "Problem"]
