"""A decision maker's preferences: aspirations, stages, NUMS, and dominance with a reference point."""

from .aspirations import Aspirations
from .nsga2 import G_DOMINANCE, R_DOMINANCE, REFERENCE_POINTS, REFERENCE_POINTS_BY_FRONT, NSGA2WithPreference
from .nums_preference import NUMS, SubproblemNUMS

__all__ = [
    "G_DOMINANCE",
    "NUMS",
    "REFERENCE_POINTS",
    "REFERENCE_POINTS_BY_FRONT",
    "R_DOMINANCE",
    "Aspirations",
    "NSGA2WithPreference",
    "SubproblemNUMS",
]
