"""Neighbourhoods: the T nearest weight vectors of each one, with a rule for those that tie for the last places."""

import functools
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from moealab.core.compiler import allocating_kernel
from moealab.core.errors import BadInput
from moealab.core.kernel_cache import Overhead
from moealab.core.settings import setting
from moealab.problems import Problem
from .component import Component

Ties = Literal["higher", "lower", "random", "all"]
#: The neighbourhoods hold at most this many members in all.
MOST_NEIGHBOURS = 100_000_000


class Neighbourhoods(NamedTuple):
    """B(i) is `members[i, :sizes[i]]`, nearest first."""

    members: np.ndarray
    sizes: np.ndarray


@dataclass(frozen=True)
class Neighbourhood(Component):
    """The settings of the neighbourhoods."""

    neighbours: int = setting(20, "T, the size of a neighbourhood, its own subproblem included", least=2)
    ties: Ties = setting("higher", "which weights get a neighbourhood's last places when they are equally near")

    def check(self, problem: Problem, size: int) -> None:
        given = f"algorithm.neighbours={self.neighbours}"
        if self.neighbours > size:
            raise BadInput(f"{given}: must be from 2 to the population, {size}.")
        if self.neighbours * size > MOST_NEIGHBOURS:
            raise BadInput(f"{given} times the population, {size}, passes {MOST_NEIGHBOURS:,}.")

    def among(self, points: np.ndarray, random: np.random.Generator) -> Neighbourhoods:
        """The neighbourhoods of these weight vectors."""
        found = _shared_candidates(points.tobytes(), points.dtype, points.shape[1], self.neighbours)
        return choose(found, self.ties, random)


class Candidates(NamedTuple):
    """For each weight, all that are as near as its T-th nearest, in order of distance and then of falling index.

    The first `certain[i]` of row i are strictly nearer than that, and the rest of its `reach[i]` tie.
    """

    members: np.ndarray
    certain: np.ndarray
    reach: np.ndarray
    size: int


def candidates(points: np.ndarray, size: int) -> Candidates:
    """Find them among `points` `(weights, objectives)`, in memory that grows with N T and not with N^2.

    Give whole numbers where there are ties: in floating point, rounding would decide them.
    """
    with Overhead.counting():  # slow to import, and a refused study should not wait for it
        from scipy.spatial import KDTree

    tree = KDTree(points)
    radii = tree.query(points, k=[size])[0][:, 0]
    rows, certain = [], []
    # The tree only proposes; the exact distances decide.
    for point, near in zip(points, tree.query_ball_point(points, radii * (1 + 1e-9)), strict=True):
        indices = np.array(near)
        distances = ((points[indices] - point) ** 2).sum(axis=1)
        order = np.lexsort((-indices, distances))
        last = distances[order[size - 1]]
        rows.append(indices[order[: np.count_nonzero(distances <= last)]])
        certain.append(np.count_nonzero(distances < last))
    reach = np.array([len(row) for row in rows])
    members = np.zeros((len(points), reach.max()), dtype=np.int64)
    members[np.arange(reach.max()) < reach[:, None]] = np.concatenate(rows)
    return Candidates(members, np.array(certain), reach, size)


@functools.lru_cache(maxsize=1)
def _shared_candidates(packed: bytes, dtype: np.dtype, objectives: int, size: int) -> Candidates:
    """The runs of a batch usually have the same weights, and so can share the search."""
    return candidates(np.frombuffer(packed, dtype).reshape(-1, objectives), size)


def choose(found: Candidates, ties: Ties, random: np.random.Generator) -> Neighbourhoods:
    """Give the last places to the higher or the lower indices, to ones drawn at random, or to all that tie."""
    members = found.members.copy()
    if ties == "all":
        return Neighbourhoods(members, found.reach.copy())
    if ties != "higher":
        for i in np.flatnonzero(found.reach > found.size):
            tied = members[i, found.certain[i] : found.reach[i]]
            tied[:] = tied[::-1] if ties == "lower" else random.permutation(tied)
    return Neighbourhoods(members[:, : found.size].copy(), np.full(len(members), found.size))


@allocating_kernel
def rebuild_neighbourhoods(neighbourhoods: Neighbourhoods, points: np.ndarray, scale: np.ndarray) -> None:
    """Fill each neighbourhood, at its present size, with the nearest of `points`, their objectives times `scale`."""
    distances = np.empty(neighbourhoods.members.shape[1])
    for own in range(len(points)):
        members, found = neighbourhoods.members[own, : neighbourhoods.sizes[own]], 0
        for other in range(len(points)):
            squares = 0.0 if other != own else -1.0
            for i in range(len(scale)):
                squares += ((points[other, i] - points[own, i]) * scale[i]) ** 2
            place = found
            while place > 0 and distances[place - 1] > squares:
                if place < len(members):
                    members[place], distances[place] = members[place - 1], distances[place - 1]
                place -= 1
            if place < len(members):
                members[place], distances[place] = other, squares
            found = min(found + 1, len(members))
