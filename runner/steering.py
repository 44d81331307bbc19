"""Steering: one run, taken forward a cycle at a time under a preference that changes in between."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from moealab.algorithms.engine.batch import Batch, Recording, begin
from moealab.algorithms.preferences.aspirations import Aspirations, StageSettings
from moealab.algorithms.preferences.nums_preference import NUMS
from moealab.core.errors import BadInput
from moealab.core.settings import checked, configure, plain, values_of
from moealab.report.table_formats import as_csv
from moealab.runner.study.entries import Entry, expand
from moealab.runner.study.grid import cells_of
from moealab.runner.study.options import MOST_EVALUATIONS, ProblemOptions
from moealab.runner.study.study import compose_study
from moealab.runner.usercode.loading import running
from moealab.runner.usercode.rehearsal_output import planning

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Steering:
    """One algorithm on one problem with one seed. `steer` makes one.

    Each cycle is a stage of `algorithm.stages`, so the study that `save` writes gives the same run again.
    """

    def __init__(self, overrides: Mapping[str, Sequence[Any]]) -> None:
        self._study = study = compose_study({"seeds": [[0]], **overrides, "evaluations": [MOST_EVALUATIONS]})
        with planning(has_terminal=True):
            cells = cells_of(study)
        if "evaluations" in overrides:
            raise BadInput("evaluations: steering has no budget. Each cycle says how many generations it takes.")
        if len(cells) > 1 or len(study.seeds) > 1:
            raise BadInput("steering takes one algorithm, one problem and one seed, as in seeds=[7].")
        algorithm, self.problem = cells[0].algorithm, cells[0].setup.problem
        if not isinstance(preference := algorithm.preference, Aspirations):
            raise BadInput(f"{cells[0].record.algorithm} takes no aspiration. Choose moead, nsga3 or r_nsga2, say.")
        if preference.aspiration or preference.stages:
            raise BadInput("steering asks for each cycle's aspiration, so none may be set beforehand.")
        self._algorithm, self._label, self._source = algorithm, cells[0].record.problem, cells[0].setup.source
        self._names = list(self.problem.names) or [f"f{i + 1}" for i in range(self.problem.objectives)]
        for name in {"row", "in_region", *(f"x{i + 1}" for i in range(self.problem.variables))} & set(self._names):
            raise BadInput(f"an objective is named {name}, like another column of the solutions. Rename it.")
        self._stages: list[StageSettings] = []
        self._batches: list[Batch] = []
        self._preference = preference

    @property
    def stages(self) -> list[dict[str, Any]]:
        """The cycles so far, as `algorithm.stages` takes them."""
        return [values_of(stage) for stage in self._stages]

    def cycle(
        self,
        aspiration: ArrayLike | None = None,
        *,
        extent: float | None = None,
        boundary: str | None = None,
        generations: int = 100,
    ) -> pd.DataFrame:
        """Search near an aspiration, or the whole front if there is none, and return `solutions`."""
        stages, budget = self._planned(aspiration, extent, boundary, generations)
        algorithm = self._algorithm.changed(stages=tuple(stages))
        with running(algorithm, self._source):
            if self._batches:
                batch = copy.deepcopy(self._batches[-1], {id(self.problem): self.problem})
                batch.prolong(algorithm, budget)
            else:
                batch = cast(Batch, begin(algorithm, self.problem, self._study.seeds, budget, Recording(0)))
            while batch.generation < batch.generations:
                batch.advance()
        self._batches.append(batch)
        self._stages = stages
        return self.solutions

    def back(self) -> None:
        """Undo the last cycle."""
        self._last()
        del self._batches[-1], self._stages[-1]

    @property
    def solutions(self) -> pd.DataFrame:
        """The current front, sorted by how well it meets the aspiration: objectives, `in_region`, variables `x1`..."""
        found, now = self._last().outcome(0), self._now()
        F, aspirations = found.F * self.problem.signs, now.preference.vectors(self.problem)
        order = np.arange(len(F))
        if len(aspirations) and len(F):
            spans = now.weights.ranges(self.problem).span if isinstance(now.preference, NUMS) else np.ptp(F, axis=0)
            shortfalls = ((F[:, None] - aspirations) / np.where(spans > 0, spans, 1)).max(axis=2).min(axis=1)
            order = np.argsort(shortfalls, kind="stable")
        columns = dict(zip(self._names, found.F.T, strict=True))
        columns["in_region"] = self._in_region(F)
        columns |= {f"x{i}": column for i, column in enumerate(found.X.T, start=1)}
        return pd.DataFrame(columns).iloc[order].reset_index(drop=True)

    def figure(self) -> "Figure":
        """A plot of the current front and the aspiration, over the true Pareto front if that is known."""
        from moealab.report.figures import front_plots, plots

        F, objectives = self._last().outcome(0).F, self.problem.objectives
        figure, (panel,) = plots.panels([f"{self._label}, cycle {len(self._stages)}"], [objectives == 3], size=(5, 3.7))
        aspirations = self._now().preference.vectors(self.problem) * self.problem.signs
        front_plots.draw_front(panel, F, self.problem.front, plots.COLOURS[0], self._names, aspirations)
        return figure

    def export(self, path: str | PathLike[str], rows: Sequence[int] | None = None) -> None:
        """Write these rows of `solutions`, by default those in the region, to a new CSV file."""
        table = self.solutions
        if rows is not None and not set(rows) <= set(table.index):
            raise BadInput(f"rows={list(rows)}: the solutions are numbered from 0 to {len(table) - 1}.")
        chosen = table[table.in_region] if rows is None else table.loc[list(rows)]
        _write(Path(path), as_csv(chosen.drop(columns="in_region").reset_index(names="row")), "x")

    def save(self, path: str | PathLike[str]) -> None:
        """Write the cycles as a study file, which `run` replays to the same front."""
        budget, (algorithm,), (problem,) = (
            self._last().budget,
            expand(self._study.algorithms),
            expand(self._study.problems),
        )

        def fixed(entry: Entry, key: str, value: Any) -> list[Entry]:
            return [replace(entry, sweep={}).with_values(key, [value])]

        study = replace(
            self._study,
            name=f"{self._study.name}-steered",
            algorithms=fixed(algorithm, "stages", self.stages),
            problems=fixed(problem, "evaluations", budget),
        )
        _write(Path(path), study.text(), "w")

    def _planned(
        self, aspiration: Any, extent: Any, boundary: Any, generations: Any
    ) -> tuple[list[StageSettings], int]:
        """The stages and the budget with one more cycle. Raises `BadInput` if that cannot be."""
        given = {"aspiration": plain(aspiration), "extent": extent, "boundary": boundary, "generations": generations}
        if generations is None:
            raise BadInput("generations=null: a cycle must say how long it lasts.")
        stages = [*self._stages, configure(StageSettings, given)]
        self._preference.during(self._algorithm, stages[-1]).check(self.problem)
        schedule = self._algorithm.schedule(self.problem)
        budget = schedule.initial + schedule.generation * sum(stage.generations or 0 for stage in stages)
        return stages, checked(ProblemOptions, "evaluations", budget)

    def _last(self) -> Batch:
        if not self._batches:
            raise BadInput("no cycle has been run yet.")
        return self._batches[-1]

    def _now(self) -> Any:
        """The algorithm's settings in the last cycle."""
        return self._last().settings(0)

    def _in_region(self, F: np.ndarray) -> np.ndarray:
        """All but the points that lie nearest to a weight that was kept on the boundary."""
        now = self._now()
        if not (isinstance(nums := now.preference, NUMS) and nums.is_biased and nums.boundary == "keep"):
            return np.ones(len(F), dtype=bool)
        size, ranges = now.size(self.problem), now.weights.ranges(self.problem)
        weights = now.weights.vectors(self.problem, size)
        along = ((F - ranges.ideal) / ranges.span) @ (weights / np.linalg.norm(weights, axis=1, keepdims=True)).T
        return (now.weights.even_points(self.problem, size).min(axis=1) > 0)[along.argmax(axis=1)]


def _write(path: Path, text: str, mode: str) -> None:
    try:
        with path.expanduser().open(mode, encoding="utf-8", newline="") as file:
            file.write(text)
    except OSError as error:
        raise BadInput(f"cannot write {path}: {error.strerror}.") from None
