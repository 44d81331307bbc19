"""The knapsack problem's kernels: its profits, and Jaszkiewicz's greedy repair (Zhang and Li, 2006, section IV-D).

Each step is a few passes over all items without a branch, which the compiler turns into vector instructions. An item
that may not be chosen has an infinite score.
"""

from typing import NamedTuple

import numpy as np

from moealab.core.compiler import kernel
from .instance import Instance

#: The rows of the tables are padded to a multiple of this, so that no pass ends in a slow scalar loop.
BLOCK = 32
#: Stands in for the total weight of an item that weighs nothing.
WEIGHTLESS = 2.0**-30


class Packing(NamedTuple):
    """An instance, and a solution as it is being repaired. Rows have an entry for each item."""

    profits: np.ndarray  # (knapsacks, items)
    weights: np.ndarray  # (knapsacks, items)
    totals: np.ndarray  # each item's weight in all knapsacks together
    barred: np.ndarray  # infinity for an item that may not be chosen, and 0 for one that may
    burdens: np.ndarray  # each item's weight in the overfull knapsacks
    scores: np.ndarray
    capacities: np.ndarray
    heaviest: np.ndarray  # the greatest weight in each knapsack
    room: np.ndarray  # each capacity less its load
    gaps: np.ndarray  # f - z


def repair_parameters(instance: Instance, refill: bool) -> np.ndarray:
    """The numbers that `repair` takes: the fields of a `Packing` end to end, and whether to refill."""
    knapsacks, items = instance.weights.shape
    totals = np.maximum(instance.weights.sum(axis=0), WEIGHTLESS)
    rows = np.vstack([instance.profits, instance.weights, totals, np.full((3, items), np.inf)])
    rows = np.pad(rows, [(0, 0), (0, -items % BLOCK)], constant_values=np.inf)
    rows[: 2 * knapsacks + 1, items:] = 1
    # A load is a whole number, so the fraction of a capacity is of no use.
    columns = [np.floor(instance.capacities), instance.weights.max(axis=1), np.zeros(2 * knapsacks)]
    return np.concatenate([rows.ravel(), *columns, [refill]])


@kernel
def total(amounts: np.ndarray, x: np.ndarray) -> float:
    """The sum over the packed items, in whole numbers, which the compiler may add in any order."""
    result = np.int64(0)
    for j in range(len(x)):
        result += np.int64(amounts[j]) & -np.int64(x[j])
    return float(result)


@kernel
def profits_of(x: np.ndarray, f: np.ndarray, profits: np.ndarray) -> None:
    """Equation 6."""
    for i in range(len(f)):
        f[i] = total(profits[i * len(x) :], x)


@kernel
def ordinal(value: float) -> int:
    """A whole number that orders as the value does. The least of such can be found in vector instructions."""
    pattern = np.float64(value + 0.0).view(np.int64)
    return int(pattern ^ ((pattern >> 63) & 0x7FFF_FFFF_FFFF_FFFF))


@kernel
def first_least(scores: np.ndarray, barred: np.ndarray) -> int:
    """The first item of least score among those that may be chosen, or -1 if there is none."""
    least = ordinal(np.inf)
    for j in range(len(scores)):
        least = min(least, ordinal(scores[j] + barred[j]))
    if least == ordinal(np.inf):
        return -1
    first = len(scores)
    for j in range(len(scores)):
        first = min(first, j if ordinal(scores[j] + barred[j]) == least else len(scores))
    return first


@kernel
def score(packing: Packing, w: np.ndarray, summed: bool, step: float, sizes: np.ndarray) -> None:
    """What adding (`step` 1) or removing (-1) each item would add to the guide's value, per unit of `sizes`."""
    scores, now = packing.scores, -np.inf
    for j in range(len(scores)):
        scores[j] = 0.0 if summed else -np.inf
    for i in range(len(w)):
        profits, weight, gap = packing.profits[i], w[i], packing.gaps[i]
        if summed:
            for j in range(len(scores)):
                scores[j] += weight * step * profits[j]
            now = 0.0
        else:
            for j in range(len(scores)):
                term = weight * (gap + step * profits[j])
                scores[j] = term if term > scores[j] else scores[j]
            now = max(now, weight * gap)
    for j in range(len(scores)):
        ratio = (scores[j] - now) / sizes[j]
        scores[j] = ratio if abs(ratio) < np.inf else np.inf  # removing an item of no size would not help


@kernel
def move(packing: Packing, x: np.ndarray, item: int, step: float) -> None:
    x[item], packing.barred[item] = step > 0, np.inf
    for i in range(len(packing.room)):
        packing.room[i] -= step * packing.weights[i, item]
        packing.gaps[i] += step * packing.profits[i, item]


@kernel
def overfull(packing: Packing) -> int:
    """The paper's set I, as a bit for each knapsack."""
    knapsacks = 0
    for i in range(len(packing.room)):
        knapsacks |= int(packing.room[i] < 0) << i
    return knapsacks


@kernel
def weigh(packing: Packing) -> None:
    burdens = packing.burdens
    for j in range(len(burdens)):
        burdens[j] = 0.0
    for i in range(len(packing.room)):
        if packing.room[i] < 0:
            for j in range(len(burdens)):
                burdens[j] += packing.weights[i, j]


@kernel
def unload(packing: Packing, x: np.ndarray, w: np.ndarray, summed: bool) -> None:
    """While a knapsack is overfull, remove the item that loses least per unit of weight in the overfull ones."""
    for j in range(len(x)):
        packing.barred[j] = 0.0 if x[j] else np.inf
    weighed, knapsacks = 0, overfull(packing)
    while knapsacks:
        if knapsacks != weighed:
            weigh(packing)
        if knapsacks != weighed or not summed:  # an item's worth to a sum does not depend on the other items
            score(packing, w, summed, -1.0, packing.burdens)
        weighed, item = knapsacks, first_least(packing.scores, packing.barred)
        # A guide that is not finite ranks no item, and the solution must become feasible all the same.
        move(packing, x, item if item >= 0 else first_least(packing.totals, packing.barred), -1.0)
        knapsacks = overfull(packing)


@kernel
def bar_misfits(packing: Packing) -> bool:
    """Bar the items for which there is no room, and say whether any is left."""
    barred, left = packing.barred, False
    for i in range(len(packing.room)):
        weights, room = packing.weights[i], packing.room[i]
        if room < packing.heaviest[i]:
            for j in range(len(barred)):
                barred[j] += np.inf if weights[j] > room else 0.0
    for j in range(len(barred)):
        left |= barred[j] == 0
    return left


@kernel
def refill(packing: Packing, x: np.ndarray, w: np.ndarray, summed: bool) -> None:
    """While an item fits, add the one that gains most per unit of its weight in all knapsacks."""
    for j in range(len(x)):
        packing.barred[j] = np.inf if x[j] else 0.0
    item = -1
    while bar_misfits(packing):
        if item < 0 or not summed:
            score(packing, w, summed, 1.0, packing.totals)
        item = first_least(packing.scores, packing.barred)
        if item < 0:
            return
        move(packing, x, item, 1.0)


@kernel
def repair(x: np.ndarray, w: np.ndarray, ideal: np.ndarray, summed: bool, parameters: np.ndarray) -> None:
    """Make `x` feasible, and fill it up if the parameters say so. Ties go to the first item."""
    m, width = len(w), len(x) + -len(x) % BLOCK
    rows = parameters[: (2 * m + 4) * width].reshape(2 * m + 4, width)
    columns = parameters[rows.size : rows.size + 4 * m].reshape(4, m)
    profits, weights, rest = rows[:m], rows[m : 2 * m], rows[2 * m :]
    packing = Packing(
        profits, weights, rest[0], rest[1], rest[2], rest[3], columns[0], columns[1], columns[2], columns[3]
    )
    for i in range(m):
        packing.room[i] = packing.capacities[i] - total(weights[i], x)
        packing.gaps[i] = 0.0 if summed else total(profits[i], x) - ideal[i]
    unload(packing, x, w, summed)
    if parameters[-1]:
        refill(packing, x, w, summed)
