"""The settings that choose an algorithm's weight vectors: a lattice, an even spread, or a user's file."""

from dataclasses import dataclass, field, replace
from typing import ClassVar, Literal, Self

import numpy as np

from moealab.algorithms.parts.component import Component
from moealab.algorithms.parts.normalisation import Ranges
from moealab.algorithms.parts.scalarisers import Form, Subproblems, make_subproblems
from moealab.core.errors import BadInput
from moealab.core.settings import setting, show
from moealab.problems import Problem
from .files import WeightTable, read_weights
from .lattice import MOST_POPULATION, divisions_for, on_simplex, whole_weights
from .spread import spread_weights


@dataclass(frozen=True)
class Weights(Component):
    """The weight vectors of an algorithm that has one for each member of its population."""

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
    pivot_weight: bool = setting(False, "add one more weight, at the centre of the region that the weights cover")
    #: The content of the weight file. It travels with the settings, so that a worker needs no file.
    table: WeightTable | None = field(default=None, repr=False)

    @property
    def is_lattice(self) -> bool:
        return self.weight_layout == "lattice" and self.weight_file is None

    @property
    def source(self) -> str:
        """The setting that chooses the weights, as it is typed, or nothing for the usual lattice."""
        layout = None if self.weight_layout == "lattice" else self.weight_layout
        given = {"weight_file": self.weight_file, "weight_layout": layout, "divisions": self.divisions}
        sources = [f"algorithm.{key}={show(value)}" for key, value in given.items() if value is not None]
        if len(sources) > 1:
            raise BadInput(f"{' and '.join(sources)} each choose the weights. Keep one of them.")
        return "".join(sources)

    def vectors(self, problem: Problem, size: int) -> np.ndarray:
        """The weight vectors `(size, objectives)`, each summing to 1."""
        return on_simplex(self.points(problem, size))

    def points(self, problem: Problem, size: int) -> np.ndarray:
        """The same vectors with any common sum. Ours are whole numbers, so that distances between them are exact."""
        return self.even_points(problem, size)

    def even_points(self, problem: Problem, size: int | None) -> np.ndarray:
        """The `points` as these settings lay them out, before any subclass moves them."""
        if not self.is_lattice:
            return self.arranged(self.table.points if self.table else spread_weights(problem.objectives, size), None)
        points = whole_weights(problem.objectives, self.layers(problem, size))
        return self.arranged(points, np.full(problem.objectives, points[0].sum() // problem.objectives))

    def layers(self, problem: Problem, size: int | None) -> tuple[int, ...]:
        """H for each layer of a lattice."""
        return self.divisions or divisions_for(problem.objectives, size and size - self.pivot_weight)

    def arranged(self, points: np.ndarray, centre: np.ndarray | None) -> np.ndarray:
        """The points in the chosen order, with their centre among them if `pivot_weight` asks for it."""
        points = np.vstack([points, centre]) if self.pivot_weight and centre is not None else points
        return points[::-1] if self.weight_order == "reversed" else points

    def ranges(self, problem: Problem) -> Ranges:
        """The objectives' ranges that the weights are meant for. Evenly spread weights assume none."""
        return Ranges(np.full(problem.objectives, np.inf), np.ones(problem.objectives), fixed=False)

    def subproblems(self, problem: Problem, size: int, form: Form, parameter: float, zero_weight: float) -> Subproblems:
        """A scalar subproblem for each weight vector."""
        return make_subproblems(form, parameter, zero_weight, self.vectors(problem, size))

    def loaded(self) -> Self:
        return self if self.weight_file is None else replace(self, table=read_weights(self.weight_file))

    def digests(self) -> dict[str, str]:
        return {"weight_file": self.table.digest} if self.table else {}

    def notes(self) -> list[str]:
        return list(self.table.notes) if self.table else []

    def size(self, problem: Problem, population: int | None) -> int | None:
        if self.weight_file and not self.table:
            raise RuntimeError("settings with a weight file are used only after `loaded`")
        source = self.source
        size = len(self.even_points(problem, population)) if self.is_lattice or self.table else population
        if population not in (None, size):
            raise BadInput(
                f"{source} gives {size} weights, but algorithm.population={population}. Set one of the two to null."
            )
        return size

    def resolved(self, problem: Problem, size: int) -> Self:
        return replace(self, divisions=self.layers(problem, size) if self.is_lattice else None)

    def check(self, problem: Problem, size: int) -> None:
        if self.table and self.table.objectives != problem.objectives:
            raise BadInput(
                f"{self.source} has {self.table.objectives} columns, and must have one for each of the "
                f"{problem.objectives} objectives."
            )
        if self.table and self.table.contradicts(problem.names):
            raise BadInput(
                f"{self.source} has the columns {', '.join(self.table.header)}, and must have them in the order "
                f"{', '.join(problem.names)}."
            )
        if self.pivot_weight and not self.is_lattice:
            raise BadInput(f"{self.source} cannot go with algorithm.pivot_weight=true, which needs a lattice.")
