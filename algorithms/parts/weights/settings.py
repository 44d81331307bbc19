"""The settings that choose an algorithm's weight vectors, and their neighbourhoods."""

import functools
from dataclasses import dataclass, field, replace
from typing import ClassVar, Literal, Self

import numpy as np

from moealab.algorithms.parts.algorithm import Leg
from moealab.algorithms.parts.neighbourhoods import Candidates, Neighbourhoods, Ties, candidates, choose
from moealab.algorithms.parts.solutions import Solutions
from moealab.algorithms.preferences.aspirations import Preferring
from moealab.algorithms.preferences.framing import SURVEY_SHARE, Frame, check_bounds
from moealab.algorithms.preferences.nums import Boundary, Pivot, biased_weights, check_extent, pivot_of
from moealab.core.errors import BadInput
from moealab.core.settings import setting, show
from moealab.problems import Problem
from .files import WeightTable, read_weights
from .lattice import MOST_POPULATION, divisions_for, on_simplex, whole_weights
from .spread import spread_weights

#: The neighbourhoods hold at most this many members in all.
MOST_NEIGHBOURS = 100_000_000


@dataclass(frozen=True)
class Weighted(Preferring):
    """An algorithm with one member for each weight vector."""

    paths: ClassVar[tuple[str, ...]] = ("weight_file",)

    weight_layout: Literal["lattice", "spread"] = setting(
        "lattice", "a lattice comes in certain sizes only; spread gives evenly spread weights for any population"
    )
    weight_file: str | None = setting(None, "a table of your own weights, a row for each; it sets the population")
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
    #: What `loaded` read. It travels with the settings, so that a worker needs no file.
    table: WeightTable | None = field(default=None, repr=False)

    @property
    def is_biased(self) -> bool:
        """Whether NUMS moves the weights."""
        return self.nums and self.aspiration is not None

    @property
    def is_guided(self) -> bool:
        """Whether NUMS has a part in the run, from its start or in stages."""
        return self.nums and bool(self.aspiration or self.stages)

    @property
    def is_lattice(self) -> bool:
        """Whether the weights come in `layers`."""
        return self.weight_layout == "lattice" and self.weight_file is None

    def loaded(self) -> Self:
        return self if self.weight_file is None else replace(self, table=read_weights(self.weight_file))

    def digests(self) -> dict[str, str]:
        return {"weight_file": self.table.digest} if self.table else {}

    def notes(self, problem: Problem) -> list[str]:
        return [*super().notes(problem), *(self.table.notes if self.table else ())]

    def layers(self, problem: Problem) -> tuple[int, ...]:
        """H for each layer."""
        population = self.population and self.population - self.pivot_weight
        return self.divisions or divisions_for(problem.objectives, population)

    def even_points(self, problem: Problem) -> np.ndarray:
        """The weights `(population, objectives)` without NUMS, with a common sum. Ours are whole numbers."""
        if not self.is_lattice:
            points = self.table.points if self.table else spread_weights(problem.objectives, self.size(problem))
            return self._ordered(points)
        points = whole_weights(problem.objectives, self.layers(problem))
        return self._arranged(points, np.full(problem.objectives, points[0].sum() // problem.objectives))

    def points(self, problem: Problem) -> np.ndarray:
        """The weights in their order, with a common sum: `even_points`, unless NUMS has moved them."""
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
        if self.weight_file and not self.table:
            raise RuntimeError("settings with a weight file are used only after `loaded`")
        return len(self.even_points(problem)) if self.is_lattice or self.table else super().size(problem)

    def resolved(self, problem: Problem) -> Self:
        return replace(super().resolved(problem), divisions=self.layers(problem) if self.is_lattice else None)

    def check(self, problem: Problem) -> None:
        self._check_source(problem)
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
        if self.ideal or not self.is_guided:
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

    def _check_source(self, problem: Problem) -> None:
        """Refuse settings that disagree on where the weights come from, or on how many there are."""
        layout = None if self.weight_layout == "lattice" else self.weight_layout
        given = {"weight_file": self.weight_file, "weight_layout": layout, "divisions": self.divisions}
        sources = [f"algorithm.{key}={show(value)}" for key, value in given.items() if value is not None]
        if len(sources) > 1:
            raise BadInput(f"{' and '.join(sources)} each choose the weights. Keep one of them.")
        if self.table and self.table.objectives != problem.objectives:
            raise BadInput(
                f"{sources[0]} has {self.table.objectives} columns, and must have one for each of the "
                f"{problem.objectives} objectives."
            )
        if self.table and self.table.contradicts(problem.names):
            raise BadInput(
                f"{sources[0]} has the columns {', '.join(self.table.header)}, and must have them in the order "
                f"{', '.join(problem.names)}."
            )
        if not self.is_lattice and (self.is_biased or self.pivot_weight):
            raise BadInput(f"{sources[0]} cannot go with an aspiration or a pivot weight: NUMS needs a lattice.")
        if self.population not in (None, size := self.size(problem)):
            raise BadInput(
                f"{sources[0]} gives {size} weights, but algorithm.population={self.population}. "
                "Set one of the two to null."
            )

    def _arranged(self, points: np.ndarray, centre: np.ndarray) -> np.ndarray:
        return self._ordered(np.vstack([points, centre]) if self.pivot_weight else points)

    def _ordered(self, points: np.ndarray) -> np.ndarray:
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
        if self.neighbours * size > MOST_NEIGHBOURS:
            raise BadInput(
                f"algorithm.neighbours={self.neighbours} times the population, {size}, passes {MOST_NEIGHBOURS:,}."
            )
        if self.ties == "all" and self.is_biased:
            raise BadInput("algorithm.ties=all cannot go with an aspiration, whose weights hardly tie. Take random.")

    def neighbourhoods(self, problem: Problem, random: np.random.Generator) -> Neighbourhoods:
        """Each weight's T nearest."""
        return choose(_candidates(self, problem), self.ties, random)


@functools.lru_cache(maxsize=1)
def _candidates(algorithm: Neighbourly, problem: Problem) -> Candidates:
    """The part of the work that the runs of a batch share."""
    return candidates(algorithm.points(problem), algorithm.neighbours)
