"""The settings that choose crossover and mutation, and the steps that make children with them."""

from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, Self, get_args

import numpy as np

from moealab.algorithms.parts.algorithm import Algorithm, Unsuited
from moealab.algorithms.parts.random_numbers import Stream
from moealab.core.compiler import kernel
from moealab.core.settings import setting
from moealab.problems import Problem
from .bits import BitCrossover, BitFlip
from .permutations import Move, Ordering, cross_orders, move_items
from .powers import power
from .real import CLIP, REDRAW, SBX, SCALE, Box, Differential, Parents, Polynomial, cross, gap_scale, mutate

#: With `distinct`, a child is made at most so many more times. A small space can run out of new points.
RETRIES = 20


class Variation(NamedTuple):
    crossover: Any
    mutation: Any
    box: Box
    ordering: Ordering  # if active, in the place of the other three
    retries: int


@dataclass(frozen=True)
class Genetic(Algorithm):
    """An algorithm that makes children by crossover and mutation."""

    crossover_rate: float = setting(1.0, "p_c, the probability that a pair crosses; CR for DE", least=0, most=1)
    crossover_index: float = setting(20.0, "eta_c, the distribution index of SBX", least=0, most=10_000)
    bit_crossover: Literal["one_point", "uniform"] = setting("one_point", "the crossover of strings of bits")
    permutation_crossover: Literal["order", "pmx"] = setting(
        "order", "the crossover of permutations: order keeps the items' sequence, and pmx their places"
    )
    permutation_mutation: Move = setting("inversion", "what a mutation does between two places of a permutation")
    mutation_rate: float | None = setting(
        None, "p_m, the probability that a variable mutates; null is 1/n", least=0, most=1
    )
    mutation_index: float = setting(20.0, "eta_m, the distribution index of polynomial mutation", least=0, most=10_000)
    bounds: Literal["scale", "clip", "redraw"] = setting(
        "scale", "keep children in the box by scaling the operators' distributions, by clipping, or by a uniform redraw"
    )
    distinct: bool = setting(
        False, "make a child again while it repeats a parent or, if children come in pairs, any member or child"
    )

    def resolved(self, problem: Problem) -> Self:
        return replace(super().resolved(problem), mutation_rate=self._mutation_rate(problem))

    def variation(self, problem: Problem) -> Variation:
        """The operators for this problem."""
        lower, upper, whole = problem.lower.copy(), problem.upper.copy(), np.array(problem.integer, dtype=np.int64)
        lower[whole], upper[whole] = np.ceil(lower[whole]) - 0.5, np.floor(upper[whole]) + 0.5
        rule = {"scale": SCALE, "clip": CLIP, "redraw": REDRAW}[self.bounds]
        box = Box(lower, upper, np.isin(np.arange(problem.variables), whole), whole, rule)
        spacing = gap_scale(self._mutation_rate(problem))
        mapped, move = self.permutation_crossover == "pmx", get_args(Move).index(self.permutation_mutation)
        ordering = Ordering(problem.kind == "permutation", self.crossover_rate, mapped, spacing, move)
        shared = box, ordering, RETRIES if self.distinct else 0
        if problem.bits:
            swapping = BitCrossover(self.crossover_rate, self.bit_crossover == "uniform")
            return Variation(swapping, BitFlip(spacing), *shared)
        crossover = SBX(self.crossover_rate, power(self.crossover_index + 1))
        return Variation(crossover, Polynomial(spacing, power(self.mutation_index + 1)), *shared)

    def _mutation_rate(self, problem: Problem) -> float:
        return 1 / problem.variables if self.mutation_rate is None else self.mutation_rate


@dataclass(frozen=True)
class Differing(Genetic):
    """An algorithm that can also make children by differential evolution."""

    crossover: Literal["sbx", "de"] = setting("sbx", "simulated binary crossover, or differential evolution")
    scale_factor: float = setting(0.5, "F, the factor on the difference in differential evolution", least=0, most=10)

    def check(self, problem: Problem) -> None:
        super().check(problem)
        if self.crossover == "de" and problem.kind != "box":
            raise Unsuited(
                f"differential evolution cannot cross {'strings of bits' if problem.bits else 'permutations'}. "
                "With algorithm.crossover=sbx it takes the crossover that suits them."
            )

    def variation(self, problem: Problem) -> Variation:
        variation = super().variation(problem)
        if self.crossover == "de":
            return variation._replace(crossover=Differential(self.crossover_rate, self.scale_factor))
        return variation


@kernel
def recombine(variation: Variation, stream: Stream, parents: Parents, child: np.ndarray, sibling: np.ndarray) -> None:
    """`cross`, for any kind of variable."""
    if variation.ordering.active:
        cross_orders(variation.ordering, stream, parents[0], parents[1], child, sibling)
    else:
        cross(variation.crossover, variation.box, stream, parents, child, sibling)


@kernel
def perturb(variation: Variation, stream: Stream, x: np.ndarray) -> None:
    """`mutate`, for any kind of variable."""
    if variation.ordering.active:
        move_items(variation.ordering, stream, x)
    else:
        mutate(variation.mutation, variation.box, stream, x)


@kernel
def same(first: np.ndarray, second: np.ndarray) -> bool:
    i = 0
    while i < len(first) and first[i] == second[i]:
        i += 1
    return i == len(first)


@kernel
def repeats(children: np.ndarray, row: int, X: np.ndarray) -> bool:
    """Whether a child equals a row of `X` or an earlier child."""
    other = -len(X)
    while other < row and not same(children[row], X[other] if other < 0 else children[other]):
        other += 1
    return other < row


@kernel
def breed(variation: Variation, stream: Stream, parents: Parents, child: np.ndarray) -> None:
    """Make one child."""
    for left in range(variation.retries, -1, -1):
        recombine(variation, stream, parents, child, child[:0])
        perturb(variation, stream, child)
        if not (left and (same(child, parents[0]) or same(child, parents[1]) or same(child, parents[2]))):
            break


@kernel
def breed_pairs(variation: Variation, stream: Stream, X: np.ndarray, mates: np.ndarray, children: np.ndarray) -> None:
    """Fill `children` two at a time, from the rows of `X` that stand side by side in `mates`, whose length is even."""
    start, end, new, left = 0, len(children), 0, variation.retries
    while start < len(children):
        for row in range(start, end, 2):
            first, second = X[mates[row]], X[mates[row ^ 1]]
            sibling = children[row + 1] if row + 1 < end else children[row][:0]
            recombine(variation, stream, (first, second, first), children[row], sibling)
        for row in range(start, end):
            perturb(variation, stream, children[row])
        # The next round makes one child again: the first that repeats a member or an earlier child.
        while new < len(children) and not (left and repeats(children, new, X)):
            new, left = new + 1, variation.retries
        start, end, left = new, new + 1, left - 1
