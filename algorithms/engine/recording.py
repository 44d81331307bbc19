"""The choice of generations to record, and the outcome of a finished run."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

import numpy as np

from moealab.algorithms.parts.solutions import Solutions
from .archive import Archive, Lifetimes
from .diagnostics import Observations
from .logs import LoggedValues


class Recording(NamedTuple):
    """Which generations' fronts are kept (each `every`-th, the first and the last; with 0, only the last), and how."""

    every: int = 1
    variables: bool = False

    def next_kept(self, generations: np.ndarray, last: int) -> np.ndarray:
        """For each generation, the first recorded one from it on."""
        if self.every == 0:
            return np.full_like(generations, last)
        return np.minimum(-(-generations // self.every) * self.every, last)

    def spans(self, generations: np.ndarray, last: int, rows: int, external: bool) -> np.ndarray:
        """An archive's instructions for a trace with so many rows for each of these generations."""
        recorded = self.next_kept(generations, last)
        starts = np.arange(len(generations)) * rows
        spans = np.column_stack([recorded, starts, starts + rows])
        # An external population must see every child, and notes its changes at the next recorded generation.
        return spans if external else spans[recorded == generations]


@dataclass(frozen=True)
class Outcome:
    """A finished run. Objectives have the user's signs."""

    X: np.ndarray
    F: np.ndarray
    lifetimes: Lifetimes
    evaluations: int
    failed_evaluations: int
    cpu_seconds: float
    observed: dict[str, Any] = field(default_factory=dict)  # `Observations.findings`
    logs: LoggedValues = field(default_factory=LoggedValues)

    @classmethod
    def of(
        cls, front: Solutions, archive: Archive, signs: np.ndarray, spent: int, failed: int, seen: Observations
    ) -> Self:
        """From a run's final front and its archive, in which objectives are minimised."""
        lifetimes = archive.lifetimes()
        return cls(
            front.X,
            front.F * signs,
            lifetimes._replace(F=lifetimes.F * signs),
            spent,
            failed,
            0.0,
            seen.findings(not len(front.F)),
        )
