"""What a preference does to scalar subproblems: where they measure from, and on what scale."""

from typing import Literal

import numpy as np

from moealab.algorithms.parts.scalarisers import ACHIEVEMENT, Form, Scalariser, Subproblems, subproblems
from moealab.algorithms.parts.weights.settings import Weighted
from moealab.core.errors import BadInput
from moealab.problems import Problem

Subproblem = Literal["ideal", "aspiration"]
#: The least stand-in for a zero weight under NUMS. Dividing by 1e-6 makes a subproblem on the boundary care for
#: nothing but that objective, and the boundary's members then slide into the corners.
EDGE_WEIGHT = 0.01


def check_form(algorithm: Weighted, subproblem: Subproblem, scalariser: Scalariser, problem: Problem) -> None:
    """Refuse subproblems that cannot follow the preference."""
    if algorithm.is_biased and scalariser in ("weighted_sum", "lp"):
        raise BadInput(
            f"algorithm.scalariser={scalariser}: an aspiration needs tchebycheff or pbi, which aims along its weight."
        )
    if algorithm.is_biased and subproblem == "aspiration" and len(algorithm.wishes(problem)) > 1:
        raise BadInput("algorithm.subproblem=aspiration measures from one aspiration. Several regions need ideal.")


def goals_of(
    algorithm: Weighted,
    subproblem: Subproblem,
    scalariser: Scalariser,
    parameter: float,
    zero_weight: float,
    problem: Problem,
) -> Subproblems:
    """The subproblems. NUMS gives directions, and of the two Tchebycheff functions only the dividing aims along one."""
    form: Form = scalariser
    if algorithm.is_biased:
        form = "tchebycheff_dividing" if scalariser == "tchebycheff" else scalariser
        form, zero_weight = "achievement" if subproblem == "aspiration" else form, max(zero_weight, EDGE_WEIGHT)
    return subproblems(form, parameter, zero_weight, algorithm.weights(problem))


def anchor(goals: Subproblems, algorithm: Weighted, problem: Problem) -> None:
    """Put the subproblems in the preference's frame. A population that keeps to one region cannot find it out."""
    if (frame := algorithm.frame(problem)).fixed:
        goals.scale[:] = 1 / frame.span
        goals.ideal[:] = (
            algorithm.wishes(problem)[0] if goals.kind == ACHIEVEMENT else np.minimum(goals.ideal, frame.ideal)
        )
