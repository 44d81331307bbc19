"""Scalar subproblems: a weight and a way to turn the objectives into one number, to be minimised.

Zhang and Li, report CSM-450, 2006, section II; PBI is from their article, IEEE TEVC 11(6):712-731, 2007.
"""

import math
from typing import Literal, NamedTuple, get_args

import numpy as np

from moealab.core.compiler import kernel

Scalariser = Literal["weighted_sum", "tchebycheff", "tchebycheff_dividing", "lp", "pbi"]
#: A preference brings one more.
Form = Literal[Scalariser, "achievement"]
WEIGHTED_SUM, TCHEBYCHEFF, TCHEBYCHEFF_DIVIDING, LP, PBI, ACHIEVEMENT, DISTANCE = range(7)
AUGMENTATION = 1e-6


class Subproblems(NamedTuple):
    kind: int
    parameter: float  # p for Lp, theta for PBI
    zero_weight: float
    coefficients: np.ndarray  # (subproblems, objectives): the weights in the form that `kind` uses, or points
    ideal: np.ndarray  # z
    scale: np.ndarray  # the factor on each objective: 1, or the inverse of its range


def subproblems(name: Form, parameter: float, zero_weight: float, weights: np.ndarray) -> Subproblems:
    """One subproblem for each row of `weights`, with no ideal point yet."""
    objectives = weights.shape[1]
    kind = get_args(Form).index(name)
    goals = Subproblems(
        kind, parameter, zero_weight, np.empty(weights.shape), np.full(objectives, np.inf), np.ones(objectives)
    )
    aim(goals, np.ascontiguousarray(weights))
    return goals


@kernel
def aim(goals: Subproblems, weights: np.ndarray) -> None:
    """Give the subproblems these weights."""
    for j in range(len(weights)):
        w, squares = goals.coefficients[j], 0.0
        for i in range(len(w)):
            w[i] = weights[j, i] if weights[j, i] != 0 else goals.zero_weight
            squares += w[i] * w[i]
        for i in range(len(w)):
            if goals.kind == TCHEBYCHEFF_DIVIDING:
                w[i] = 1 / w[i]
            elif goals.kind == PBI:
                w[i] /= math.sqrt(squares)


@kernel
def towards(goals: Subproblems, points: np.ndarray) -> Subproblems:
    """Subproblems that minimise d+ to these points, and share their ideal point and scale with `goals`."""
    return Subproblems(DISTANCE, goals.parameter, goals.zero_weight, points, goals.ideal, goals.scale)


@kernel
def excess(goals: Subproblems, f: np.ndarray, i: int) -> float:
    """How far objective i is above the ideal point, on its scale."""
    return (f[i] - goals.ideal[i]) * goals.scale[i]


@kernel
def weighted_sum(goals: Subproblems, j: int, f: np.ndarray) -> float:
    """Equation 2."""
    total = 0.0
    for i in range(len(f)):
        total += goals.coefficients[j, i] * (f[i] * goals.scale[i])
    return total


@kernel
def tchebycheff(goals: Subproblems, j: int, f: np.ndarray) -> float:
    """Equation 3. It keeps the sign of f - z, which matters only to a point beyond the ideal one."""
    worst = max(goals.coefficients[j, 0] * excess(goals, f, 0), goals.coefficients[j, 1] * excess(goals, f, 1))
    for i in range(2, len(f)):
        worst = max(worst, goals.coefficients[j, i] * excess(goals, f, i))
    return worst


@kernel
def achievement(goals: Subproblems, j: int, f: np.ndarray) -> float:
    """Equation 14 of Li, Chen, Min and Yao, 2018. The aspiration stands in the place of the ideal point."""
    total = 0.0
    for i in range(len(f)):
        total += goals.coefficients[j, i] * excess(goals, f, i)
    return tchebycheff(goals, j, f) + AUGMENTATION * total


@kernel
def lp_norm(goals: Subproblems, j: int, f: np.ndarray) -> float:
    """Equation 4, with the largest term taken out so that a large p neither overflows nor underflows."""
    largest, total = 0.0, 0.0
    for i in range(len(f)):
        largest = max(largest, goals.coefficients[j, i] * abs(excess(goals, f, i)))
    if largest == 0:
        return 0.0
    for i in range(len(f)):
        total += (goals.coefficients[j, i] * abs(excess(goals, f, i)) / largest) ** goals.parameter
    return largest * total ** (1 / goals.parameter)


@kernel
def pbi(goals: Subproblems, j: int, f: np.ndarray) -> float:
    """The distance along the weight's ray from the ideal point, plus theta times the distance from it."""
    along, squares = 0.0, 0.0
    for i in range(len(f)):
        along += excess(goals, f, i) * goals.coefficients[j, i]
    for i in range(len(f)):
        squares += (excess(goals, f, i) - along * goals.coefficients[j, i]) ** 2
    return along + goals.parameter * math.sqrt(squares)


@kernel
def squared_distance(goals: Subproblems, j: int, f: np.ndarray) -> float:
    """The square of d+, which counts only the objectives that are worse than the point's. It orders as d+ does."""
    squares = 0.0
    for i in range(len(f)):
        squares += max((f[i] - goals.coefficients[j, i]) * goals.scale[i], 0.0) ** 2
    return squares


@kernel
def scalarise(goals: Subproblems, j: int, f: np.ndarray) -> float:
    """The value of the objectives `f` to subproblem j."""
    if goals.kind in (TCHEBYCHEFF, TCHEBYCHEFF_DIVIDING):
        return tchebycheff(goals, j, f)
    if goals.kind == WEIGHTED_SUM:
        return weighted_sum(goals, j, f)
    if goals.kind == PBI:
        return pbi(goals, j, f)
    if goals.kind == DISTANCE:
        return squared_distance(goals, j, f)
    if goals.kind == ACHIEVEMENT:
        return achievement(goals, j, f)
    return lp_norm(goals, j, f)
