"""The preference of an algorithm with weight vectors: NUMS draws the weights towards the aspiration.

NUMS needs the objectives' ranges, which a population that keeps to one region cannot find. Unless the user gives them,
a run begins with an exploration: a stage that searches the whole front.
"""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from moealab.algorithms.parts.algorithm import Algorithm, Stage
from moealab.algorithms.parts.normalisation import Ranges
from moealab.algorithms.parts.scalarisers import Form, Subproblems
from moealab.algorithms.parts.weights.settings import Weights
from moealab.core.errors import BadInput
from moealab.core.settings import setting, show
from moealab.problems import Problem
from .aspirations import Aspirations
from .nums import Boundary, Pivot, biased_weights, check_extent, pivot_of

#: The exploration takes this share of the first stage.
EXPLORATION_SHARE = 0.25
#: The ideal point is kept at least this share of the range beyond every aspiration.
CLEARANCE = 0.01
#: The least stand-in for a zero weight under NUMS. Dividing by 1e-6 makes a subproblem on the boundary care for
#: nothing but that objective, and the boundary's members then slide into the corners.
EDGE_WEIGHT = 0.01


@dataclass(frozen=True, kw_only=True, eq=False)
class BiasedWeights(Weights):
    """The weights of one run after NUMS has moved them, with the ranges for which it did so."""

    moved: np.ndarray
    known: Ranges

    def points(self, problem: Problem, size: int) -> np.ndarray:
        return self.moved

    def ranges(self, problem: Problem) -> Ranges:
        return self.known

    def subproblems(self, problem: Problem, size: int, form: Form, parameter: float, zero_weight: float) -> Subproblems:
        # NUMS gives directions, and of the two Tchebycheff functions only the dividing one aims along a direction.
        form = "tchebycheff_dividing" if form == "tchebycheff" else form
        form = form if self.known.reference is None else "achievement"
        return super().subproblems(problem, size, form, parameter, max(zero_weight, EDGE_WEIGHT))


@dataclass(frozen=True)
class NUMS(Aspirations):
    """The settings of NUMS. The algorithm that has them must also have `weights`."""

    nums: bool = setting(True, "draw the weights towards the aspiration, if there is one")
    extent: float = setting(0.2, "tau, the size of the region round an aspiration, as a share of the simplex")
    boundary: Boundary = setting("drop", "whether the weights on the simplex's boundary stay there under NUMS")
    pivot: Pivot = setting("ray", "the region's centre: on the ray to the aspiration, or the weight nearest to it")
    ideal: tuple[float, ...] | None = setting(
        None, "for NUMS, each objective's best value, or one for all; null finds it by first searching the whole front"
    )
    nadir: tuple[float, ...] | None = setting(None, "for NUMS, each objective's worst value on the front; needs ideal")
    #: Whether the exploration sets `normalise`, which helps some algorithms to cover a front of unknown ranges.
    explore_normalised: bool = False

    @property
    def is_biased(self) -> bool:
        """Whether NUMS moves the weights from the start."""
        return self.nums and self.aspiration is not None

    @property
    def sets_ranges(self) -> bool:
        return self.nums and bool(self.aspiration or self.stages)

    def check(self, problem: Problem, size: int) -> None:
        if (self.ideal is None) != (self.nadir is None):
            raise BadInput("algorithm.ideal and algorithm.nadir: give both or neither.")
        if self.ideal and self.nadir:
            given = f"algorithm.ideal={show(self.ideal)} and algorithm.nadir={show(self.nadir)}"
            if not {len(self.ideal), len(self.nadir)} <= {1, problem.objectives}:
                raise BadInput(f"{given}: each must be one number, or {problem.objectives}.")
            if not (problem.signs * self.nadir > problem.signs * self.ideal).all():
                raise BadInput(f"{given}: the ideal must be better than the nadir in every objective.")

    def check_with(self, algorithm: Any, problem: Problem) -> None:
        super().check_with(algorithm, problem)
        if not self.is_biased:
            return
        if not algorithm.weights.is_lattice:
            raise BadInput(f"{algorithm.weights.source} cannot go with an aspiration: NUMS needs a lattice.")
        layers = algorithm.weights.layers(problem, algorithm.size(problem))
        check_extent(problem.objectives, layers, self.extent, self.boundary)
        if self.ideal:
            ranges = self.ranges(problem, None)
            for aspiration in (self.vectors(problem) - ranges.ideal) / ranges.span:
                pivot_of(aspiration, self.pivot)
        if hasattr(algorithm, "neighbourhood") and algorithm.neighbourhood.ties == "all":
            raise BadInput("algorithm.ties=all cannot go with an aspiration, whose weights hardly tie. Take random.")

    def split(self, algorithm: Algorithm, problem: Problem, generations: int) -> list[Stage]:
        stages = super().split(algorithm, problem, generations)
        if self.ideal or not self.sets_ranges:
            return stages
        exploring = algorithm.changed(aspiration=None, stages=None)
        exploring = exploring.changed(normalise=True) if self.explore_normalised else exploring
        if self.stages and self.stages[0].aspiration is None:
            return [Stage(stages[0].end, exploring), *stages[1:]]
        return [Stage(int(EXPLORATION_SHARE * stages[0].end), exploring), *stages]

    def applied(self, algorithm: Any, problem: Problem, found: np.ndarray | None) -> Algorithm:
        if not self.is_biased:
            return algorithm
        even, ranges = algorithm.weights, self.ranges(problem, found)
        aspirations = (self.vectors(problem) - ranges.ideal) / ranges.span
        layers = even.layers(problem, algorithm.size(problem))
        points = biased_weights(aspirations, layers, extent=self.extent, boundary=self.boundary, pivot=self.pivot)
        moved = even.arranged(points, pivot_of(aspirations[0], self.pivot))
        return replace(algorithm, weights=BiasedWeights(**vars(even), moved=moved, known=ranges))

    def ranges(self, problem: Problem, found: np.ndarray | None) -> Ranges:
        """The ranges that the user gave, or else those of the front that the exploration found."""
        if found is None or self.ideal:
            ideal, nadir = problem.signs * np.array(self.ideal), problem.signs * np.array(self.nadir)
        else:
            ideal, nadir = _estimated_ends(found, self.vectors(problem))
        return Ranges(ideal, nadir - ideal, fixed=True)


@dataclass(frozen=True)
class SubproblemNUMS(NUMS):
    """NUMS for an algorithm with scalar subproblems, which may measure from the aspiration."""

    subproblem: Literal["ideal", "aspiration"] = setting(
        "ideal", "with an aspiration, measure from the ideal point or from the aspiration"
    )

    def check_with(self, algorithm: Any, problem: Problem) -> None:
        super().check_with(algorithm, problem)
        if self.is_biased and (name := getattr(algorithm, "scalariser", None)) in ("weighted_sum", "lp"):
            raise BadInput(
                f"algorithm.scalariser={name}: an aspiration needs tchebycheff or pbi, which aims along its weight."
            )
        if self.is_biased and self.subproblem == "aspiration" and len(self.vectors(problem)) > 1:
            raise BadInput("algorithm.subproblem=aspiration measures from one aspiration. Several regions need ideal.")

    def ranges(self, problem: Problem, found: np.ndarray | None) -> Ranges:
        reference = self.vectors(problem)[0] if self.subproblem == "aspiration" else None
        return super().ranges(problem, found)._replace(reference=reference)


def _estimated_ends(F: np.ndarray, aspirations: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The ideal point and the nadir point, from points that are spread over the whole front."""
    F = F if len(F) else aspirations
    ideal = F.min(axis=0)
    # A member that is far out in one objective, and non-dominated by a hair in another, is no part of the range.
    span = np.minimum(F.max(axis=0) - ideal, 2 * (np.quantile(F, 0.9, axis=0) - ideal))
    # A front that has shrunk to a point has no range, and the distance to the aspiration stands in.
    distance = np.abs(aspirations - ideal).max(axis=0)
    span = np.where(span > 1e-6 * distance, span, distance)
    span = np.where(span > 1e-9 * np.abs(ideal), span, np.maximum(np.abs(ideal), 1))
    lowered = np.minimum(ideal, aspirations.min(axis=0) - CLEARANCE * span)
    return lowered, lowered + (span + (ideal - lowered))
