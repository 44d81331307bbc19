"""The layout of a results folder, and its manifest: what was planned, and what a report needs beside the tables."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from moealab.core.confined_files import check_readable
from moealab.core.errors import BadInput
from .json_files import MALFORMED, read_json, typed
from .manifest_rules import check_manifest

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
#: What a file in `failures` holds.
FAILURE = {"run_id": str, "algorithm": str, "problem": str, "seed": int, "error": str, "traceback": str}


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

    @property
    def widens_bits(self) -> bool:
        """Whether strings of bits are stored as doubles, beside real variables: polars wants one type in all files."""
        return self.format > 1 and not all(cell.config["problem"].get("bits") for cell in self.cells)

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
        """The manifest of a results folder. Every command starts here, so a folder that is unfit to read is refused."""
        path = folder / MANIFEST
        try:
            data = typed(read_json(path), {"format": int})
            if is_known := 1 <= data["format"] <= FORMAT:
                manifest: Self = typed(data, cls)
                check_manifest(manifest)
        except (FileNotFoundError, NotADirectoryError):
            raise BadInput(f"{folder} is not a results folder: it has no {MANIFEST}.") from None
        except MALFORMED as error:
            raise BadInput(f"{path} cannot be read as a moealab manifest: {_reason(error)}.") from None
        if not is_known:
            raise BadInput(
                f"{folder} has results format {data['format']}, and this moealab reads 1 to {FORMAT}. Upgrade moealab."
            )
        for name in (*TABLES, REFERENCES):
            check_readable(folder / name, ".parquet")
        check_readable(folder / FAILURES, ".json")
        return manifest


def _reason(error: Exception) -> str:
    return getattr(error, "strerror", None) or str(error)


def read_failures(folder: Path) -> list[dict[str, Any]]:
    """The record of each run that has failed, with at least the keys of `FAILURE`."""
    records = []
    for path in sorted((folder / FAILURES).glob("[!.]*.json")):
        try:
            record = typed(read_json(path), FAILURE)
        except FileNotFoundError:  # a driver at work has just stored the run
            continue
        except MALFORMED as error:
            raise BadInput(
                f"{path} cannot be read as the record of a failed run: {_reason(error)}. Move it out of the folder."
            ) from None
        # An error's text may quote a file name that is not valid Unicode, which no table can hold.
        records.append(
            record | {key: record[key].encode(errors="replace").decode() for key in FAILURE if key != "seed"}
        )
    return records


def committed(folder: Path) -> list[str]:
    """The names of the files that count, in each of the tables."""
    return sorted(path.name for path in (folder / "runs").glob("[!._]*.parquet"))
