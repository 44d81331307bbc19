"""What an algorithm provides: settings, a first state, and three kernels on that state."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal, NamedTuple, Protocol, Self

import numpy as np

from moealab.algorithms.parts.weights.lattice import MOST_POPULATION, usual_population
from moealab.core.compiler import Step
from moealab.core.errors import BadInput
from moealab.core.settings import setting
from moealab.problems import Problem
from moealab.problems.repair import RepairGuide
from .random_numbers import Stream
from .solutions import Solutions


class Unsuited(BadInput):
    """An algorithm cannot work on a kind of problem. The message will be followed by the algorithms that can."""


class Evaluate(Protocol):
    """Repairs and evaluates points `(rows, variables)`, and counts them against the budget.

    `guide` is in terms of objectives to minimise. Without one, each point gets a weighted sum with random weights.
    """

    def __call__(self, X: np.ndarray, guide: RepairGuide | None = None, /) -> Solutions: ...


class Schedule(NamedTuple):
    """How an algorithm spends evaluations: on generation 0, at one `ask`, and in each later generation."""

    initial: int
    offspring: int
    generation: int

    def generations(self, budget: int) -> int:
        """The number of the last generation, which may be cut short."""
        return -(-(budget - self.initial) // self.generation)

    def spent(self, generation: int, budget: int) -> int:
        """The evaluations made by the end of a generation."""
        return min(budget, self.initial + generation * self.generation)


class Clock(NamedTuple):
    """Where a run stands at an `ask`, and at the `tell` that follows it."""

    generation: int  # from 1, in the present leg
    generations: int  # how many the leg has
    born: int  # children told so far in this generation
    children: int  # rows of the brood to fill: fewer than usual only when the budget ends


class Leg(NamedTuple):
    """Part of a run, in which the settings are fixed. All legs have the same schedule and class of state."""

    end: int  # its last generation
    algorithm: "Algorithm"


@dataclass(frozen=True)
class Algorithm(ABC):
    """An algorithm's settings. The first line of a subclass's docstring is what `moealab list` shows."""

    #: Raised when a change alters results, so that stored runs are not taken for current ones.
    revision: ClassVar[int] = 1
    #: The settings that name files. It is their content, by way of `digests`, that counts in a run's id.
    paths: ClassVar[tuple[str, ...]] = ()

    population: int | None = setting(
        None, "N, the population; null takes the usual size for the number of objectives", least=2, most=MOST_POPULATION
    )
    external: bool = setting(False, "report the external population: all non-dominated solutions found so far")
    initial: Literal["uniform", "mirrored"] = setting(
        "uniform", "the first population: uniform in the box, or half of it the mirror image of the other half"
    )
    stream: int = setting(0, "entries with different numbers get independent random draws for a seed", least=0)

    @property
    def needs_like_ranges(self) -> bool:
        """Whether it compares the objectives in their own units, which `normalise=true` would mend."""
        return False

    def loaded(self) -> Self:
        """These settings together with the content of the files that they name."""
        return self

    def digests(self) -> dict[str, str]:
        """What stands for the content of each file that `loaded` read, by the setting that names it."""
        return {}

    def former_defaults(self, problem: Problem) -> dict[str, Any]:
        """The settings whose default gives other results on this problem than it once did, each with its former value.

        A run's id leaves out that value in place of the default. So stored runs keep their ids and their meaning, and
        the ids on other problems stay as they are, which raising `revision` would not allow.
        """
        return {}

    def notes(self, problem: Problem) -> list[str]:
        """Sentences on how these settings were read, which are shown before the run and in the report."""
        return []

    def size(self, problem: Problem) -> int:
        """The population on this problem."""
        return self.population or usual_population(problem.objectives)

    def held(self, problem: Problem) -> int:
        """About how many solutions a run holds at once."""
        return self.size(problem)

    def resolved(self, problem: Problem) -> Self:
        """These settings, with each null that depends on the problem replaced by what it comes to."""
        return replace(self, population=self.size(problem))

    def check(self, problem: Problem) -> None:
        """Raise `BadInput` if these settings cannot work on the problem."""
        if self.initial == "mirrored" and self.size(problem) % 2:
            raise BadInput(f"algorithm.initial=mirrored needs an even population, not {self.size(problem)}.")

    def schedule(self, problem: Problem) -> Schedule:
        """How evaluations are spent on this problem: unless a subclass says otherwise, a population at a time."""
        size = self.size(problem)
        return Schedule(initial=size, offspring=size, generation=size)

    @abstractmethod
    def start(self, problem: Problem, random: np.random.Generator, evaluate: Evaluate) -> tuple[Any, ...]:
        """One run's state at generation 0: a named tuple of arrays, numbers and named tuples like it.

        Kernels change arrays in place. Numbers are constants, and they and all shapes are the same for every seed.
        The field `population` holds the `Solutions` whose non-dominated members are the run's set.
        """

    def course(self, problem: Problem, generations: int) -> list[Leg]:
        """The legs of a run of so many generations. Each starts afresh from the population that the last one left."""
        return [Leg(generations, self)]

    def informed(self, problem: Problem, surveyed: Solutions) -> Self:
        """The settings of a later leg for one run, whose first leg ended with the population `surveyed`."""
        return self

    def sample(self, problem: Problem, random: np.random.Generator) -> np.ndarray:
        """The variables `(population, variables)` of generation 0."""
        size = self.size(problem)
        shares = random.random((size // 2 if self.initial == "mirrored" else size, problem.variables))
        if self.initial == "mirrored":
            shares = np.concatenate([shares, 1 - shares])
        return at_shares(problem, shares)


def at_shares(problem: Problem, shares: np.ndarray) -> np.ndarray:
    """The points that lie these shares `(rows, variables)` of the way through each variable's values.

    A permutation lists the items in the order of their shares.
    """
    if problem.bits:
        return (shares >= 0.5).astype(problem.dtype)
    if problem.permutation:
        return shares.argsort(axis=1, kind="stable").astype(problem.dtype)
    whole = list(problem.integer)
    X = np.minimum(problem.lower + shares * (problem.upper - problem.lower), problem.upper)
    least, most = np.ceil(problem.lower[whole]), np.floor(problem.upper[whole])
    X[:, whole] = np.minimum(least + np.floor(shares[:, whole] * (most - least + 1)), most)
    return X


@Step
def ask(state: Any, clock: Clock, stream: Stream, offspring: Solutions) -> None:
    """Fill the first `clock.children` rows of `offspring.X` with candidates."""


@Step
def tell(state: Any, clock: Clock, stream: Stream, offspring: Solutions) -> None:
    """Take in the candidates of the last `ask`, now with their `F` and `V`. A repair may have changed their `X`."""
