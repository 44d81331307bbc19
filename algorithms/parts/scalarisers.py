"""Scalarising functions, which turn a weight vector and the objectives into one number to minimise.

Zhang and Li, report CSM-450, 2006, section II; PBI is from their article, IEEE TEVC 11(6):712-731, 2007.
"""

import math
from typing import Literal, NamedTuple, get_args

import numpy as np

from moealab.core.compiler import kernel

Scalariser = Literal["weighted_sum", "tchebycheff", "tchebycheff_dividing", "lp", "pbi"]
#: The achievement function is no choice of the user's, since it needs a reference point.
Form = Literal[Scalariser, "achievement"]
WEIGHTED_SUM, TCHEBYCHEFF, TCHEBYCHEFF_DIVIDING, LP, PBI, ACHIEVEMENT, DISTANCE = range(7)
AUGMENTATION = 1e-6


class Subproblems(NamedTuple):
    """A scalarising function with a weight vector for each subproblem, the ideal point, and the scale."""

    kind: int
    parameter: float  # p for Lp, theta for PBI
    zero_weight: float
    coefficients: np.ndarray  # (subproblems, objectives): the weights in the form that `kind` uses, or points
    ideal: np.ndarray  # z
    scale: np.ndarray  # the factor on each objective: 1, or the inverse of its range


def make_subproblems(name: Form, parameter: float, zero_weight: float, weights: np.ndarray) -> Subproblems:
    """One subproblem for each row of `weights`, with no ideal point yet."""
    objectives = weights.shape[1]
    kind = get_args(Form).index(name)
    subproblems = Subproblems(
        kind, parameter, zero_weight, np.empty(weights.shape), np.full(objectives, np.inf), np.ones(objectives)
    )
    set_weights(subproblems, np.ascontiguousarray(weights))
    return subproblems


@kernel
def set_weights(subproblems: Subproblems, weights: np.ndarray) -> None:
    """Give the subproblems these weights."""
    for j in range(len(weights)):
        w, squares = subproblems.coefficients[j], 0.0
        for i in range(len(w)):
            w[i] = weights[j, i] if weights[j, i] != 0 else subproblems.zero_weight
            squares += w[i] * w[i]
        for i in range(len(w)):
            if subproblems.kind == TCHEBYCHEFF_DIVIDING:
                w[i] = 1 / w[i]
            elif subproblems.kind == PBI:
                w[i] /= math.sqrt(squares)


@kernel
def with_reference_points(subproblems: Subproblems, points: np.ndarray) -> Subproblems:
    """Subproblems that minimise the IGD+ distance to these points. They share z and the scale with `subproblems`."""
    return Subproblems(
        DISTANCE, subproblems.parameter, subproblems.zero_weight, points, subproblems.ideal, subproblems.scale
    )


@kernel
def excess(subproblems: Subproblems, f: np.ndarray, i: int) -> float:
    """How far objective i is above the ideal point, on its scale."""
    return (f[i] - subproblems.ideal[i]) * subproblems.scale[i]


@kernel
def weighted_sum(subproblems: Subproblems, j: int, f: np.ndarray) -> float:
    """Equation 2."""
    total = 0.0
    for i in range(len(f)):
        total += subproblems.coefficients[j, i] * (f[i] * subproblems.scale[i])
    return total


@kernel
def tchebycheff(subproblems: Subproblems, j: int, f: np.ndarray) -> float:
    """Equation 3. It keeps the sign of f - z, which matters only to a point beyond the ideal one."""
    worst = max(
        subproblems.coefficients[j, 0] * excess(subproblems, f, 0),
        subproblems.coefficients[j, 1] * excess(subproblems, f, 1),
    )
    for i in range(2, len(f)):
        worst = max(worst, subproblems.coefficients[j, i] * excess(subproblems, f, i))
    return worst


@kernel
def achievement(subproblems: Subproblems, j: int, f: np.ndarray) -> float:
    """Equation 14 of Li, Chen, Min and Yao, 2018. A reference point stands in the place of the ideal point."""
    total = 0.0
    for i in range(len(f)):
        total += subproblems.coefficients[j, i] * excess(subproblems, f, i)
    return tchebycheff(subproblems, j, f) + AUGMENTATION * total


@kernel
def lp_norm(subproblems: Subproblems, j: int, f: np.ndarray) -> float:
    """Equation 4, with the largest term taken out so that a large p neither overflows nor underflows."""
    largest, total = 0.0, 0.0
    for i in range(len(f)):
        largest = max(largest, subproblems.coefficients[j, i] * abs(excess(subproblems, f, i)))
    if largest == 0:
        return 0.0
    for i in range(len(f)):
        total += (subproblems.coefficients[j, i] * abs(excess(subproblems, f, i)) / largest) ** subproblems.parameter
    return largest * total ** (1 / subproblems.parameter)


@kernel
def pbi(subproblems: Subproblems, j: int, f: np.ndarray) -> float:
    """The distance along the weight's ray from the ideal point, plus theta times the distance from it."""
    along, squares = 0.0, 0.0
    for i in range(len(f)):
        along += excess(subproblems, f, i) * subproblems.coefficients[j, i]
    for i in range(len(f)):
        squares += (excess(subproblems, f, i) - along * subproblems.coefficients[j, i]) ** 2
    return along + subproblems.parameter * math.sqrt(squares)


@kernel
def squared_distance(subproblems: Subproblems, j: int, f: np.ndarray) -> float:
    """The square of d+, the IGD+ distance, which counts only the objectives that are worse than the point's."""
    squares = 0.0
    for i in range(len(f)):
        squares += max((f[i] - subproblems.coefficients[j, i]) * subproblems.scale[i], 0.0) ** 2
    return squares


@kernel
def scalarise(subproblems: Subproblems, j: int, f: np.ndarray) -> float:
    """The value of the objectives `f` to subproblem j."""
    if subproblems.kind in (TCHEBYCHEFF, TCHEBYCHEFF_DIVIDING):
        return tchebycheff(subproblems, j, f)
    if subproblems.kind == WEIGHTED_SUM:
        return weighted_sum(subproblems, j, f)
    if subproblems.kind == PBI:
        return pbi(subproblems, j, f)
    if subproblems.kind == DISTANCE:
        return squared_distance(subproblems, j, f)
    if subproblems.kind == ACHIEVEMENT:
        return achievement(subproblems, j, f)
    return lp_norm(subproblems, j, f)
