"""The layout of a results folder, and its manifest: what was planned, and what a report needs beside the tables."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from ..problems import BadInput

#: Of new folders. A folder keeps the format in which it was begun, so that all its files have the same columns.
FORMAT = 2
MANIFEST = "manifest.json"
STUDY = "study.yaml"
FAILURES = "failures"
CHECKPOINTS = "checkpoints"
DAMAGED = "damaged"
REFERENCES = "references"
REPORT = "report"
#: In the order of writing. A file counts only once `runs` has one of the same name.
TABLES = ("fronts", "archives", "history", "runs")


@dataclass(frozen=True)
class ProblemRecord:
    """One labelled problem, with its budget."""

    label: str
    key: str  # the digest of `identity`; the true front, if known, is `references/<key>.parquet`
    identity: dict[str, Any]
    maximise: list[bool]
    hv_reference: list[float] | None
    has_front: bool
    front_note: str = ""
    names: list[str] = field(default_factory=list)  # of the objectives, if the problem gives any


@dataclass(frozen=True)
class CellRecord:
    """One algorithm on one problem."""

    key: str  # the digest of all that decides its runs, the seed apart
    algorithm: str
    problem: str
    entry: str  # the digest of the algorithm's settings before any that this problem brings
    identity: dict[str, Any]  # the algorithm's name and revision, and the settings that are not defaults
    config: dict[str, Any]  # every setting, resolved
    seeds: list[int]
    initial: int  # the evaluations of generation 0
    generation: int  # those of each later one
    mean_weights: list[str] | None = None  # of each objective over MOEA/D's neighbourhoods, as exact fractions
    published: dict[str, float] = field(default_factory=dict)
    departures: list[str] = field(default_factory=list)  # overrides of the study that the published figures are for

    @property
    def imported(self) -> bool:
        """Whether its runs are another tool's final fronts, which have no CPU time, history or archives."""
        return "imported" in self.identity


@dataclass(frozen=True)
class Manifest:
    name: str
    title: str
    description: str
    source: str  # of the published figures
    report: dict[str, Any]
    variables: bool  # whether the archives have `x`
    commands: list[str]
    problems: list[ProblemRecord]
    cells: list[CellRecord]
    format: int = FORMAT

    def text(self) -> str:
        """The manifest as JSON, a record to a line."""
        lines = []
        for key, value in {"format": self.format, **vars(self)}.items():
            if key in ("problems", "cells"):
                lines.append(f' "{key}": [\n  ' + ",\n  ".join(json.dumps(vars(record)) for record in value) + "\n ]")
            else:
                lines.append(f' "{key}": {json.dumps(value)}')
        return "{\n" + ",\n".join(lines) + "\n}\n"

    @classmethod
    def read(cls, folder: Path) -> Self:
        """The manifest of a results folder."""
        path = folder / MANIFEST
        try:
            data = json.loads(path.read_text(encoding="utf-8"))
            if (version := data["format"]) in range(1, FORMAT + 1):
                data["problems"] = [ProblemRecord(**record) for record in data["problems"]]
                data["cells"] = [CellRecord(**record) for record in data["cells"]]
                return cls(**data)
        except (FileNotFoundError, NotADirectoryError):
            raise BadInput(f"{folder} is not a results folder: it has no {MANIFEST}.") from None
        except (OSError, ValueError, TypeError, KeyError, AttributeError) as error:
            raise BadInput(f"{path} cannot be read as a moealab manifest: {error}") from None
        raise BadInput(f"{folder} has results format {version}, and this moealab reads 1 to {FORMAT}. Upgrade moealab.")


def committed(folder: Path) -> list[str]:
    """The names of the files that count, in each of the tables."""
    return sorted(path.name for path in (folder / "runs").glob("[!._]*.parquet"))
