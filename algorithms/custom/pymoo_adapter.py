"""Runs an algorithm of pymoo through its own ask and tell. Importing this module needs pymoo."""

import contextlib
import copy
import inspect
from collections.abc import Iterator
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np
import pymoo.util
from pymoo.algorithms.base.genetic import GeneticAlgorithm
from pymoo.core.population import Population
from pymoo.core.problem import Problem as PymooProblem
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling, PermutationRandomSampling

from moealab.algorithms.parts.weights.lattice import divisions_for, on_simplex, whole_weights
from moealab.algorithms.parts.weights.spread import spread_weights
from moealab.core.errors import BadInput
from moealab.problems import Problem
from .ask_tell import AskTellAlgorithm
from .pymoo_settings import replaced_defaults, settings_notes
from .space import AlgorithmError, Space

#: What pymoo's manual takes for the variables that its default operators do not suit.
OPERATORS = {
    "box": {},
    "bits": {"sampling": BinaryRandomSampling, "crossover": TwoPointCrossover, "mutation": BitflipMutation},
    "permutation": {"sampling": PermutationRandomSampling, "crossover": OrderCrossover, "mutation": InversionMutation},
}


@dataclass(frozen=True)
class Pymoo(AskTellAlgorithm):
    """The user's code is a class of pymoo's algorithms, or an object of one, which is taken as it is."""

    def agent(self, problem: Problem, random: np.random.Generator) -> "PymooOptimiser":
        # A copy even of a new one: the default operators are shared by all, and some hold state.
        return PymooOptimiser(Space(problem, self.user.budget), random, copy.deepcopy(self._object(problem)))

    def check(self, problem: Problem) -> None:
        if getattr(self.code.build(), "is_initialized", False):
            raise BadInput(
                "this object of pymoo's has been run already, and would go on from points that no run has evaluated. "
                "Pass a new one. To start from its population, give that as sampling."
            )

    def notes(self, problem: Problem) -> list[str]:
        with self.code.running():
            given, notes = self.code.build(), list(settings_notes(self._object(problem), problem, self.user.budget))
            if isinstance(given, type):
                ours = [key for key in self._arguments(given, problem) if key not in dict(self.user.keywords)]
                notes += replaced_defaults(given, [key for key in ours if key != "pop_size" or not self.population])
        return notes

    def _object(self, problem: Problem) -> Any:
        given = self.code.build()
        return given(**self._arguments(given, problem)) if isinstance(given, type) else given

    def _arguments(self, kind: type, problem: Problem) -> dict[str, Any]:
        takes, arguments = inspect.signature(kind).parameters, dict(self.user.keywords)
        arguments |= {key: operator() for key, operator in OPERATORS[problem.kind].items() if key in takes}
        if "ref_dirs" in takes:
            return arguments | {"ref_dirs": self._weights(problem)}
        return arguments | {"pop_size": self.size(problem)}

    def _weights(self, problem: Problem) -> np.ndarray:
        """Those of the shipped algorithms: the lattice of this size if there is one, and else the spread weights."""
        try:
            return on_simplex(whole_weights(problem.objectives, divisions_for(problem.objectives, self.population)))
        except BadInput:
            return on_simplex(spread_weights(problem.objectives, self.size(problem)))


class ProblemProxy(PymooProblem):
    """The problem as pymoo sees it. It gives the values that it was handed, and has the violation as one constraint."""

    def __init__(self, space: Space) -> None:
        constraints = int(space.constrained)
        super().__init__(space.variables, space.objectives, constraints, xl=space.lower, xu=space.upper)
        self.values: dict[str, np.ndarray] = {}

    def _evaluate(self, X: np.ndarray, out: dict[str, np.ndarray], *args: Any, **kwargs: Any) -> None:
        if not self.values:
            raise AlgorithmError("it evaluates points by itself, outside ask and tell, so its budget cannot be kept.")
        out.update(self.values)
        self.values = {}


class PymooOptimiser:
    """One run. With `stream=0` it gives the same points as `pymoo.optimize.minimize` with the same seed."""

    def __init__(self, space: Space, random: np.random.Generator, algorithm: Any) -> None:
        self._space, self._random, self._algorithm = space, random, algorithm
        self._asked: Any = None
        self._generation, self._X = None, np.empty((0, space.variables))
        origin: Any = random.bit_generator.seed_seq
        seed = origin.entropy if origin.spawn_key == (0,) else int(random.integers(1 << 62))
        with self._seeded():
            algorithm.setup(ProblemProxy(space), termination=("n_eval", space.evaluations), seed=seed, verbose=False)

    def ask(self) -> np.ndarray:
        if self._algorithm.termination.force_termination:
            self._asked = None
        else:
            with self._seeded():
                self._asked = self._algorithm.ask()
        if self._asked is None:  # it can make no new point, and has stopped: the rest of the budget changes nothing
            return self._algorithm.pop.get("X").astype(float)
        return np.atleast_2d(self._asked.get("X")).astype(float)

    def tell(self, X: np.ndarray, F: np.ndarray, V: np.ndarray) -> np.ndarray:
        """Returns the population, as the shipped algorithms do, or the optimum of one that is no genetic algorithm."""
        algorithm, asked = self._algorithm, self._asked
        if asked is None:
            return self._X
        points = asked[: len(X)] if isinstance(asked, Population) else Population.create(asked)
        points.set("X", X.astype(points[0].X.dtype) if self._space.kind != "box" else X)
        algorithm.problem.values = {"F": F, "G": V[:, None]} if self._space.constrained else {"F": F}
        algorithm.evaluator.eval(algorithm.problem, points, skip_already_evaluated=False, algorithm=algorithm)
        is_cut = isinstance(asked, Population) and len(points) < len(asked)
        # Some need a whole generation. They end on the last whole one, as nothing follows a cut.
        with self._seeded(), contextlib.suppress(*[AssertionError, IndexError, ValueError] * is_cut):
            algorithm.tell(infills=points if isinstance(asked, Population) else asked)
        # Reading a population is slow, so a steady-state one is read only when pymoo has ended a generation.
        if algorithm.n_iter != self._generation or algorithm.evaluator.n_eval >= self._space.evaluations:
            members = algorithm.pop if isinstance(algorithm, GeneticAlgorithm) else algorithm.opt
            self._generation, self._X = algorithm.n_iter, members.get("X").astype(float)
        return self._X

    @contextlib.contextmanager
    def _seeded(self) -> Iterator[None]:
        """Where pymoo fails to pass its generator on, it makes an unseeded one. For now, it gets the run's instead."""

        def default_rng(seed: int | None) -> np.random.Generator:
            return self._random if seed is None else np.random.default_rng(seed)

        numpy, pymoo.util.np = pymoo.util.np, SimpleNamespace(random=SimpleNamespace(default_rng=default_rng))
        try:
            yield
        finally:
            pymoo.util.np = numpy
