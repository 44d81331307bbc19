"""The settings that choose crossover and mutation, and the steps that make children with them."""

from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from ..problems import BadInput, Problem
from ..problems.compiler import kernel
from ..problems.settings import setting
from .algorithm import Algorithm
from .bit_operators import BitCrossover, BitFlip
from .operators import CLIP, REDRAW, SBX, SCALE, Box, Differential, Parents, Polynomial, cross, gap_scale, mutate
from .powers import power
from .stream import Stream


class Variation(NamedTuple):
    crossover: Any
    mutation: Any
    box: Box


@dataclass(frozen=True)
class Genetic(Algorithm):
    """An algorithm that makes children by crossover and mutation."""

    crossover_rate: float = setting(1.0, "p_c, the probability that a pair crosses; CR for DE", least=0, most=1)
    crossover_index: float = setting(20.0, "eta_c, the distribution index of SBX", least=0, most=10_000)
    bit_crossover: Literal["one_point", "uniform"] = setting("one_point", "the crossover of strings of bits")
    mutation_rate: float | None = setting(
        None, "p_m, the probability that a variable mutates; null is 1/n", least=0, most=1
    )
    mutation_index: float = setting(20.0, "eta_m, the distribution index of polynomial mutation", least=0, most=10_000)
    bounds: Literal["scale", "clip", "redraw"] = setting(
        "scale", "keep children in the box by scaling the operators' distributions, by clipping, or by a uniform redraw"
    )

    def resolved(self, problem: Problem) -> Self:
        return replace(super().resolved(problem), mutation_rate=self._mutation_rate(problem))

    def check(self, problem: Problem) -> None:
        super().check(problem)
        if problem.bits and isinstance(self.variation(problem).crossover, Differential):
            raise BadInput(
                "differential evolution cannot cross strings of bits. Choose an algorithm that crosses two parents, "
                "such as moead, mogls or nsga2."
            )

    def variation(self, problem: Problem) -> Variation:
        """The operators for this problem."""
        lower, upper, whole = problem.lower.copy(), problem.upper.copy(), np.array(problem.integer, dtype=np.int64)
        lower[whole], upper[whole] = np.ceil(lower[whole]) - 0.5, np.floor(upper[whole]) + 0.5
        rule = {"scale": SCALE, "clip": CLIP, "redraw": REDRAW}[self.bounds]
        box = Box(lower, upper, np.isin(np.arange(problem.variables), whole), whole, rule)
        spacing = gap_scale(self._mutation_rate(problem))
        if problem.bits:
            return Variation(BitCrossover(self.crossover_rate, self.bit_crossover == "uniform"), BitFlip(spacing), box)
        crossover = SBX(self.crossover_rate, power(self.crossover_index + 1))
        return Variation(crossover, Polynomial(spacing, power(self.mutation_index + 1)), box)

    def _mutation_rate(self, problem: Problem) -> float:
        return 1 / problem.variables if self.mutation_rate is None else self.mutation_rate


@kernel
def breed(variation: Variation, stream: Stream, parents: Parents, child: np.ndarray) -> None:
    """Make one child."""
    cross(variation.crossover, variation.box, stream, parents, child, child[:0])
    mutate(variation.mutation, variation.box, stream, child)


@kernel
def breed_pairs(variation: Variation, stream: Stream, X: np.ndarray, mates: np.ndarray, children: np.ndarray) -> None:
    """Fill `children` two at a time, from the rows of `X` that stand side by side in `mates`, whose length is even."""
    for row in range(0, len(children), 2):
        first, second = X[mates[row]], X[mates[row + 1]]
        sibling = children[row + 1] if row + 1 < len(children) else children[row][:0]
        cross(variation.crossover, variation.box, stream, (first, second, first), children[row], sibling)
    for row in range(len(children)):
        mutate(variation.mutation, variation.box, stream, children[row])
