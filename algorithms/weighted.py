"""The settings that choose an algorithm's weight vectors."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from ..problems import BadInput, Problem
from ..problems.settings import setting, show
from .variation import Genetic
from .weights import MOST_POPULATION, divisions_for, whole_weights


@dataclass(frozen=True)
class Weighted(Genetic):
    """An algorithm with one member for each weight vector."""

    divisions: tuple[int, ...] | None = setting(
        None, "H for each layer of weights, outermost first; null follows the population", least=1, most=MOST_POPULATION
    )
    weight_order: Literal["standard", "reversed"] = setting(
        "standard", "standard numbers the weights by rising first component, and reversed by falling"
    )

    def layers(self, problem: Problem) -> tuple[int, ...]:
        """H for each layer."""
        return self.divisions or divisions_for(problem.objectives, self.population)

    def points(self, problem: Problem) -> np.ndarray:
        """The weights `(population, objectives)` in their order, as whole numbers with a common sum."""
        points = whole_weights(problem.objectives, self.layers(problem))
        return points[::-1] if self.weight_order == "reversed" else points

    def size(self, problem: Problem) -> int:
        return len(self.points(problem))

    def resolved(self, problem: Problem) -> Self:
        return replace(super().resolved(problem), divisions=self.layers(problem))

    def check(self, problem: Problem) -> None:
        if self.population not in (None, self.size(problem)):
            raise BadInput(
                f"algorithm.divisions={show(self.divisions)} gives {self.size(problem)} weights, but "
                f"algorithm.population={self.population}. Set one of the two to null."
            )
        super().check(problem)
