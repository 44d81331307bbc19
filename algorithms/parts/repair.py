"""How an algorithm guides the repair of a problem that has one."""

import math
from typing import Any

import numpy as np

from moealab.core.compiler import Step, kernel
from moealab.problems import Problem
from moealab.problems.repair import RepairGuide
from .algorithm import Algorithm, Clock, Evaluate, at_shares
from .random_numbers import Stream, uniform
from .scalarisers import LP, PBI, WEIGHTED_SUM, Scalariser, Subproblems
from .solutions import Solutions

#: The least entry of a PBI direction that a guide divides by.
LEAST_DIRECTION = 1e-6


@Step
def direct(state: Any, clock: Clock, stream: Stream, guide: RepairGuide) -> None:
    """After an `ask`, fill a row of `guide` for each candidate, in terms of objectives to minimise."""


@kernel
def draw_weights(stream: Stream, weights: np.ndarray) -> None:
    """A point drawn uniformly from the simplex (Jaszkiewicz, EJOR 137(1):50-71, 2002)."""
    left = 1.0
    for i in range(len(weights) - 1):
        share, later = uniform(stream), len(weights) - 1 - i
        weights[i] = left * (1 - (share if later == 1 else share ** (1 / later)))
        left -= weights[i]
    weights[-1] = left


@direct.of(object)
def at_random(state: Any, clock: Clock, stream: Stream, guide: RepairGuide) -> None:
    """An algorithm that has no subproblems gives each candidate a weighted sum with random weights."""
    for row in range(clock.children):
        draw_weights(stream, guide.weights[row])
        guide.summed[row] = True


@kernel
def by_subproblem(goals: Subproblems, j: int, guide: RepairGuide, row: int) -> None:
    """Subproblem j as a guide. Lp and PBI stand as the Tchebycheff function that aims along the same ray."""
    for i in range(len(goals.ideal)):
        weight = goals.coefficients[j, i]
        if goals.kind == PBI:
            weight = 1 / max(weight, LEAST_DIRECTION)
        guide.weights[row, i] = weight * goals.scale[i]
        guide.ideal[row, i] = goals.ideal[i] if goals.kind != WEIGHTED_SUM and math.isfinite(goals.ideal[i]) else 0.0
    guide.summed[row] = goals.kind == WEIGHTED_SUM or (goals.kind == LP and goals.parameter == 1)


def probes(problem: Problem, scalariser: Scalariser) -> int:
    """How many evaluations `first_population` spends on finding an ideal point for the repair."""
    return problem.objectives if problem.repair is not None and scalariser != "weighted_sum" else 0


def first_population(
    algorithm: Algorithm, goals: Subproblems, problem: Problem, random: np.random.Generator, evaluate: Evaluate
) -> Solutions:
    """A random solution for each subproblem, repaired for it, and the ideal point (Zhang and Li, section IV-D).

    The repair needs an ideal point before there is a population. That comes from one more solution for each
    objective, repaired for that objective alone.
    """
    guide = None
    if problem.repair is not None:
        if goals.kind != WEIGHTED_SUM:
            X = at_shares(problem, random.random((problem.objectives, problem.variables)))
            goals.ideal[:] = evaluate(X, RepairGuide.sums(np.eye(problem.objectives))).F.min(axis=0)
        guide = RepairGuide.sums(np.empty(goals.coefficients.shape))
        for j in range(len(guide.weights)):
            by_subproblem(goals, j, guide, j)
    population = evaluate(algorithm.sample(problem, random), guide)
    np.minimum(goals.ideal, population.F.min(axis=0), out=goals.ideal)
    return population
