"""MOEA/D with a user's scalariser, crossover or mutation in plain numpy.

All else is the compiled MOEA/D. Its loop stops after each `ask` to have the child evaluated, and the parts act there.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from moealab.algorithms.engine.batch import Batch
from moealab.algorithms.engine.loop import SPENT
from moealab.algorithms.engine.process_guard import leniently
from moealab.algorithms.engine.recording import Recording
from moealab.algorithms.engine.stacking import unstack
from moealab.algorithms.moead import MOEAD
from moealab.algorithms.parts.operators.variation import Variation, perturb
from moealab.algorithms.parts.random_numbers import generator, shuffle
from moealab.algorithms.parts.scalarisers import TCHEBYCHEFF
from moealab.problems import Problem
from moealab.problems.compiled import Routine, Routines
from .space import AlgorithmError, Gate, Space, numbers
from .user_class import Guest

#: The methods that a variant can have, and the settings of MOEA/D that each takes the place of.
PARTS = {
    "scalarise": ("scalariser", "power", "penalty", "subproblem", "constraint_rule"),
    "cross": (
        *("crossover", "crossover_rate", "crossover_index", "scale_factor"),
        *("bit_crossover", "permutation_crossover", "distinct"),
    ),
    "mutate": ("mutation_rate", "mutation_index", "permutation_mutation", "distinct"),
}


class Parts:
    """One run's object of the user's class. It gets only copies, and what it returns is checked."""

    def __init__(self, agent: Any, problem: Problem) -> None:
        self._agent, self._gate = agent, Gate(problem)

    def has(self, part: str) -> bool:
        return hasattr(self._agent, part)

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
        return self._gate.point(self._agent.cross(self._gate.shown(x), self._gate.shown(mates)), "cross")

    def mutate(self, x: np.ndarray) -> np.ndarray:
        return self._gate.point(self._agent.mutate(self._gate.shown(x)), "mutate")


@dataclass(frozen=True)
class Varied(Guest, MOEAD):
    """MOEA/D's settings, with a user's parts."""

    def begin(self, problem: Problem, seeds: Iterable[int], budget: int, recording: Recording) -> "VariedBatch":
        return VariedBatch(self, problem, seeds, budget, recording)

    def parts(self, problem: Problem, seed: int) -> Parts:
        """One run's. Their generator is apart from the run's stream, so MOEA/D starts from its usual population."""
        return Parts(self.agent(problem, generator(seed, self.stream).spawn(1)[0]), problem)

    def rehearsal(self, problem: Problem) -> Iterator[np.ndarray]:
        parts, random = self.parts(problem, 0), generator(0)
        X = Space(problem, self.budget).sample(self.neighbours, random)
        # Never as many rows as objectives, which would hide a sum along the wrong axis.
        W = random.dirichlet(np.ones(problem.objectives), 2 * problem.objectives)
        arguments = {"scalarise": (random.random(W.shape), W), "cross": (X[0], X), "mutate": (X[0],)}
        for part in filter(parts.has, [*PARTS] * 10):
            yield getattr(parts, part)(*arguments[part])


class VariedBatch(Batch):
    """Runs of a variant, `UnderWay`."""

    def __init__(
        self, algorithm: Varied, problem: Problem, seeds: Iterable[int], budget: int, recording: Recording
    ) -> None:
        self._parts: list[Parts] = []

        def each_seed() -> Iterator[int]:
            for seed in seeds:
                self._parts.append(algorithm.parts(problem, seed))
                yield seed

        super().__init__(algorithm, problem, each_seed(), budget, recording)

    def part(self, index: int) -> Self:
        part = super().part(index)
        part._parts = [self._parts[index]]
        return part

    def joined(self, others: Sequence[Self]) -> Self:
        whole = super().joined(others)
        whole._parts = [parts for part in (self, *others) for parts in part._parts]
        return whole

    def _routines(self) -> Routines:
        # Without compiled objectives the loop stops at each child.
        return super()._routines()._replace(objectives=Routine(0, np.empty(0)))

    def _evaluator(self) -> Callable[[int], None]:
        evaluate, offspring, signs = super()._evaluator(), self.runs.offspring, self.problem.signs
        variation = unstack(self.runs.state.variation, 0)  # the same in every run

        def with_parts(pending: int) -> None:
            for index, parts in enumerate(self._parts):
                self._vary(index, parts, variation)
            leniently(evaluate, pending)
            for index, parts in enumerate(self._parts):
                if parts.has("scalarise"):
                    self._judge(index, parts, offspring.F[index, 0] * signs, offspring.V[index, 0])

        return with_parts

    def _pool(self, index: int) -> np.ndarray:
        return self.runs.state.pool[index, : self.runs.state.pool_size[index, 0]]

    def _vary(self, index: int, parts: Parts, variation: Variation) -> None:
        """Step 2.1 again, with the user's operators. With a `mutate` of the user's, MOEA/D's own has the rate 0."""
        state, child = self.runs.state, self.runs.offspring.X[index, 0]
        if parts.has("cross"):
            born = (self.runs.counts[index, SPENT] - self.schedule.initial) % self.schedule.generation
            X, pool, stream = state.population.X[index], self._pool(index).copy(), self.runs.stream[index]
            shuffle(stream, pool)
            child[:] = parts.cross(X[state.order[index, born]], X[pool])
            if not parts.has("mutate"):
                perturb(variation, stream, child)
        if parts.has("mutate"):
            child[:] = parts.mutate(child)

    def _judge(self, index: int, parts: Parts, f: np.ndarray, violation: float) -> None:
        """Decide the comparisons of step 2.4 by the user's scalariser.

        The `tell` that follows compares the child's value with each member's in `values`, unless their violations
        differ. An infinite value there settles that either way, and the rest of its rules apply as ever.
        """
        state, pool = self.runs.state, self._pool(index)
        goals, values = state.goals, state.values[index]
        if not (np.isfinite(f).all() and np.isfinite(violation)):
            values[pool] = np.inf
            return
        # Step 2.3 comes first. Left to `tell`, it would also work out `values` afresh.
        ideal = np.minimum(goals.ideal[index], f, out=goals.ideal[index])
        rivals = pool[state.population.V[index, pool] == violation]
        if count := len(rivals):
            both = np.concatenate([rivals, rivals])
            F, W = state.population.F[index, both], goals.coefficients[index, both]
            F[:count] = f
            # Under an aspiration the subproblems hold the inverses of the weights.
            scores = parts.scalarise((F - ideal) * goals.scale[index], W if goals.kind == TCHEBYCHEFF else 1 / W)
            beats = np.less_equal if state.rules.replace_equal else np.less
            values[rivals] = np.where(beats(scores[:count], scores[count:]), np.inf, -np.inf)
