"""The frame in which a preference is mapped: where each objective is best, and how far it ranges."""

from typing import NamedTuple, Self

import numpy as np

from moealab.algorithms.engine.archive import front_of
from moealab.algorithms.parts.solutions import Solutions
from moealab.core.errors import BadInput
from moealab.core.settings import show
from moealab.problems import Problem

#: With no frame given, this share of the first stage searches the whole front in order to find one.
SURVEY_SHARE = 0.25
#: The ideal point is kept at least this share of the range beyond every aspiration.
CLEARANCE = 0.01


class Frame(NamedTuple):
    """In terms of objectives to minimise."""

    ideal: np.ndarray
    span: np.ndarray
    fixed: bool

    @classmethod
    def open(cls, objectives: int) -> Self:
        """That of an algorithm without a preference, which finds its own ideal point and ranges."""
        return cls(np.full(objectives, np.inf), np.ones(objectives), False)

    @classmethod
    def surveyed(cls, population: Solutions, wishes: np.ndarray) -> Self:
        """What a population that is spread over the whole front shows."""
        sound = population.F[np.inf > population.V]
        F = front if len(front := front_of(population).F) else sound if len(sound) else wishes
        ideal = F.min(axis=0)
        # A member that is far out in one objective, and non-dominated by a hair in another, is no part of the range.
        span = np.minimum(F.max(axis=0) - ideal, 2 * (np.quantile(F, 0.9, axis=0) - ideal))
        # A front that has shrunk to a point has no range, and the distance to the aspiration stands in.
        distance = np.abs(wishes - ideal).max(axis=0)
        span = np.where(span > 1e-6 * distance, span, distance)
        span = np.where(span > 1e-9 * np.abs(ideal), span, np.maximum(np.abs(ideal), 1))
        lowered = np.minimum(ideal, wishes.min(axis=0) - CLEARANCE * span)
        return cls(lowered, span + (ideal - lowered), True)


def check_bounds(ideal: tuple[float, ...] | None, nadir: tuple[float, ...] | None, problem: Problem) -> None:
    """Refuse an ideal point and a nadir that make no frame."""
    if (ideal is None) != (nadir is None):
        raise BadInput("algorithm.ideal and algorithm.nadir: give both or neither.")
    if ideal is None or nadir is None:
        return
    given = f"algorithm.ideal={show(ideal)} and algorithm.nadir={show(nadir)}"
    if not {len(ideal), len(nadir)} <= {1, problem.objectives}:
        raise BadInput(f"{given}: each must be one number, or {problem.objectives}.")
    if not (problem.signs * nadir > problem.signs * ideal).all():
        raise BadInput(f"{given}: the ideal must be better than the nadir in every objective.")
