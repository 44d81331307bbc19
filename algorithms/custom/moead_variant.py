"""The base class of a user's variant of MOEA/D."""

from dataclasses import dataclass

import numpy as np

from .space import Space


@dataclass(eq=False)
class MOEADVariant:
    """Subclass this to give MOEA/D parts of your own. Define one or more of these methods:

    - `scalarise(self, F, W)`: a value `(rows,)` to minimise, for objectives `(rows, objectives)` measured from the
      ideal point and the weights of each row's subproblem.
    - `cross(self, x, mates)`: a child `(variables,)`, from the solution `x` of the subproblem that it is made for and
      the mating pool `(members, variables)` in random order.
    - `mutate(self, x)`: the child after mutation.

    Further fields of a dataclass, or keywords of the constructor, are settings beside those of `moead`.
    """

    problem: Space
    random: np.random.Generator
