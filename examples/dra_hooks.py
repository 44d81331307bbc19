"""MOEA/D-DRA (Zhang, Liu and Li, CEC 2009) by a hook: the subproblems that still improve get the most children."""
# moealab run algorithm=moead_de,examples/dra_hooks.py:DRA problem=zdt1 seeds=10

from dataclasses import dataclass

import numpy as np

from moealab.algorithms import MOEADVariant


@dataclass
class DRA(MOEADVariant):
    crossover: str = "de"
    locality: float = 0.9
    replacements: int = 2

    def choose_subproblems(self, state):
        if state.generation == 1:
            self.utility, self.old = np.ones(len(state.values)), state.values
        elif state.generation % 10 == 1:  # the paper's 50 rounds of N/5 children
            gain, self.old = np.maximum(1 - state.values / (self.old + 1e-30), 0), state.values
            self.utility = np.where(gain > 0.001, 1, (0.95 + 0.05 * gain / 0.001) * self.utility)
        ends, size = state.weights.argmax(axis=0), len(state.values)  # one subproblem for each objective by itself
        rivals = self.random.integers(size, size=(max(size // 5 - len(ends), 1), 10))  # tournaments of 10
        return np.concatenate([ends, rivals[np.arange(len(rivals)), self.utility[rivals].argmax(axis=1)]])
