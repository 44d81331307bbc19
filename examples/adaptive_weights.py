"""MOEA/D that moves the weight of its most crowded member into the widest gap between two neighbours."""
# moealab run algorithm=moead,examples/adaptive_weights.py:Adaptive problem=zdt3 seeds=10

from dataclasses import dataclass

import numpy as np

from moealab.algorithms import MOEADVariant
from moealab.algorithms.parts import crowding_distance


@dataclass
class Adaptive(MOEADVariant):
    period: int = 5

    def adapt_weights(self, state):
        if state.generation % self.period or state.generation < state.generations / 4:
            return None
        W, near = state.weights.copy(), state.neighbours[:, 1:3]
        gaps = np.linalg.norm(state.F[:, None] - state.F[near], axis=2) * (state.V == 0)[:, None]
        member, place = np.unravel_index(gaps.argmax(), gaps.shape)
        W[crowding_distance(state.F).argmin()] = (W[member] + W[near[member, place]]) / 2
        return W
