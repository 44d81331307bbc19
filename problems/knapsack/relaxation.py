"""A reference set just beyond a knapsack instance's front, from linear programs in which items may be split.

The idea is Jaszkiewicz's; Zhang and Li, 2006, section IV-F, give the numbers of points.
"""

import io
import logging

import numpy as np
from filelock import FileLock

from moealab.core.kernel_cache import cache_folder
from moealab.problems.front_sampling import simplex
from .instance import Instance

#: By the number of knapsacks: the lattices with H = 201, 50 and 25. More knapsacks get about as many as four.
POINTS = {2: 202, 3: 1326, 4: 3276}
#: The factor on the sum of the profits, which keeps a solution from being only weakly optimal.
AUGMENTATION = 1e-6
#: Part of a cached file's name, and raised when a change alters the sets.
REVISION = 1


def reference_set(instance: Instance) -> np.ndarray:
    """`relaxed_front` for an even spread of weights, computed once for each instance and kept on disk."""
    path = cache_folder() / "fronts" / f"knapsack-{REVISION}-{instance.digest[:32]}.npy"
    path.parent.mkdir(exist_ok=True)
    with FileLock(path.with_suffix(".lock")):
        try:
            return np.load(path)
        except (OSError, ValueError, EOFError):  # not there yet, or cut short
            knapsacks, items = instance.weights.shape
        weights = simplex(knapsacks, POINTS[min(knapsacks, 4)])
        message = "Solving %d linear programs for the reference set of %d items in %d knapsacks. The set is kept."
        logging.getLogger(__name__).warning(message, len(weights), items, knapsacks)
        front, content = relaxed_front(instance, weights), io.BytesIO()
        np.save(content, front)
        path.write_bytes(content.getvalue())
        return front


def relaxed_front(instance: Instance, weights: np.ndarray) -> np.ndarray:
    """For each of the weights, the profits that solve the relaxed Tchebycheff problem from the relaxed ideal point."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    # The solver's tolerances are absolute, so all numbers are brought to the size that they have in the originals.
    unit, units = max(instance.profits.max(), 1) / 100, np.maximum(instance.weights.max(axis=1), 1) / 100
    profits, loads, capacities = instance.profits / unit, instance.weights / units[:, None], instance.capacities / units
    knapsacks, items = profits.shape
    # The last variable is the Tchebycheff value t.
    bounds, fits = Bounds(0, [*[1] * items, np.inf]), np.column_stack([loads, np.zeros(knapsacks)])

    def solve(costs: np.ndarray, rows: np.ndarray, limits: np.ndarray) -> np.ndarray:
        # With no whole variables `milp` is HiGHS's simplex method, behind less Python than `linprog`.
        result = milp(costs, constraints=LinearConstraint(rows, ub=limits), bounds=bounds, options={"presolve": False})
        if not result.success:
            raise RuntimeError(f"a relaxed knapsack problem was not solved: {result.message}")
        return (profits * result.x[:items]).sum(axis=1)

    ideal = np.array([solve(np.append(-profits[i], 0), fits, capacities)[i] for i in range(knapsacks)])
    costs, front = np.append(-AUGMENTATION * profits.sum(axis=0), 1), []
    for w in weights:
        within_t = np.column_stack([-w[:, None] * profits, -np.ones(knapsacks)])  # w_i (z_i - f_i) <= t
        front.append(solve(costs, np.vstack([fits, within_t]), np.concatenate([capacities, -w * ideal])))
    return np.array(front) * unit
