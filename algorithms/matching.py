"""The stable matching of subproblems with solutions (Gale and Shapley's deferred acceptance)."""

import numpy as np

from ..problems.compiler import allocating_kernel


@allocating_kernel
def stable_partners(values: np.ndarray, distances: np.ndarray) -> np.ndarray:
    """Each subproblem's solution in the stable matching that is best for the subproblems.

    Both arrays are `(subproblems, solutions)` and finite, with no fewer solutions than subproblems. A subproblem
    prefers the lesser value and a solution the lesser distance; both give a tie to the lower index.
    """
    subproblems, solutions = values.shape
    holders, held_at = np.full(solutions, -1), np.full(solutions, np.inf)
    for newcomer in range(subproblems):
        free = newcomer
        while free >= 0:
            # A solution only ever trades up, so those that would refuse now need never be asked.
            wanted, offered, choice, least = values[free], distances[free], -1, np.inf
            for c in range(solutions):
                if wanted[c] < least and offered[c] <= held_at[c] and (offered[c] < held_at[c] or free < holders[c]):
                    choice, least = c, wanted[c]
            held_at[choice] = offered[choice]
            holders[choice], free = free, holders[choice]
    partners = np.empty(subproblems, dtype=np.int64)
    for c in range(solutions):
        if holders[c] >= 0:
            partners[holders[c]] = c
    return partners
