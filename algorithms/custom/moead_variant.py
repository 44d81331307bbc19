"""The base class of a user's variant of MOEA/D, and the state that its hooks see."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .space import Space


@dataclass(eq=False)
class MOEADVariant:
    """Subclass this to give MOEA/D parts of your own. Define one or more of these methods, which are its hooks.

    These are called once a generation, and cost little:

    - `adapt_weights(self, state)`: new weights `(population, objectives)`, or None to keep them. The neighbourhoods
      are then rebuilt.
    - `choose_subproblems(self, state)`: the indices of the subproblems to make this generation's children for. If
      there are fewer than the population, they are gone through again and again.
    - `observe(self, state)`: called after each generation, to read the state or to log numbers.

    `state` is read-only. It has the population's `X`, `F` and `V`, the `ideal` point, each member's value to its own
    subproblem in `values`, the `weights`, the `neighbours` of each subproblem, `generation` and `generations`.

    These are called for each child:

    - `scalarise(self, F, W)`: a value `(rows,)` to minimise, for objectives `(rows, objectives)` measured from the
      ideal point and the weights of each row's subproblem.
    - `cross(self, x, mates)`: a child `(variables,)`, from the solution `x` of the subproblem that it is made for and
      the mating pool `(members, variables)` in random order.
    - `mutate(self, x)`: the child after mutation.

    Further fields of a dataclass, or keywords of the constructor, are settings beside those of `moead`.
    """

    problem: Space
    random: np.random.Generator


class MOEADView(NamedTuple):
    """The `state` that a hook of MOEA/D gets. Its arrays are read-only copies, which the hook may keep."""

    X: np.ndarray  # (population, variables)
    F: np.ndarray  # (population, objectives), all to minimise
    V: np.ndarray  # (population,)
    ideal: np.ndarray  # (objectives,)
    values: np.ndarray  # (population,)
    weights: np.ndarray  # (population, objectives)
    neighbours: np.ndarray  # (population, T), nearest first
    generation: int  # counted from 1 in the present stage
    generations: int
