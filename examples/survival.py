"""NSGA-II that sorts by alpha-dominance, under which a tiny gain in one objective does not excuse a large loss."""
# moealab run algorithm=nsga2,examples/survival.py:AlphaDominance problem=dtlz1 seeds=10

from dataclasses import dataclass

import numpy as np

from moealab.algorithms import NSGA2Variant
from moealab.algorithms.parts import crowding_distance, non_dominated_sort


@dataclass
class AlphaDominance(NSGA2Variant):
    alpha: float = 0.01

    def survive(self, state, X, F, V):
        rank = non_dominated_sort(F + self.alpha * F.sum(axis=1, keepdims=True), V)
        return np.lexsort((-crowding_distance(F, rank), rank))[: len(state.F)]
