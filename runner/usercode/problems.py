"""A user's own problem, from a file, from Python or from pymoo."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from moealab.problems import Problem, from_pymoo
from moealab.problems.pymoo_adapter import is_pymoo
from .attachments import Attachments, listed
from .fingerprint import Fingerprint
from .loading import UserCode, Wanted

PYMOO = "pymoo:"


@dataclass(frozen=True, eq=False)
class UserProblem(UserCode[Problem]):
    """A user's problem, whose luggage also holds the files that it reads."""


def from_object(given: Any) -> UserProblem:
    """A problem passed from Python: ours, or pymoo's."""
    problem, reader = _adapted(given), _Reader(Path.cwd())
    function = getattr(problem.evaluate, "__name__", "")
    user = UserProblem.of(reader.wanted, problem, problem.name or (function if function.isidentifier() else "problem"))
    return replace(user, luggage=reader.luggage([], user))


def from_file(reference: str, folder: Path) -> UserProblem:
    """The problem that `file.py:name` or `pymoo:name` stands for. A relative path starts at `folder`."""
    if reference.startswith(PYMOO) and ".py:" not in reference:
        name = reference.removeprefix(PYMOO).lower()
        return replace(from_object(from_pymoo(name)), reference=PYMOO + name, label=PYMOO + name)
    reader = _Reader((folder / Path(reference.rpartition(":")[0]).expanduser()).resolve().parent)
    user = UserProblem.load(reader.wanted, reference, folder)
    problem = _adapted(user.content)
    label = user.label if is_pymoo(user.content) else problem.name or user.label
    luggage = reader.luggage(list(user.luggage.files) if user.luggage else [], user)
    front = [Path(os.path.normpath(problem.front_file))] if problem.front_file else []
    files = tuple(dict.fromkeys([*user.files, *(luggage.files if luggage else ()), *front]))
    return replace(user, content=problem, label=label, files=files, luggage=luggage)


def _adapted(problem: Any) -> Problem:
    return problem if isinstance(problem, Problem) else from_pymoo(problem)


class _Reader:
    """Takes a problem's fingerprint, and remembers the files that it read for that."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.data: dict[Path, dict[Path, str]] = {}

    @property
    def wanted(self) -> Wanted:
        return Wanted(
            key="problem",
            noun="Problem",
            described="a moealab.problems.Problem, or an instance of pymoo's",
            example="beam.py:beam",
            fits=lambda value: isinstance(value, Problem) or is_pymoo(value),
            fingerprint=self._fingerprint,
        )

    def luggage(self, modules: list[Path], user: UserProblem) -> Attachments | None:
        with user.running():  # its relative paths start in the working directory that it has chosen
            return Attachments.of(self.folder, self.data, modules) if self.data or modules else None

    def _fingerprint(self, given: Any) -> Fingerprint:
        problem = _adapted(given)
        problem.folder = self.folder
        self.data = listed([Path(os.path.normpath(self.folder / file)) for file in problem.files])
        box = problem.lower, problem.upper, problem.integer
        parts = [problem.evaluate, problem.constraints, problem.vectorised, problem.maximise, box, problem.front]
        # Where the files lie does not count, so a project can be moved.
        files = [
            (os.path.relpath(file, entry.parent), digest)
            for entry, found in self.data.items()
            for file, digest in found.items()
        ]
        # Like a setting at its default, an argument that is not used leaves no mark, so that a release may add one.
        optional = {
            "bits": problem.bits,
            "repair": problem.repair,
            "permutation": problem.permutation,
            "files": files or None,
        }
        return Fingerprint(*parts, *(item for item in optional.items() if item[1] is not None))
