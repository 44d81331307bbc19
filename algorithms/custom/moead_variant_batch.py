"""Runs a variant of MOEA/D, which has a user's scalariser, crossover or mutation in plain numpy.

All else is the compiled MOEA/D. Its loop stops after each `ask` to have the child evaluated, and the hooks act there.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from moealab.algorithms.engine.batch import Batch
from moealab.algorithms.engine.loop import SPENT
from moealab.algorithms.engine.process_guard import with_warnings_restored
from moealab.algorithms.engine.recording import Recording
from moealab.algorithms.engine.stacking import unstack
from moealab.algorithms.moead import MOEAD
from moealab.algorithms.parts.operators.variation import Operators, perturb
from moealab.algorithms.parts.random_numbers import generator, shuffle
from moealab.algorithms.parts.scalarisers import TCHEBYCHEFF
from moealab.problems import Problem
from moealab.problems.compiled import Routine, Routines
from .space import AlgorithmError, PointChecker, Space, numbers
from .user_class import Code, UserClass

#: The methods that a variant can have, and the settings of MOEA/D that each takes the place of.
HOOKS = {
    "scalarise": ("scalariser", "power", "penalty", "subproblem", "constraint_rule"),
    "cross": (
        *("crossover", "crossover_rate", "crossover_index", "scale_factor"),
        *("bit_crossover", "permutation_crossover", "distinct"),
    ),
    "mutate": ("mutation_rate", "mutation_index", "permutation_mutation", "distinct"),
}


class Hooks:
    """One run's object of the user's class. It gets only copies, and what it returns is checked."""

    def __init__(self, agent: Any, problem: Problem) -> None:
        self._agent, self._checker = agent, PointChecker(problem)

    def has(self, hook: str) -> bool:
        return hasattr(self._agent, hook)

    def scalarise(self, F: np.ndarray, W: np.ndarray) -> np.ndarray:
        values = numbers(self._agent.scalarise(F.copy(), W.copy()), "scalarise")
        if values.shape != (len(F),):
            raise AlgorithmError(
                f"scalarise returned the shape {values.shape} for F of the shape {F.shape}: expected ({len(F)},), "
                "a value for each row."
            )
        if np.isnan(values).any():
            row = np.isnan(values).argmax()
            raise AlgorithmError(f"scalarise returned NaN for F={F[row].tolist()} and W={W[row].tolist()}.")
        return values

    def cross(self, x: np.ndarray, mates: np.ndarray) -> np.ndarray:
        return self._checker.point(self._agent.cross(self._checker.shown(x), self._checker.shown(mates)), "cross")

    def mutate(self, x: np.ndarray) -> np.ndarray:
        return self._checker.point(self._agent.mutate(self._checker.shown(x)), "mutate")


@dataclass(frozen=True, kw_only=True)
class VariantAlgorithm(MOEAD):
    """MOEA/D's settings, with a user's hooks."""

    user: UserClass

    @property
    def code(self) -> Code:
        return self.user.code

    def begin(self, problem: Problem, seeds: Iterable[int], budget: int, recording: Recording) -> "VariantBatch":
        return VariantBatch(self, problem, seeds, budget, recording)

    def hooks(self, problem: Problem, seed: int) -> Hooks:
        """One run's hooks. They have a generator of their own, so MOEA/D starts from its usual population."""
        random = generator(seed, self.stream).spawn(1)[0]
        return Hooks(self.user.instantiate(problem, random, self.size(problem)), problem)

    def rehearsal(self, problem: Problem) -> Iterator[np.ndarray]:
        hooks, random = self.hooks(problem, 0), generator(0)
        X = Space(problem, self.user.budget).sample(self.neighbourhood.neighbours, random)
        # Never as many rows as objectives, which would hide a sum along the wrong axis.
        W = random.dirichlet(np.ones(problem.objectives), 2 * problem.objectives)
        arguments = {"scalarise": (random.random(W.shape), W), "cross": (X[0], X), "mutate": (X[0],)}
        for hook in filter(hooks.has, [*HOOKS] * 10):
            yield getattr(hooks, hook)(*arguments[hook])


class VariantBatch(Batch):
    """The `RunningBatch` of a variant."""

    def __init__(
        self, algorithm: VariantAlgorithm, problem: Problem, seeds: Iterable[int], budget: int, recording: Recording
    ) -> None:
        self._hooks: list[Hooks] = []

        def each_seed() -> Iterator[int]:
            for seed in seeds:
                self._hooks.append(algorithm.hooks(problem, seed))
                yield seed

        super().__init__(algorithm, problem, each_seed(), budget, recording)

    def part(self, index: int) -> Self:
        part = super().part(index)
        part._hooks = [self._hooks[index]]
        return part

    def joined(self, others: Sequence[Self]) -> Self:
        whole = super().joined(others)
        whole._hooks = [hooks for part in (self, *others) for hooks in part._hooks]
        return whole

    def _routines(self) -> Routines:
        # Without compiled objectives the loop stops at each child.
        return super()._routines()._replace(objectives=Routine(0, np.empty(0)))

    def _evaluator(self) -> Callable[[int], None]:
        evaluate, offspring, signs = super()._evaluator(), self.runs.offspring, self.problem.signs
        operators = unstack(self.runs.state.operators, 0)  # the same in every run

        def with_hooks(pending: int) -> None:
            for index, hooks in enumerate(self._hooks):
                self._vary(index, hooks, operators)
            with_warnings_restored(evaluate, pending)
            for index, hooks in enumerate(self._hooks):
                if hooks.has("scalarise"):
                    self._compare(index, hooks, offspring.F[index, 0] * signs, offspring.V[index, 0])

        return with_hooks

    def _pool(self, index: int) -> np.ndarray:
        return self.runs.state.pool[index, : self.runs.state.pool_size[index, 0]]

    def _vary(self, index: int, hooks: Hooks, operators: Operators) -> None:
        """Step 2.1 again, with the user's operators. With a `mutate` of the user's, MOEA/D's own has the rate 0."""
        state, child = self.runs.state, self.runs.offspring.X[index, 0]
        if hooks.has("cross"):
            born = (self.runs.counts[index, SPENT] - self.schedule.initial) % self.schedule.generation
            X, pool, stream = state.population.X[index], self._pool(index).copy(), self.runs.stream[index]
            shuffle(stream, pool)
            child[:] = hooks.cross(X[state.order[index, born]], X[pool])
            if not hooks.has("mutate"):
                perturb(operators, stream, child)
        if hooks.has("mutate"):
            child[:] = hooks.mutate(child)

    def _compare(self, index: int, hooks: Hooks, f: np.ndarray, violation: float) -> None:
        """Decide the comparisons of step 2.4 by the user's scalariser.

        The `tell` that follows compares the child's value with each member's in `values`, unless their violations
        differ. An infinite value there settles that either way, and the rest of its rules apply as ever.
        """
        state, pool = self.runs.state, self._pool(index)
        subproblems, values = state.subproblems, state.values[index]
        if not (np.isfinite(f).all() and np.isfinite(violation)):
            values[pool] = np.inf
            return
        # Step 2.3 comes first. Left to `tell`, it would also work out `values` afresh.
        ideal = np.minimum(subproblems.ideal[index], f, out=subproblems.ideal[index])
        rivals = pool[state.population.V[index, pool] == violation]
        if count := len(rivals):
            both = np.concatenate([rivals, rivals])
            F, W = state.population.F[index, both], subproblems.coefficients[index, both]
            F[:count] = f
            # Under an aspiration the subproblems hold the inverses of the weights.
            scores = hooks.scalarise(
                (F - ideal) * subproblems.scale[index], W if subproblems.kind == TCHEBYCHEFF else 1 / W
            )
            beats = np.less_equal if state.rules.replace_equal else np.less
            values[rivals] = np.where(beats(scores[:count], scores[count:]), np.inf, -np.inf)
