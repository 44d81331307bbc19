"""Aspirations, which are a decision maker's reference points. They are fixed, or change from stage to stage."""

from dataclasses import dataclass

import numpy as np

from moealab.algorithms.parts.algorithm import Algorithm, Preference, Stage
from moealab.core.errors import BadInput
from moealab.core.settings import fields_of, setting, show, values_of
from moealab.problems import Problem
from .nums import Boundary

#: One vector, or one for each of several regions.
Aspiration = tuple[float, ...] | tuple[tuple[float, ...], ...]
MOST_REGIONS = 100


@dataclass(frozen=True)
class StageSettings:
    """One entry of `algorithm.stages`."""

    generations: int | None = setting(None, "how long it lasts; null, in the last stage, is all that remain", least=1)
    aspiration: Aspiration | None = setting(None, "its aspiration; null is no preference")
    extent: float | None = setting(None, "its extent; null is the algorithm's")
    boundary: Boundary | None = setting(None, "what it does with the boundary; null is as the algorithm says")


@dataclass(frozen=True)
class Aspirations(Preference):
    """The settings of an algorithm that can search near an aspiration."""

    aspiration: Aspiration | None = setting(
        None, "z^r, the preferred objective values, in the problem's units and signs; several give several regions"
    )
    stages: tuple[StageSettings, ...] | None = setting(None, "preferences that one run follows one after another")

    def vectors(self, problem: Problem) -> np.ndarray:
        """The aspirations `(regions, objectives)` as objectives to minimise. There may be none."""
        return np.reshape(self.aspiration or (), (-1, problem.objectives)) * problem.signs

    def check_with(self, algorithm: Algorithm, problem: Problem) -> None:
        if self.stages and self.aspiration:
            raise BadInput("algorithm.aspiration and algorithm.stages are both set. Give each stage its aspiration.")
        for number, stage in enumerate(self.stages or (), start=1):
            try:
                self.during(algorithm, stage).check(problem)
            except BadInput as error:
                raise BadInput(f"stage {number} of algorithm.stages: {error}") from None
        if self.aspiration:
            vectors = self.aspiration if isinstance(self.aspiration[0], tuple) else (self.aspiration,)
            if any(np.size(vector) != problem.objectives for vector in vectors):
                count = problem.objectives
                raise BadInput(
                    f"aspiration={show(self.aspiration)}: must have {count} numbers, one for each objective."
                )
            if len(vectors) > (most := min(MOST_REGIONS, algorithm.size(problem))):
                raise BadInput(f"aspiration has {len(vectors)} regions, and can have from 1 to {most}.")

    def split(self, algorithm: Algorithm, problem: Problem, generations: int) -> list[Stage]:
        if not self.stages:
            return super().split(algorithm, problem, generations)
        lengths = [stage.generations for stage in self.stages]
        if None in lengths[:-1]:
            raise BadInput("algorithm.stages: each stage but the last must say how many generations it lasts.")
        ends = np.cumsum([length or 1 for length in lengths]).tolist()
        if ends[-1] > generations or (lengths[-1] and ends[-1] < generations):
            schedule = algorithm.schedule(problem)
            raise BadInput(
                f"algorithm.stages take {ends[-1]} generations, but the budget gives {generations}. Set evaluations="
                f"{schedule.initial + ends[-1] * schedule.generation}, or leave out the last stage's generations."
            )
        ends[-1] = generations
        return [Stage(end, self.during(algorithm, stage)) for end, stage in zip(ends, self.stages, strict=True)]

    def during(self, algorithm: Algorithm, stage: StageSettings) -> Algorithm:
        """The algorithm's settings while a stage lasts."""
        given = {key: getattr(stage, key) for key, value in values_of(stage).items() if value is not None}
        given.pop("generations", None)
        for key in given.keys() - fields_of(self).keys():
            raise BadInput(f"this algorithm has no {key}: only those with weights do.")
        return algorithm.changed(stages=None, **given)
