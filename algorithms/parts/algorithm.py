"""The interface of an algorithm: a class of settings that makes an initial state, and the steps `ask` and `tell`."""

from abc import ABCMeta, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal, NamedTuple, Protocol, Self

import numpy as np

from moealab.algorithms.parts.weights.lattice import MOST_POPULATION, usual_population
from moealab.core.compiler import Kernel, step, with_steps
from moealab.core.errors import BadInput
from moealab.core.settings import grouped, groups_of, setting
from moealab.problems import Problem
from moealab.problems.repair import RepairGuide
from .component import Component
from .random_numbers import Stream
from .solutions import Solutions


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
    """How far a run has come at an `ask`, and at the `tell` that follows it.

    `generation` counts from 1 to `generations`. `born` offspring of this generation are done, and `children` are due.
    """

    generation: int  # counted from 1 in the present stage
    generations: int  # how many the stage has
    born: int  # how many offspring this generation has evaluated so far
    children: int  # how many offspring to make now; fewer than usual only when the budget ends


class Stage(NamedTuple):
    """A part of a run in which the settings are fixed. All stages have the same schedule and class of state."""

    end: int  # its last generation
    algorithm: "Algorithm"


@dataclass(frozen=True)
class Preference(Component):
    """A decision maker's preference. This class stands for none; the real ones are in the package `preferences`."""

    @property
    def sets_ranges(self) -> bool:
        """Whether it tells the algorithm the objectives' ranges."""
        return False

    def check_with(self, algorithm: "Algorithm", problem: Problem) -> None:
        """Raise `BadInput` if the algorithm that has this preference cannot follow it."""

    def split(self, algorithm: "Algorithm", problem: Problem, generations: int) -> list[Stage]:
        """The stages of a run. Each starts afresh from the population that the one before it left."""
        return [Stage(generations, algorithm)]

    def applied(self, algorithm: "Algorithm", problem: Problem, found: np.ndarray | None) -> "Algorithm":
        """The settings with which one run starts a stage. `found` is the front of its first stage, once that ends."""
        return algorithm


@dataclass(frozen=True)
class Algorithm(metaclass=ABCMeta):
    """The base of a compiled algorithm: a frozen dataclass of settings, whose `start` makes the state of one run.

    A `kernel` in a subclass's body replaces the step of its name. The first line of a subclass's docstring is what
    `moealab list` shows.
    """

    #: Raise this when a change alters results, so that stored runs are not taken for current ones.
    revision: ClassVar[int] = 1
    #: The settings that name files. A run's id depends on the files' content, by way of `digests`.
    paths: ClassVar[tuple[str, ...]] = ()
    #: The names of the numbers that its step `log_values` gives after each generation.
    logged: ClassVar[tuple[str, ...]] = ()

    population: int | None = setting(
        None, "N, the population; null takes the usual size for the number of objectives", least=2, most=MOST_POPULATION
    )
    external: bool = setting(False, "report the external population: all non-dominated solutions found so far")
    initial: Literal["uniform", "mirrored"] = setting(
        "uniform", "the initial population: uniform within the bounds, or half of it the mirror image of the other half"
    )
    stream: int = setting(0, "algorithms with different numbers get independent random draws for a seed", least=0)
    preference: Preference = Preference()

    def __init_subclass__(cls) -> None:
        cls.paths += tuple(path for part in vars(cls).values() if isinstance(part, Component) for path in part.paths)

    def __reduce_ex__(self, protocol: Any) -> Any:
        # A user's class travels inside the `code` that was loaded from the user's file.
        code = vars(self).get("code")
        return (_empty_instance, (code,), vars(self)) if code else super().__reduce_ex__(protocol)

    @classmethod
    def replaced_steps(cls) -> dict[str, Kernel]:
        """The kernels in the bodies of this class and its bases, by name."""
        return {name: found for name in dir(cls) if isinstance(found := getattr(cls, name, None), Kernel)}

    @classmethod
    def of(cls, **settings: Any) -> Self:
        """The algorithm with these settings, under the flat names that users type."""
        return cls(**grouped(cls, settings))

    def changed(self, **settings: Any) -> Self:
        """A copy with other values for these settings, under the flat names that users type."""
        return replace(self, **grouped(self, settings))

    @property
    def needs_like_ranges(self) -> bool:
        """Whether unlike ranges of the objectives harm it. By default, that is if it has `normalise`, set to false."""
        return not getattr(self, "normalise", True)

    def loaded(self) -> Self:
        """These settings together with the content of the files that they name."""
        return replace(self, **{name: part.loaded() for name, part in groups_of(self).items()})

    def digests(self) -> dict[str, str]:
        """A digest of each file that `loaded` has read, by the setting that names it."""
        return {key: digest for part in groups_of(self).values() for key, digest in part.digests().items()}

    def former_defaults(self, problem: Problem) -> dict[str, Any]:
        """The settings whose default gives other results on this problem than it once did, each with its former value.

        A run's id leaves out that value in place of the default. So stored runs keep their ids and their meaning, and
        the ids on other problems stay as they are, which raising `revision` would not allow.
        """
        return {}

    def notes(self, problem: Problem) -> list[str]:
        """Sentences on how these settings were read, which are shown before the run and in the report."""
        code = vars(self).get("code")  # of a user's subclass
        return [note for part in [*groups_of(self).values(), *filter(None, [code])] for note in part.notes()]

    def size(self, problem: Problem) -> int:
        """The population size on this problem."""
        required = (part.size(problem, self.population) for part in groups_of(self).values())
        return next(filter(None, required), self.population) or usual_population(problem.objectives)

    def solutions_held(self, problem: Problem) -> int:
        """About how many solutions a run holds in memory at once."""
        return self.size(problem)

    def resolved(self, problem: Problem) -> Self:
        """These settings, with each null that depends on the problem replaced by its value."""
        size = self.size(problem)
        parts = {name: part.resolved(problem, size) for name, part in groups_of(self).items()}
        return replace(self, population=size, **parts)

    def check(self, problem: Problem) -> None:
        """Raise `BadInput` if these settings cannot work on the problem."""
        size = self.size(problem)
        for part in groups_of(self).values():
            part.check(problem, size)
        if self.initial == "mirrored" and size % 2:
            raise BadInput(f"algorithm.initial=mirrored needs an even population, not {size}.")
        self.preference.check_with(self, problem)

    def schedule(self, problem: Problem) -> Schedule:
        """How evaluations are spent on this problem. By default, it is a whole population at a time."""
        size = self.size(problem)
        return Schedule(initial=size, offspring=size, generation=size)

    def stages(self, problem: Problem, generations: int) -> list[Stage]:
        """The stages of a run of so many generations. Without a preference there is one."""
        return self.preference.split(self, problem, generations)

    @abstractmethod
    def start(self, problem: Problem, random: np.random.Generator, evaluate: Evaluate) -> tuple[Any, ...]:
        """One run's state at generation 0: a named tuple of arrays, numbers and further named tuples.

        Kernels change the arrays in place. The numbers are constants; they and all shapes are the same for every seed.
        The field `population` holds the `Solutions` whose non-dominated members are the run's front.
        """

    def initial_state(self, problem: Problem, random: np.random.Generator, evaluate: Evaluate) -> Any:
        """The state from `start`, with the steps that this class replaces."""
        return with_steps(self.start(problem, random, evaluate), self.replaced_steps())

    def sample(self, problem: Problem, random: np.random.Generator) -> np.ndarray:
        """The variables `(population, variables)` of the initial population."""
        size = self.size(problem)
        shares = random.random((size // 2 if self.initial == "mirrored" else size, problem.variables))
        if self.initial == "mirrored":
            shares = np.concatenate([shares, 1 - shares])
        return from_unit_cube(problem, shares)


def _empty_instance(code: Any) -> Any:
    return object.__new__(code.build())


def from_unit_cube(problem: Problem, shares: np.ndarray) -> np.ndarray:
    """Map points `(rows, variables)` of the unit cube to valid points. A permutation is the order of their values."""
    if problem.bits:
        return (shares >= 0.5).astype(problem.dtype)
    if problem.permutation:
        return shares.argsort(axis=1, kind="stable").astype(problem.dtype)
    whole = list(problem.integer)
    X = np.minimum(problem.lower + shares * (problem.upper - problem.lower), problem.upper)
    least, most = np.ceil(problem.lower[whole]), np.floor(problem.upper[whole])
    X[:, whole] = np.minimum(least + np.floor(shares[:, whole] * (most - least + 1)), most)
    return X


@step
def ask(state: Any, clock: Clock, stream: Stream, offspring: Solutions) -> None:
    """Fill the first `clock.children` rows of `offspring.X` with candidates."""


@step
def tell(state: Any, clock: Clock, stream: Stream, offspring: Solutions) -> None:
    """Take in the candidates of the last `ask`, now with their `F` and `V`. A repair may have changed their `X`."""


@step
def log_values(state: Any, clock: Clock, values: np.ndarray) -> None:
    """After each generation, set `values[k]` to the number to log under the k-th name in the algorithm's `logged`."""
