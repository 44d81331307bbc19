"""The settings that choose an algorithm's weight vectors, and their neighbourhoods."""

import functools
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from ..problems import BadInput, Problem
from ..problems.settings import setting, show
from .algorithm import Leg
from .framing import SURVEY_SHARE, Frame, check_bounds
from .neighbourhoods import Candidates, Neighbourhoods, Ties, candidates, choose
from .nums import Boundary, Pivot, biased_weights, check_extent, pivot_of
from .preferring import Preferring
from .solutions import Solutions
from .weights import MOST_POPULATION, divisions_for, on_simplex, whole_weights


@dataclass(frozen=True)
class Weighted(Preferring):
    """An algorithm with one member for each weight vector."""

    divisions: tuple[int, ...] | None = setting(
        None, "H for each layer of weights, outermost first; null follows the population", least=1, most=MOST_POPULATION
    )
    weight_order: Literal["standard", "reversed"] = setting(
        "standard", "standard numbers the weights by rising first component, and reversed by falling"
    )
    nums: bool = setting(True, "draw the weights towards the aspiration, if there is one")
    extent: float = setting(0.2, "tau, the size of the region round an aspiration, as a share of the simplex")
    boundary: Boundary = setting("drop", "whether the weights on the simplex's boundary stay there under NUMS")
    pivot: Pivot = setting("ray", "the region's centre: on the ray to the aspiration, or the weight nearest to it")
    pivot_weight: bool = setting(False, "add the region's centre as one more weight")
    ideal: tuple[float, ...] | None = setting(
        None, "for NUMS, each objective's best value, or one for all; null finds it by a survey of the whole front"
    )
    nadir: tuple[float, ...] | None = setting(None, "for NUMS, each objective's worst value on the front, likewise")

    @property
    def is_biased(self) -> bool:
        """Whether NUMS moves the weights."""
        return self.nums and self.aspiration is not None

    def layers(self, problem: Problem) -> tuple[int, ...]:
        """H for each layer."""
        population = self.population and self.population - self.pivot_weight
        return self.divisions or divisions_for(problem.objectives, population)

    def even_points(self, problem: Problem) -> np.ndarray:
        """The weights `(population, objectives)` without NUMS, as whole numbers with a common sum."""
        points = whole_weights(problem.objectives, self.layers(problem))
        return self._arranged(points, np.full(problem.objectives, points[0].sum() // problem.objectives))

    def points(self, problem: Problem) -> np.ndarray:
        """The weights in their order, with a common sum: whole numbers, unless NUMS has moved them."""
        if not self.is_biased:
            return self.even_points(problem)
        frame = self.frame(problem)
        wishes = (self.wishes(problem) - frame.ideal) / frame.span
        points = biased_weights(
            wishes, self.layers(problem), extent=self.extent, boundary=self.boundary, pivot=self.pivot
        )
        return self._arranged(points, pivot_of(wishes[0], self.pivot))

    def weights(self, problem: Problem) -> np.ndarray:
        """The same weights, each summing to 1."""
        return on_simplex(self.points(problem))

    def frame(self, problem: Problem) -> Frame:
        """The scale that the weights are meant for. Under NUMS it is fixed, and an algorithm must keep to it."""
        if not (self.is_biased and self.ideal and self.nadir):
            return Frame.open(problem.objectives)
        ideal, nadir = problem.signs * self.ideal, problem.signs * self.nadir
        return Frame(ideal, nadir - ideal, True)

    def size(self, problem: Problem) -> int:
        return len(self.even_points(problem))

    def resolved(self, problem: Problem) -> Self:
        return replace(super().resolved(problem), divisions=self.layers(problem))

    def check(self, problem: Problem) -> None:
        if self.population not in (None, self.size(problem)):
            raise BadInput(
                f"algorithm.divisions={show(self.divisions)} gives {self.size(problem)} weights, but "
                f"algorithm.population={self.population}. Set one of the two to null."
            )
        check_bounds(self.ideal, self.nadir, problem)
        super().check(problem)
        if self.is_biased:
            check_extent(problem.objectives, self.layers(problem), self.extent, self.boundary)
            if (frame := self.frame(problem)).fixed:
                for wish in self.wishes(problem):
                    pivot_of((wish - frame.ideal) / frame.span, self.pivot)

    def course(self, problem: Problem, generations: int) -> list[Leg]:
        """With no frame given, a run that has a preference begins by surveying the whole front."""
        legs = super().course(problem, generations)
        if self.ideal or not (self.nums and (self.aspiration or self.stages)):
            return legs
        survey = replace(self, aspiration=None, stages=None).surveying()
        if self.stages and self.stages[0].aspiration is None:
            return [Leg(legs[0].end, survey), *legs[1:]]
        return [Leg(int(SURVEY_SHARE * legs[0].end), survey), *legs]

    def surveying(self) -> Self:
        """These settings, with any change that helps to cover a front of unknown ranges."""
        return self

    def informed(self, problem: Problem, surveyed: Solutions) -> Self:
        if self.ideal or not self.is_biased:
            return self
        frame = Frame.surveyed(surveyed, self.wishes(problem))
        ideal, nadir = problem.signs * frame.ideal, problem.signs * (frame.ideal + frame.span)
        return replace(self, ideal=tuple(ideal.tolist()), nadir=tuple(nadir.tolist()))

    def _arranged(self, points: np.ndarray, centre: np.ndarray) -> np.ndarray:
        points = np.vstack([points, centre]) if self.pivot_weight else points
        return points[::-1] if self.weight_order == "reversed" else points


@dataclass(frozen=True)
class Neighbourly(Weighted):
    """An algorithm in which each weight has a neighbourhood."""

    neighbours: int = setting(20, "T, the size of a neighbourhood, its own subproblem included", least=2)
    ties: Ties = setting("higher", "which weights get a neighbourhood's last places when they are equally near")

    def check(self, problem: Problem) -> None:
        super().check(problem)
        if self.neighbours > (size := self.size(problem)):
            raise BadInput(f"algorithm.neighbours={self.neighbours}: must be from 2 to the population, {size}.")
        if self.ties == "all" and self.is_biased:
            raise BadInput("algorithm.ties=all cannot go with an aspiration, whose weights hardly tie. Take random.")

    def neighbourhoods(self, problem: Problem, random: np.random.Generator) -> Neighbourhoods:
        """Each weight's T nearest."""
        return choose(_candidates(self, problem), self.ties, random)


@functools.lru_cache(maxsize=1)
def _candidates(algorithm: Neighbourly, problem: Problem) -> Candidates:
    """The part of the work that the runs of a batch share."""
    return candidates(algorithm.points(problem), algorithm.neighbours)
