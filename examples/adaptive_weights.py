"""MOEA/D that moves the weight of its most crowded member next to that of its most isolated member."""
# moealab run algorithm=moead,examples/adaptive_weights.py:Adaptive problem=zdt3 seeds=10

from dataclasses import dataclass

import numpy as np

from moealab.algorithms import MOEADVariant


@dataclass
class Adaptive(MOEADVariant):
    period: int = 5

    def adapt_weights(self, state):
        if state.generation % self.period or state.generation < state.generations / 2:
            return None  # the population must be near the front before its gaps mean anything
        W, others = state.weights.copy(), state.neighbours[:, 1:]
        distances = np.linalg.norm(state.F[:, None] - state.F[others], axis=2)
        nearest = distances.min(axis=1)
        isolated, crowded = nearest.argmax(), np.where(W.min(axis=1) > 0, nearest, np.inf).argmin()  # edges stay
        W[crowded] = (W[isolated] + W[others[isolated, distances[isolated].argmin()]]) / 2
        return W
