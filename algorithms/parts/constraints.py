"""The rules on whether infeasible solutions count in the ideal point and in the objectives' ranges.

Infeasible solutions are often better than any feasible one. Seen from their ideal point and on their ranges, the
feasible front fills a narrow cone, and only the few vectors in that cone keep a solution.
"""

from typing import Any, Literal, NamedTuple

import numpy as np

from moealab.core.compiler import allocating_kernel, kernel, shared
from moealab.problems import Problem
from .normalisation import rescale
from .solutions import Solutions, copy, lower_ideal

ConstraintRule = Literal["feasible_first", "published"]
RULE_HELP = "feasible_first takes the ideal point and the ranges from feasible solutions, and published from all"


class IdealRule(NamedTuple):
    """Which solutions count in a running ideal point."""

    feasible_first: bool
    origin: np.ndarray  # it is no higher than this: the ideal point known beforehand, or infinity


def former_rule(problem: Problem) -> dict[str, Any]:
    """The `former_defaults` of an algorithm whose default rule was once the published one."""
    return {"constraint_rule": "published"} if problem.can_be_infeasible else {}


def initial_ideal(members: Solutions, ideal_of_all: np.ndarray, feasible_first: bool) -> np.ndarray:
    """The ideal point of an initial population, given that of the published rule."""
    feasible = members.V == 0
    return members.F[feasible].min(axis=0) if feasible_first and 0 < feasible.mean() < 1 else ideal_of_all


@kernel
def any_feasible(V: np.ndarray) -> bool:
    """Whether any of these violations is 0."""
    row = 0
    while row < len(V) and V[row] > 0:
        row += 1
    return row < len(V)


@kernel
def move_ideal(ideal: np.ndarray, rule: IdealRule, V: np.ndarray, f: np.ndarray, violation: float) -> bool:
    """Take a child into the ideal point of members with the violations `V`, and say whether that moved.

    With `feasible_first` the point starts afresh at the first feasible child, and from then on no other kind counts.
    """
    if rule.feasible_first and any_feasible(V):
        return violation == 0 and lower_ideal(ideal, f)
    afresh = rule.feasible_first and violation == 0
    if afresh:
        copy(rule.origin, ideal)
    return lower_ideal(ideal, f) or afresh


@allocating_kernel
def counting_objectives(F: np.ndarray, V: np.ndarray, feasible_only: bool) -> np.ndarray:
    """The objectives that the ideal point and the ranges come from. Rows that do not count are infinite."""
    if not feasible_only:
        return F
    kept = F.copy()
    for row in range(len(F)):
        if V[row] > 0:
            for i in range(F.shape[1]):
                kept[row, i] = np.inf
    return kept


@shared
@allocating_kernel
def update_scale(scale: np.ndarray, ideal: np.ndarray, members: Solutions, feasible_only: bool, afresh: bool) -> None:
    """`rescale` by the members that count. All count in the first estimate, when too few may be feasible for one."""
    F, lowest = counting_objectives(members.F, members.V, feasible_only and not afresh), ideal.copy()
    for row in range(len(F)):
        lower_ideal(lowest, F[row])
    rescale(scale, lowest, F, afresh)
