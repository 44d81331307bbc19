"""The layout of a results folder, and its manifest: the planned runs, and what a report needs beside the tables."""

import json
import math
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from moealab.core.confined_files import check_readable
from moealab.core.errors import BadInput
from .json_files import MALFORMED, read_json, reason, typed

#: The format of new folders. A folder keeps its first format, so that all its files have the same columns.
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
#: The table that a commit has only if one of its runs logged something. Its file in `runs` says whether it has.
LOGS = "logs"
ALL_TABLES = (LOGS, *TABLES)
#: The parts of a cell's `config` that readers rely on.
CONFIG = {
    "algorithm": {"name": str},
    "problem": {"name": str, "objectives": int, "variables": int},
    "evaluations": int,
    "notes": dict[str, list[str]] | None,
}
#: What the report reads of a shipped algorithm's settings, if the cell has `mean_weights`.
LATTICE = {"population": int, "divisions": list[int], "neighbours": int, "ties": str, "weight_order": str, "order": str}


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
    generation: int  # the evaluations of each later generation
    mean_weights: list[str] | None = None  # of each objective over MOEA/D's neighbourhoods, as exact fractions
    published: dict[str, float] = field(default_factory=dict)
    departures: list[str] = field(default_factory=list)  # overrides of the study that the published values are for

    @property
    def imported(self) -> bool:
        """Whether its runs are another tool's final fronts, which have no CPU time, history or archives."""
        return "imported" in self.identity


@dataclass(frozen=True)
class Manifest:
    name: str
    title: str
    description: str
    source: str  # of the published values
    report: dict[str, Any]
    variables: bool  # whether the archives have `x`
    commands: list[str]
    problems: list[ProblemRecord]
    cells: list[CellRecord]
    format: int = FORMAT

    @property
    def widens_bits(self) -> bool:
        """Whether bit strings are stored as doubles, as they are beside real variables: polars needs one type."""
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
                _check_manifest(manifest)
        except (FileNotFoundError, NotADirectoryError):
            raise BadInput(f"{folder} is not a results folder: it has no {MANIFEST}.") from None
        except MALFORMED as error:
            raise BadInput(f"{path} cannot be read as a moealab manifest: {reason(error)}.") from None
        if not is_known:
            raise BadInput(
                f"{folder} has results format {data['format']}, and this moealab reads 1 to {FORMAT}. Upgrade moealab."
            )
        for name in (*ALL_TABLES, REFERENCES):
            check_readable(folder / name, ".parquet")
        check_readable(folder / FAILURES, ".json")
        return manifest


def committed(folder: Path) -> list[str]:
    """The names of the committed files, which are the same in each table's folder."""
    return sorted(path.name for path in (folder / "runs").glob("[!._]*.parquet"))


def _check_manifest(manifest: Manifest) -> None:
    """Check what readers rely on beyond the types of the fields. Raises a `ValueError` that names the broken rule."""
    problems, cells = manifest.problems, manifest.cells
    typed(manifest.report.get("sections", []), list[str], "report.sections")
    for place, problem in enumerate(problems):
        _check_problem(problem, f"problems[{place}]")
    for place, cell in enumerate(cells):
        _check_cell(cell, f"cells[{place}]")
    labels, pairs = {problem.label for problem in problems}, {(cell.algorithm, cell.problem) for cell in cells}
    _require(cells and {cell.problem for cell in cells} == labels, "it must have cells, and list just their problems")
    _require(len(problems) == len(labels) == len({one.key for one in problems}), "no problem may be listed twice")
    _require(len(cells) == len(pairs) == len({cell.key for cell in cells}), "no cell may be listed twice")


def _check_problem(problem: ProblemRecord, where: str) -> None:
    size, point = len(problem.maximise), problem.hv_reference
    _check_names(problem.key, [problem.label, *problem.names], where)
    typed(problem.identity, {"evaluations": int}, f"{where}.identity")
    _require(size and len(problem.names) in (0, size), f"{where} must have objectives, and a name for each or for none")
    is_point = point is None or (len(point) == size and all(map(math.isfinite, point)))
    _require(is_point, f"{where}.hv_reference must have a finite number for each objective")


def _check_cell(cell: CellRecord, where: str) -> None:
    _check_names(cell.key, [cell.algorithm], where)
    typed(cell.config, CONFIG, f"{where}.config")
    fractions = (re.fullmatch(r"[0-9]+(/[1-9][0-9]*)?", weight) for weight in cell.mean_weights or ())
    _require(all(fractions), f"{where}.mean_weights must be fractions")
    settings = cell.config["algorithm"]
    if not settings.keys() & {"code", "pymoo", "imported"}:  # other algorithms give any meaning to any key
        _check_shipped(settings, bool(cell.mean_weights), f"{where}.config.algorithm")


def _check_shipped(settings: dict[str, Any], is_lattice: bool, where: str) -> None:
    if settings["name"] in ("moead", "mogls"):
        typed(settings, {"scalariser": str}, where)
    if is_lattice:
        typed(settings, LATTICE, where)
        _require(min(settings["divisions"], default=0) > 0, f"{where}.divisions must be positive")
        _require(settings["weight_order"] in ("standard", "reversed"), f"{where}.weight_order is unknown")
    for stage in (settings, *typed(settings.get("stages") or [], list[dict], f"{where}.stages")):
        given = typed(stage.get("aspiration") or [], list, f"{where}.aspiration")
        typed(given, list[list[float]] if given and isinstance(given[0], list) else list[float], f"{where}.aspiration")


def _check_names(key: str, labels: list[str], where: str) -> None:
    """A key becomes part of a file's name, and a label goes into tables."""
    _require(re.fullmatch(r"[0-9A-Za-z]{1,64}", key), f"{where}.key must be letters and digits")
    _require(not re.search("[\ud800-\udfff]", "".join(labels)), f"the names in {where} must be valid Unicode")


def _require(condition: object, rule: str) -> None:
    if not condition:
        raise ValueError(rule)
