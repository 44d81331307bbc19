"""What holds of every manifest that moealab writes, beyond the types of its fields. Its readers rely on all of it."""

import math
import re
from typing import TYPE_CHECKING, Any

from .json_files import typed

if TYPE_CHECKING:
    from .manifest import CellRecord, Manifest, ProblemRecord

#: What is read of a cell's `config`.
CONFIG = {
    "algorithm": {"name": str},
    "problem": {"name": str, "objectives": int, "variables": int},
    "evaluations": int,
    "notes": dict[str, list[str]] | None,
}
#: What the report reads of a shipped algorithm's settings, if the cell has `mean_weights`.
LATTICE = {"population": int, "divisions": list[int], "neighbours": int, "ties": str, "weight_order": str, "order": str}


def check_manifest(manifest: "Manifest") -> None:
    """Raise a `ValueError` that names the first rule that is broken."""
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


def _check_problem(problem: "ProblemRecord", where: str) -> None:
    size, point = len(problem.maximise), problem.hv_reference
    _check_names(problem.key, [problem.label, *problem.names], where)
    typed(problem.identity, {"evaluations": int}, f"{where}.identity")
    _require(size and len(problem.names) in (0, size), f"{where} must have objectives, and a name for each or for none")
    is_point = point is None or (len(point) == size and all(map(math.isfinite, point)))
    _require(is_point, f"{where}.hv_reference must have a finite number for each objective")


def _check_cell(cell: "CellRecord", where: str) -> None:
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
