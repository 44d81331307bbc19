"""NSGA-II with a preference. The three variations differ from it only in how they rank parents and children.

g-NSGA-II: Molina, Santana, Hernandez-Diaz, Coello Coello and Caballero, EJOR 197(2):685-692, 2009.
r-NSGA-II: Ben Said, Bechikh and Ghedira, IEEE TEVC 14(5):801-818, 2010.
R-NSGA-II: Deb, Sundar, Udaya Bhaskara Rao and Chaudhuri, Int. J. Comput. Intell. Res. 2(3):273-286, 2006.
"""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from moealab.algorithms.parts.algorithm import Clock, Evaluate, ask, tell
from moealab.algorithms.parts.argsort import sort_rows
from moealab.algorithms.parts.operators.variation import Variation
from moealab.algorithms.parts.random_numbers import Stream
from moealab.algorithms.parts.selection import merged
from moealab.algorithms.parts.solutions import Solutions, lower_ideal
from moealab.algorithms.parts.sorting import rank_fronts
from moealab.algorithms.preferences.aspirations import Preferring
from moealab.algorithms.preferences.r_dominance import distances_to, inverse_ranges, peel, r_dominates
from moealab.core.compiler import allocating_kernel, kernel
from moealab.core.errors import BadInput
from moealab.core.settings import setting
from moealab.problems import Problem
from .nsga2 import NSGA2, end_of_front, keep_first, order_by_crowding, order_by_front, reproduce

G_DOMINANCE, R_DOMINANCE, REFERENCE_POINTS, REFERENCE_POINTS_BY_FRONT = range(4)
#: r-dominance holds a byte for each pair among the parents and children.
MOST_R_POPULATION = 5_000


class Preference(NamedTuple):
    kind: int
    parameter: float  # r-NSGA-II's last delta, or R-NSGA-II's epsilon
    wishes: np.ndarray  # (regions, objectives)
    is_ideal: bool  # no aspiration was given, and the one wish is the running ideal point


class PreferringState(NamedTuple):
    """NSGA-II's state, and a preference."""

    population: Solutions
    standing: np.ndarray
    entrants: np.ndarray
    mates: np.ndarray
    variation: Variation
    preference: Preference


@dataclass(frozen=True)
class PreferringNSGA2(NSGA2, Preferring):
    @abstractmethod
    def rule(self, problem: Problem) -> tuple[int, float]:
        """The `kind` and `parameter` of its `Preference`."""

    def start(self, problem: Problem, random: np.random.Generator, evaluate: Evaluate) -> PreferringState:  # type: ignore[override]
        host = super().start(problem, random, evaluate)
        F, V = host.population.F, host.population.V
        wishes = self.wishes(problem) if self.aspiration else F.min(axis=0, keepdims=True)
        preference = Preference(*self.rule(problem), wishes, not self.aspiration)
        appraise(F, V, preference, 0.0, host.standing, np.empty(len(F), dtype=np.int64), len(F))
        return PreferringState(*host, preference)


@dataclass(frozen=True)
class GNSGA2(PreferringNSGA2):
    """g-NSGA-II: points that meet all of an aspiration's values, or none, beat those that meet some."""

    def rule(self, problem: Problem) -> tuple[int, float]:
        return G_DOMINANCE, 0.0


@dataclass(frozen=True)
class RNSGA2(PreferringNSGA2):
    """r-NSGA-II: of two incomparable points, one that is much nearer to an aspiration dominates."""

    threshold: float = setting(
        0.1, "delta at the end, to which it falls from 1; less narrows the region", least=0, most=1
    )

    def check(self, problem: Problem) -> None:
        super().check(problem)
        if self.size(problem) > MOST_R_POPULATION:
            raise BadInput(f"algorithm.population={self.size(problem)}: r-NSGA-II takes up to {MOST_R_POPULATION:,}.")

    def rule(self, problem: Problem) -> tuple[int, float]:
        return R_DOMINANCE, self.threshold


@dataclass(frozen=True)
class ReferencePointNSGA2(PreferringNSGA2):
    """R-NSGA-II: within a front, nearness to an aspiration takes the place of crowding distance."""

    epsilon: float | None = setting(
        None,
        "members nearer to each other than this count as one; null is 0.001 for two objectives, else 0.01",
        least=0,
    )
    ranges: Literal["population", "front"] = setting(
        "population", "distances are divided by the ranges of all parents and children, or of their first front"
    )

    def rule(self, problem: Problem) -> tuple[int, float]:
        kind = REFERENCE_POINTS if self.ranges == "population" else REFERENCE_POINTS_BY_FRONT
        usual = 0.001 if problem.objectives == 2 else 0.01
        return kind, usual if self.epsilon is None else self.epsilon


@ask.of(PreferringState)
def breed_children(state: PreferringState, clock: Clock, stream: Stream, offspring: Solutions) -> None:
    reproduce(state, clock, stream, offspring)  # type: ignore[arg-type]


@tell.of(PreferringState)
def update(state: PreferringState, clock: Clock, stream: Stream, offspring: Solutions) -> None:
    for row in range(clock.children if state.preference.is_ideal else 0):
        lower_ideal(state.preference.wishes[0], offspring.F[row])
    progress = clock.generation / clock.generations
    survive(state.population, state.standing, offspring, clock.children, state.preference, progress)


@allocating_kernel
def survive(
    population: Solutions,
    standing: np.ndarray,
    offspring: Solutions,
    children: int,
    preference: Preference,
    progress: float,
) -> None:
    F, V = merged(population, offspring, children)
    standings, order = np.empty((len(F), 2)), np.empty(len(F), dtype=np.int64)
    appraise(F, V, preference, progress, standings, order, len(standing))
    keep_first(population, standing, offspring, standings, order)


@allocating_kernel
def appraise(
    F: np.ndarray,
    V: np.ndarray,
    preference: Preference,
    progress: float,
    standing: np.ndarray,
    order: np.ndarray,
    wanted: int,
) -> None:
    """Put the best `wanted` rows first in `order`, and fill in their `standing`. `progress` runs from 0 to 1."""
    ranks = np.empty(len(F), dtype=np.int64)
    if preference.kind == G_DOMINANCE:
        g_ranks(F, V, preference.wishes, ranks)
    elif preference.kind == R_DOMINANCE:
        r_ranks(F, V, preference.wishes, 1 - (1 - preference.parameter) * progress, ranks)
    else:
        rank_fronts(F, V, ranks)
        order_by_nearness(F, V, ranks, preference, standing, order, wanted)
        return
    order_by_crowding(F, ranks, standing, order, wanted)


@kernel
def is_flagged(f: np.ndarray, wishes: np.ndarray) -> bool:
    """Whether f is at or below some aspiration in every objective, or at or above it in every one."""
    for region in range(len(wishes)):
        below = above = True
        for i in range(len(f)):
            below &= f[i] <= wishes[region, i]
            above &= f[i] >= wishes[region, i]
        if below or above:
            return True
    return False


@allocating_kernel
def g_ranks(F: np.ndarray, V: np.ndarray, wishes: np.ndarray, ranks: np.ndarray) -> None:
    """The flagged feasible rows by Pareto dominance, and after them the others in the same way."""
    # Each class is sorted with the other marked as failed.
    first, second, later = np.empty(len(F)), np.empty(len(F)), np.empty_like(ranks)
    for row in range(len(F)):
        flagged = V[row] == 0 and is_flagged(F[row], wishes)
        first[row], second[row] = (0.0, np.inf) if flagged else (np.inf, V[row])
    rank_fronts(F, first, ranks)
    rank_fronts(F, second, later)
    for row in range(len(F)):
        if first[row] != 0:
            ranks[row] = len(F) + later[row]


@allocating_kernel
def feasible_columns(F: np.ndarray, V: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The feasible rows' numbers, and their objectives as `(objectives, rows)`."""
    rows, count = np.empty(len(F), dtype=np.int64), 0
    for row in range(len(F)):
        rows[count] = row
        count += V[row] == 0
    columns = np.empty((F.shape[1], count))
    for place in range(count):
        for i in range(F.shape[1]):
            columns[i, place] = F[rows[place], i]
    return rows[:count], columns


@allocating_kernel
def r_ranks(F: np.ndarray, V: np.ndarray, wishes: np.ndarray, threshold: float, ranks: np.ndarray) -> None:
    """Each feasible row's best front by r-dominance over the aspirations. The infeasible follow, by violation."""
    rows, columns = feasible_columns(F, V)
    if len(rows) < len(F):
        rank_fronts(F, V, ranks)
    for row in range(len(F)):
        ranks[row] = len(F) if V[row] == 0 else len(F) + ranks[row]
    scale = inverse_ranges(columns)
    for region in range(len(wishes)):
        fronts = peel(r_dominates(columns, distances_to(wishes[region], columns, scale), threshold))
        for place in range(len(rows)):
            ranks[rows[place]] = min(ranks[rows[place]], fronts[place])


@allocating_kernel
def order_by_nearness(
    F: np.ndarray,
    V: np.ndarray,
    ranks: np.ndarray,
    preference: Preference,
    standing: np.ndarray,
    order: np.ndarray,
    wanted: int,
) -> None:
    """Order the rows by front, and each wanted front of feasible rows by `prefer_nearest`."""
    left_out = np.empty(len(F))
    for row in range(len(F)):
        left_out[row] = V[row] + (ranks[row] if preference.kind == REFERENCE_POINTS_BY_FRONT else 0)
    scale = inverse_ranges(feasible_columns(F, left_out)[1])
    order_by_front(ranks, standing, order)
    start = 0
    while start < wanted and V[order[start]] == 0:
        end = end_of_front(ranks, order, start)
        prefer_nearest(F, scale, preference, order[start:end], standing)
        sort_rows(standing, order[start:end])
        start = end


@allocating_kernel
def prefer_nearest(
    F: np.ndarray, scale: np.ndarray, preference: Preference, front: np.ndarray, standing: np.ndarray
) -> None:
    """Give each member its best place by distance to any aspiration, and demote those within epsilon of a better."""
    size, objectives = len(front), F.shape[1]
    columns, places = np.empty((objectives, size)), np.empty_like(front)
    for place in range(size):
        standing[front[place], 1] = size
        for i in range(objectives):
            columns[i, place] = F[front[place], i]
    for region in range(len(preference.wishes)):
        for place in range(size):
            places[place] = place
        sort_rows(distances_to(preference.wishes[region], columns, scale).reshape(-1, 1), places)
        for position in range(size):
            row = front[places[position]]
            standing[row, 1] = min(standing[row, 1], position)
    sort_rows(standing, front)
    # From here `columns` gathers the scaled objectives of the members that are kept.
    squares, kept = np.empty(size), 0
    for row in front:
        for other in range(kept):
            squares[other] = 0.0
        for i in range(objectives):
            column, value = columns[i], F[row, i] * scale[i]
            for other in range(kept):
                squares[other] += (column[other] - value) ** 2
            column[kept] = value
        near = 0
        for other in range(kept):
            near += squares[other] < preference.parameter**2
        standing[row, 1] += size if near else 0
        kept += near == 0
