"""The small problems on which an algorithm is checked. Each is the same pair of bowls, with one feature added."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from moealab.problems import Problem

#: The bowls have this many coordinates, each from -1 to 2. Objective i is the squared distance to unit vector i.
COORDINATES = 6
BITS_A_COORDINATE = 6
ITEMS = 19
#: A box that is far from the unit cube, with sides of unlike lengths.
FAR_LOWER, FAR_UPPER = np.array([100, -300, 5, -40, 1000, 20.0]), np.array([200, -200, 6, -38, 1500, 30.0])


@dataclass(frozen=True)
class Bowls:
    """A problem's description and its `evaluate`, which keeps the points that it is given in `seen`."""

    kind: Literal["box", "bits", "permutation"] = "box"
    objectives: int = 2
    is_far: bool = False
    integer: tuple[int, ...] = ()
    is_repaired: bool = False
    is_moved: bool = False  # whether the bowls' centres are elsewhere
    #: A point is feasible if its last coordinate is at least this. The bowls are lowest where it is 0.
    least_last: float | None = None
    #: An evaluation fails if its last coordinate is above this.
    most_last: float = np.inf
    first_failures: int = 0
    #: The objectives are `offset + sign * bowls`, and are maximised if the sign is negative.
    sign: float = 1.0
    offset: float = 0.0
    seen: list[np.ndarray] = field(default_factory=list, init=False, compare=False)

    def __call__(self, X: np.ndarray) -> np.ndarray:
        early = max(0, self.first_failures - sum(map(len, self.seen))) if self.first_failures else 0
        self.seen.append(np.array(X, dtype=float))
        F = self.values(X)
        F[:early] = np.nan
        return F

    def __str__(self) -> str:
        variables = {"box": "real variables", "bits": "bits", "permutation": "permutations"}[self.kind]
        return f"{variables} and {self.objectives} objectives"

    @property
    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        return (FAR_LOWER, FAR_UPPER) if self.is_far else (np.full(COORDINATES, -1.0), np.full(COORDINATES, 2.0))

    def problem(self) -> Problem:
        sizes = {"bits": COORDINATES * BITS_A_COORDINATE, "permutation": ITEMS}
        box = {"lower": self.bounds[0], "upper": self.bounds[1], "integer": self.integer}
        variables: dict[str, Any] = box if self.kind == "box" else {self.kind: sizes[self.kind]}
        return Problem(
            self,
            objectives=self.objectives,
            constraints=None if self.least_last is None else self.constraints,
            repair=self.repair if self.is_repaired else None,
            maximise=self.sign < 0,
            **variables,
        )

    def coordinates(self, X: np.ndarray) -> np.ndarray:
        """Where points `(rows, variables)` lie in the bowls."""
        if self.kind == "bits":
            shares = X.reshape(len(X), COORDINATES, BITS_A_COORDINATE).sum(axis=2) / BITS_A_COORDINATE
        elif self.kind == "permutation":
            shares = X[:, :COORDINATES] / (ITEMS - 1)
        else:
            shares = (X - self.bounds[0]) / (self.bounds[1] - self.bounds[0])
        return 3 * shares - 1

    def heights(self, Z: np.ndarray) -> np.ndarray:
        """The bowls `(rows, objectives)` at these coordinates."""
        corners = np.eye(self.objectives, COORDINATES) + self.is_moved
        return np.column_stack([((Z - corner) ** 2).sum(axis=1) for corner in corners])

    def values(self, X: np.ndarray) -> np.ndarray:
        """The objectives, in the problem's own signs."""
        Z = self.coordinates(X)
        return np.where(Z[:, -1:] > self.most_last, np.nan, self.offset + self.sign * self.heights(Z))

    def constraints(self, X: np.ndarray) -> np.ndarray:
        return (self.least_last or 0.0) - self.coordinates(X)[:, -1:]

    def repair(self, X: np.ndarray, guide: Any) -> np.ndarray:
        """Put the last two variables in ascending order, which suits every kind of variable."""
        return np.column_stack([X[:, :-2], np.sort(X[:, -2:], axis=1)])

    def excess(self, X: np.ndarray) -> float:
        """How far the best of these points is from the Pareto set, as a squared distance. It ignores the spread."""
        Z = self.coordinates(X)
        inside, outside = Z[:, : self.objectives], Z[:, self.objectives :]
        off_plane = (inside.sum(axis=1) - 1) ** 2 / self.objectives
        return float(np.min(off_plane + (outside**2).sum(axis=1), initial=np.inf))


#: An algorithm is checked on the first of these that it accepts.
PLAIN = (Bowls(), Bowls(objectives=3), Bowls(objectives=5), Bowls("bits"), Bowls("permutation"))
