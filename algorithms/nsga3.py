"""NSGA-III.

Deb and Jain, IEEE TEVC 18(4):577-601, 2014, whose algorithms are numbered here; constraints are as in the second part,
pages 602-622.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from moealab.algorithms.parts import (
    Algorithm,
    Clock,
    Directions,
    Evaluate,
    Hyperplane,
    Operators,
    Solutions,
    Stream,
    Variation,
    Weights,
    allocating_kernel,
    along_and_across,
    ask,
    below,
    binary_tournaments,
    by_front,
    directions,
    draw_next,
    fit_hyperplane,
    hyperplane,
    kernel,
    make_children,
    merged,
    nearest_direction,
    replace_population,
    tell,
)
from moealab.algorithms.preferences import NUMS
from moealab.problems import Problem


class NSGA3State(NamedTuple):
    population: Solutions
    rays: Directions
    plane: Hyperplane
    entrants: np.ndarray  # a permutation of the members, for the tournaments
    mates: np.ndarray
    operators: Operators


@dataclass(frozen=True)
class NSGA3(Algorithm):
    """NSGA-III: non-dominated sorting, and niches round reference directions within a front."""

    variation: Variation = Variation()
    weights: Weights = Weights()
    preference: NUMS = NUMS()

    def start(self, problem: Problem, random: np.random.Generator, evaluate: Evaluate) -> NSGA3State:
        size = self.size(problem)
        population = evaluate(self.sample(problem, random))
        rays, plane = directions(self.weights.vectors(problem, size)), hyperplane(problem.objectives)
        if (ranges := self.weights.ranges(problem)).fixed:
            plane = plane._replace(ideal=ranges.ideal, intercepts=ranges.span, fixed=True)
        mates = np.zeros(size + size % 2, dtype=np.int64)
        return NSGA3State(population, rays, plane, np.arange(size), mates, self.variation.operators(problem))


@ask.of(NSGA3State)
def reproduce(state: NSGA3State, clock: Clock, stream: Stream, offspring: Solutions) -> None:
    """Tournaments on the violation alone, so that feasible members mate at random."""
    binary_tournaments(state.population.V[:, np.newaxis], state.entrants, stream, state.mates)
    make_children(state.operators, stream, state.population.X, state.mates, offspring.X[: clock.children])


@tell.of(NSGA3State)
def update(state: NSGA3State, clock: Clock, stream: Stream, offspring: Solutions) -> None:
    survive(state.population, state.rays, state.plane, stream, offspring, clock.children)


@allocating_kernel
def survive(
    population: Solutions, rays: Directions, plane: Hyperplane, stream: Stream, offspring: Solutions, children: int
) -> None:
    """Algorithm 1: whole fronts while they fit, and niching in the one that does not."""
    F, V = merged(population, offspring, children)
    order, starts = by_front(F, V)
    size, feasible, last = len(population.V), 0, 0
    for violation in V:
        feasible += violation == 0
    while starts[last + 1] < size:
        last += 1
    if feasible > 0:
        fit_hyperplane(plane, F, order[:feasible], order[: starts[1]])
    if feasible > size:
        niches, distances = associate(rays, plane, F, order[: starts[last + 1]])
        counts = np.zeros(len(rays.products), dtype=np.int64)
        for row in order[: starts[last]]:
            counts[niches[row]] += 1
        fill_niches(stream, order[starts[last] : starts[last + 1]], size - starts[last], niches, distances, counts)
    replace_population(population, offspring, order[:size])


@allocating_kernel
def associate(rays: Directions, plane: Hyperplane, F: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Algorithm 3: each of these rows' nearest direction, and its distance from that, in normalised objectives."""
    niches, distances, f = np.empty(len(F), dtype=np.int64), np.empty(len(F)), np.empty(F.shape[1])
    for row in rows:
        for i in range(len(f)):
            f[i] = (F[row, i] - plane.ideal[i]) / plane.intercepts[i]
        j = nearest_direction(rays, f)
        niches[row], distances[row] = j, along_and_across(rays, j, f)[1]
    return niches, distances


@allocating_kernel
def fill_niches(
    stream: Stream, front: np.ndarray, wanted: int, niches: np.ndarray, distances: np.ndarray, counts: np.ndarray
) -> None:
    """Algorithm 4: bring the `wanted` rows that survive to the start of `front`.

    A niche leaves the least crowded ones once it is served, so each round serves those in random order.
    """
    starts, waiting = np.zeros(len(counts) + 1, dtype=np.int64), np.zeros(len(counts), dtype=np.int64)
    queues, emptiest = np.empty_like(front), np.empty_like(counts)
    for row in front:
        starts[niches[row] + 1] += 1
    for j in range(1, len(counts)):
        starts[j] += starts[j - 1]
    for row in front:
        queues[starts[niches[row]] + waiting[niches[row]]] = row
        waiting[niches[row]] += 1
    taken, crowd = 0, 0
    while taken < wanted:
        tied = 0
        for j in range(len(counts)):
            emptiest[tied] = j
            tied += counts[j] == crowd and waiting[j] > 0
        for drawn in range(min(tied, wanted - taken)):
            j = draw_next(stream, emptiest[:tied], drawn)
            queue = queues[starts[j] : starts[j] + waiting[j]]
            place = closest(queue, distances) if crowd == 0 else below(stream, len(queue))
            front[taken], queue[place] = queue[place], queue[-1]
            taken += 1
            waiting[j] -= 1
            counts[j] += 1
        crowd += 1


@kernel
def closest(rows: np.ndarray, distances: np.ndarray) -> int:
    """The place in `rows` of the one with the least distance."""
    best = 0
    for place in range(1, len(rows)):
        if distances[rows[place]] < distances[rows[best]]:
            best = place
    return best
