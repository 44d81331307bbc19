"""Gives a problem's repair the scalarising function for which each candidate was made."""

import math
from typing import Any

import numpy as np

from moealab.core.compiler import kernel, step
from moealab.problems import Problem
from moealab.problems.repair import RepairGuide
from .algorithm import Algorithm, Clock, Evaluate, from_unit_cube
from .random_numbers import Stream, uniform
from .scalarisers import LP, PBI, WEIGHTED_SUM, Scalariser, Subproblems
from .solutions import Solutions

#: The least entry of a PBI direction that a guide divides by.
LEAST_DIRECTION = 1e-6


@step
def guide_repair(state: Any, clock: Clock, stream: Stream, guide: RepairGuide) -> None:
    """After an `ask`, fill a row of `guide` for each candidate, in terms of objectives to minimise.

    By default, as for an algorithm that has no subproblems, each candidate gets a weighted sum with random weights.
    """
    for row in range(clock.children):
        draw_weights(stream, guide.weights[row])
        guide.summed[row] = True


@kernel
def draw_weights(stream: Stream, weights: np.ndarray) -> None:
    """A point drawn uniformly from the simplex (Jaszkiewicz, EJOR 137(1):50-71, 2002)."""
    left = 1.0
    for i in range(len(weights) - 1):
        share, later = uniform(stream), len(weights) - 1 - i
        weights[i] = left * (1 - (share if later == 1 else share ** (1 / later)))
        left -= weights[i]
    weights[-1] = left


@kernel
def guide_by_subproblem(subproblems: Subproblems, j: int, guide: RepairGuide, row: int) -> None:
    """Subproblem j as a guide. Lp and PBI stand as the Tchebycheff function that aims along the same ray."""
    for i in range(len(subproblems.ideal)):
        weight = subproblems.coefficients[j, i]
        if subproblems.kind == PBI:
            weight = 1 / max(weight, LEAST_DIRECTION)
        guide.weights[row, i] = weight * subproblems.scale[i]
        guide.ideal[row, i] = (
            subproblems.ideal[i] if subproblems.kind != WEIGHTED_SUM and math.isfinite(subproblems.ideal[i]) else 0.0
        )
    guide.summed[row] = subproblems.kind == WEIGHTED_SUM or (subproblems.kind == LP and subproblems.parameter == 1)


def ideal_point_evaluations(problem: Problem, scalariser: Scalariser) -> int:
    """How many evaluations `initial_population` spends on finding an ideal point for the repair."""
    return problem.objectives if problem.repair is not None and scalariser != "weighted_sum" else 0


def initial_population(
    algorithm: Algorithm, subproblems: Subproblems, problem: Problem, random: np.random.Generator, evaluate: Evaluate
) -> Solutions:
    """A random solution for each subproblem, repaired for it, and the ideal point (Zhang and Li, section IV-D).

    The repair needs an ideal point before there is a population. That comes from one more solution for each
    objective, repaired for that objective alone.
    """
    guide = None
    if problem.repair is not None:
        if subproblems.kind != WEIGHTED_SUM:
            X = from_unit_cube(problem, random.random((problem.objectives, problem.variables)))
            subproblems.ideal[:] = evaluate(X, RepairGuide.sums(np.eye(problem.objectives))).F.min(axis=0)
        guide = RepairGuide.sums(np.empty(subproblems.coefficients.shape))
        for j in range(len(guide.weights)):
            guide_by_subproblem(subproblems, j, guide, j)
    population = evaluate(algorithm.sample(problem, random), guide)
    np.minimum(subproblems.ideal, population.F.min(axis=0), out=subproblems.ideal)
    return population
