"""The base class of a user's variant of NSGA-II, and the state that its hooks see."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .space import Space


@dataclass(eq=False)
class NSGA2Variant:
    """Subclass this to give NSGA-II parts of your own. Define one or more of these methods, which are its hooks.

    Each is called once a generation:

    - `select_parents(self, state, count)`: the indices of `count` members. Those that stand side by side will mate.
    - `make_children(self, state, parents, count)`: `count` children `(count, variables)`, from those indices.
    - `survive(self, state, X, F, V)`: the indices of the rows that make up the next population, in any order. The
      rows are the members, followed by the children.
    - `observe(self, state)`: called after each generation, to read the state or to log numbers.

    `state` is read-only. It has the population's `X`, `F` and `V`, each member's `rank` and `crowding` distance, the
    `entrants` of NSGA-II's tournaments, `generation` and `generations`. `self.random` is the run's own random stream.

    Further fields of a dataclass, or keywords of the constructor, are settings beside those of `nsga2`.
    """

    problem: Space
    random: np.random.Generator


class NSGA2View(NamedTuple):
    """The `state` that a hook of NSGA-II gets. Its arrays are read-only copies, which the hook may keep."""

    X: np.ndarray  # (population, variables)
    F: np.ndarray  # (population, objectives), all to minimise
    V: np.ndarray  # (population,)
    rank: np.ndarray  # (population,): the front, from 0, among the parents and children of the last survival
    crowding: np.ndarray  # (population,): the crowding distance in that front
    entrants: np.ndarray  # (population,): the members, in the order in which NSGA-II's last tournaments left them
    generation: int  # counted from 1
    generations: int
