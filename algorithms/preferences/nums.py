"""NUMS, the non-uniform mapping scheme: weights drawn together around a decision maker's aspiration.

Li, Chen, Min and Yao, Integration of preferences in decomposition multiobjective optimization, 2018, section III.
"""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from moealab.algorithms.parts.weights.lattice import on_simplex, projected, whole_weights
from moealab.core.errors import BadInput
from moealab.core.settings import show
from moealab.problems.front_sampling import lattice

Boundary = Literal["drop", "keep"]
Pivot = Literal["ray", "projection"]

#: Equation 11: a weight this near the end of its ray from the pivot is on the boundary.
EPSILON = 1e-6


def biased_weights(
    aspiration: ArrayLike,
    divisions: int | Sequence[int],
    *,
    extent: float = 0.2,
    boundary: Boundary = "drop",
    pivot: Pivot = "ray",
    ideal: ArrayLike = 0.0,
    nadir: ArrayLike = 1.0,
) -> np.ndarray:
    """The lattice's weights `(weights, objectives)`, in their usual order, moved towards an aspiration.

    Args:
        aspiration: the values wished for, in the objectives' own units and signs. Several rows make several regions,
            which share the weights out between them.
        divisions: H, or H for each layer.
        extent: tau, the region's size as a share of the simplex.
        boundary: whether the weights on the simplex's boundary stay where they are.
        pivot: the region's centre is where the ray to the aspiration meets the simplex, or the point nearest to it.
        ideal: each objective's best value. The weights are for objectives scaled to 0 there and 1 at `nadir`.
        nadir: each objective's worst value on the front; below `ideal` for one that is maximised.

    >>> biased_weights([1, 3], 2, extent=0.5)
    array([[0.125, 0.875],
           [0.375, 0.625],
           [0.625, 0.375]])
    """
    layers = tuple(int(h) for h in np.atleast_1d(divisions))
    if boundary not in ("drop", "keep") or pivot not in ("ray", "projection") or min(layers, default=0) < 1:
        raise BadInput("boundary is drop or keep, pivot is ray or projection, and divisions are 1 or more.")
    aspirations = np.atleast_2d(np.asarray(aspiration, dtype=np.float64))
    span = np.asarray(nadir, dtype=np.float64) - np.asarray(ideal)
    if (
        aspirations.ndim != 2
        or aspirations.shape[1] < 2
        or span.size not in (1, aspirations.shape[1])
        or not span.all()
    ):
        raise BadInput("aspiration, ideal and nadir need a number for each objective, and ideal and nadir must differ.")
    objectives = aspirations.shape[1]
    check_extent(objectives, layers, extent, boundary)
    pivots = [pivot_of(aspiration, pivot) for aspiration in (aspirations - np.asarray(ideal)) / span]
    regions = [_mapped(centre, layers, extent, boundary) for centre in pivots]
    owners = _shared_out(on_simplex(whole_weights(objectives, layers)), len(regions))
    return np.array(regions)[owners, np.arange(len(owners))]


def eta(objectives: int, divisions: int, extent: float, boundary: Boundary = "keep") -> float:
    """The exponent with which NUMS gives a region its extent (Li, Chen, Min and Yao, 2018, equations 10 and 13)."""
    alpha = objectives / divisions
    return math.log(alpha) / math.log1p(-extent if boundary == "keep" else -(1 - alpha) * extent) - 1


def check_extent(objectives: int, layers: tuple[int, ...], extent: float, boundary: Boundary) -> None:
    """Corollaries 1 and 3."""
    most, why = 1.0, ""
    if boundary == "keep" and len(layers) == 1:
        if layers[0] <= objectives:
            raise BadInput(
                f"boundary=keep leaves no weight to move when H = {layers[0]} and there are {objectives} objectives. "
                "Drop the boundary, or take more divisions or a second layer."
            )
        most, why = 1 - objectives / layers[0], f", which is 1 - m/H with the boundary kept and H = {layers[0]}"
    if not 0 < extent < most:
        raise BadInput(f"extent={show(extent)}: must be above 0 and below {most:.4g}{why}.")


def pivot_of(aspiration: np.ndarray, rule: Pivot) -> np.ndarray:
    """The point of the simplex that stands for an aspiration, which is given on the scale from ideal to nadir."""
    if not np.isfinite(aspiration).all():
        raise BadInput("an aspiration must hold finite numbers only.")
    if rule == "projection":
        return projected(aspiration[None])[0]
    if aspiration.min() < 0 or aspiration.sum() == 0:
        raise BadInput("the aspiration is at or beyond the ideal point, so no ray leads to it. Take pivot=projection.")
    return aspiration / aspiration.sum()


def _mapped(centre: np.ndarray, layers: tuple[int, ...], extent: float, boundary: Boundary) -> np.ndarray:
    objectives = len(centre)
    if len(layers) == 1 and layers[0] > objectives:
        weights = lattice(objectives, layers[0]) / layers[0]
        shares = _shares(weights, centre, extent, boundary, eta(objectives, layers[0], extent, boundary))
    else:
        # Such lattices have next to no inside, and so no eta. The layers shrink to tau, tau/2, tau/3 and so on.
        parts = [lattice(objectives, h) / h for h in layers]
        depths = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
        weights = np.concatenate(parts)
        distinct = np.sort(np.unique(_even(weights, depths), axis=0, return_index=True)[1])
        weights, steps = weights[distinct], depths[distinct] + (boundary == "drop")
        shares = np.where(steps == 0, 1, extent / np.maximum(steps, 1))
    return np.where(shares[:, None] == 1, weights, centre + shares[:, None] * (weights - centre))  # equation 6


def _even(weights: np.ndarray, depths: np.ndarray) -> np.ndarray:
    """Where the layers' weights stand without a preference. Those that coincide there count once."""
    return ((weights - 1 / weights.shape[1]) * 0.5 ** depths[:, None]).round(12) + 0.0


def _shares(weights: np.ndarray, centre: np.ndarray, extent: float, boundary: Boundary, exponent: float) -> np.ndarray:
    """rho / l: each weight's new distance from the pivot, as a share of its old one."""
    # Equation 9, as l / Delta: how far the weight is along its ray from the pivot to the boundary.
    along = np.divide(centre - weights, centre, out=np.zeros(weights.shape), where=centre > 0).max(axis=1)
    along = np.clip(along, 0, 1)
    moved = 1 - (1 - along) ** (1 / (exponent + 1))  # equations 5 and 7, as rho / Delta
    shares = np.divide(moved, along, out=np.zeros(len(along)), where=along > 0)
    if boundary == "keep":
        return np.where(weights.min(axis=1) == 0, 1, shares)
    return np.where(along > 1 - EPSILON, extent, shares)  # equation 12


def _shared_out(weights: np.ndarray, regions: int) -> np.ndarray:
    """The region of each weight. They choose in turn, each the free weight farthest from those that it has."""
    owners, gaps = np.zeros(len(weights), dtype=np.int64), np.full((regions, len(weights)), np.inf)
    for turn in range(len(weights) if regions > 1 else 0):
        region = turn % regions
        owners[chosen := gaps[region].argmax()] = region
        np.minimum(gaps[region], ((weights - weights[chosen]) ** 2).sum(axis=1).round(12), out=gaps[region])
        gaps[:, chosen] = -1
    return owners
