"""A tree that finds which of many points dominate a new one, or are dominated by it, without looking at them all.

Like the ND-tree (Jaszkiewicz and Lust, IEEE TEVC 22(5):778-791, 2018), each node keeps the best and the worst corner
of the points under it. All points that will be offered are known beforehand, so the tree is a balanced k-d tree over
them, built once, and a point enters or leaves the front by a flag.

Node k has the children 2k and 2k + 1, and the root is 1. Leaf number l holds the places from l `LEAF` on.
"""

from typing import NamedTuple

import numpy as np

from moealab.core.compiler import allocating_kernel, kernel
from moealab.core.numba_internals.intrinsics import trailing_zeros

LEAF = 16


class Tree(NamedTuple):
    rows: np.ndarray  # the row of F at each place
    points: np.ndarray  # (leaves, objectives, LEAF): the front's points by place, and NaN, which fails every comparison
    best: np.ndarray  # (nodes, objectives). The corners do not shrink when a point leaves.
    worst: np.ndarray
    waiting: np.ndarray  # scratch space for the nodes that a search has still to visit


@kernel
def split(keys: np.ndarray, rows: np.ndarray, middle: int) -> None:
    """Hoare's selection: reorder both so that no key before `middle` exceeds one from there on."""
    low, high = 0, len(keys) - 1
    while low < high:
        pivot, left, right = keys[middle], low, high
        while left <= right:
            while keys[left] < pivot:
                left += 1
            while keys[right] > pivot:
                right -= 1
            if left <= right:
                keys[left], keys[right] = keys[right], keys[left]
                rows[left], rows[right] = rows[right], rows[left]
                left, right = left + 1, right - 1
        low, high = left if right < middle else low, right if middle < left else high


@allocating_kernel
def build_tree(F: np.ndarray, rows: np.ndarray) -> Tree:
    """A tree with a place for each of `rows`, which it reorders, and no point yet. Levels split objectives in turn."""
    leaves, objectives = 1, F.shape[1]
    while leaves * LEAF < len(rows):
        leaves *= 2
    keys, span, i = np.empty(len(rows)), leaves * LEAF, 0
    while span > LEAF:
        for place in range(len(rows)):
            keys[place] = F[rows[place], i]
        for start in range(0, len(rows) - span // 2, span):
            split(keys[start : start + span], rows[start : start + span], span // 2)
        span, i = span // 2, (i + 1) % objectives
    best, worst = np.full((2 * leaves, objectives), np.inf), np.full((2 * leaves, objectives), -np.inf)
    return Tree(rows, np.full((leaves, objectives, LEAF), np.nan), best, worst, np.empty(128, dtype=np.int64))


@kernel
def enter(tree: Tree, place: int, f: np.ndarray) -> None:
    """Bring the point that has this place into the front."""
    node = len(tree.points) + place // LEAF
    for i in range(len(f)):
        tree.points[place // LEAF, i, place % LEAF] = f[i]
    while node:
        for i in range(len(f)):
            tree.best[node, i], tree.worst[node, i] = min(tree.best[node, i], f[i]), max(tree.worst[node, i], f[i])
        node //= 2


@kernel
def leave(tree: Tree, place: int) -> None:
    tree.points[place // LEAF, 0, place % LEAF] = np.nan


@kernel
def reaches(corners: np.ndarray, node: int, f: np.ndarray, sign: float) -> bool:
    result = True
    for i in range(len(f)):
        result &= sign * corners[node, i] <= sign * f[i]
    return result


@kernel
def matches(tree: Tree, leaf: int, f: np.ndarray, sign: float) -> int:
    """A bit for each of a leaf's points that is nowhere worse than `f`, or with `sign` -1, nowhere better."""
    found = -1
    for i in range(len(f)):
        passed, bound = 0, sign * f[i]
        for slot in range(LEAF):
            passed |= 1 << slot if sign * tree.points[leaf, i, slot] <= bound else 0
        found &= passed
    return found


@kernel
def search(tree: Tree, f: np.ndarray, near: int, sign: float, places: np.ndarray) -> int:
    """Fill `places`, as far as it goes, with those of the front's points that match `f`. Returns how many.

    The search works outwards from the place `near`, which is where a match is likeliest.
    """
    corners, waiting, leaves = tree.best if sign > 0 else tree.worst, tree.waiting, len(tree.points)
    count, depth, ancestor = 0, 1, leaves + near // LEAF
    waiting[0] = ancestor
    while True:
        while depth:
            depth -= 1
            node = waiting[depth]
            if node < leaves:
                for child in (2 * node, 2 * node + 1):
                    waiting[depth] = child
                    depth += reaches(corners, child, f, sign)
                continue
            found = matches(tree, node - leaves, f, sign)
            while found:
                places[count] = (node - leaves) * LEAF + trailing_zeros(found)
                count, found = count + 1, found & (found - 1)
                if count == len(places):
                    return count
        if ancestor == 1:
            return count
        waiting[0], depth = ancestor ^ 1, 1 if reaches(corners, ancestor ^ 1, f, sign) else 0
        ancestor //= 2
