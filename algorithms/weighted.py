"""The settings that choose an algorithm's weight vectors, and their neighbourhoods."""

import functools
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from ..problems import BadInput, Problem
from ..problems.settings import setting, show
from .neighbourhoods import Candidates, Neighbourhoods, Ties, candidates, choose
from .variation import Genetic
from .weights import MOST_POPULATION, divisions_for, on_simplex, whole_weights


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

    def weights(self, problem: Problem) -> np.ndarray:
        """The same weights, each summing to 1."""
        return on_simplex(self.points(problem))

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


@dataclass(frozen=True)
class Neighbourly(Weighted):
    """An algorithm in which each weight has a neighbourhood."""

    neighbours: int = setting(20, "T, the size of a neighbourhood, its own subproblem included", least=2)
    ties: Ties = setting("higher", "which weights get a neighbourhood's last places when they are equally near")

    def check(self, problem: Problem) -> None:
        super().check(problem)
        if self.neighbours > (size := self.size(problem)):
            raise BadInput(f"algorithm.neighbours={self.neighbours}: must be from 2 to the population, {size}.")

    def neighbourhoods(self, problem: Problem, random: np.random.Generator) -> Neighbourhoods:
        """Each weight's T nearest."""
        return choose(_candidates(self, problem), self.ties, random)


@functools.lru_cache(maxsize=1)
def _candidates(algorithm: Neighbourly, problem: Problem) -> Candidates:
    """The part of the work that the runs of a batch share."""
    return candidates(algorithm.points(problem), algorithm.neighbours)
