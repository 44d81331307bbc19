"""Reads the `published` section of a study file, which holds the numbers that a paper reported."""

from collections.abc import Mapping
from typing import Any

from moealab.analysis.indicators.registry import INDICATORS
from moealab.core.errors import BadInput, unknown
from moealab.core.settings import show
from .entries import mapping

#: An indicator's table holds means. A mark is 1 if the baseline was better, 0 if no different, and -1 if worse.
TABLES = (
    *(name + part for name in INDICATORS for part in ("", "_variance", "_mark")),
    "r_hv",
    "r_igd",
    "cpu_seconds",
    "coverage",
)


def by_cell(published: Mapping[str, Any]) -> dict[tuple[str, str], dict[str, float]]:
    """The published values by algorithm and problem. The coverage of another algorithm is under 'coverage:<other>'."""
    cells: dict[tuple[str, str], dict[str, float]] = {}
    for table, problems in published.items():
        if table == "source":
            continue
        if table not in TABLES:
            raise unknown("key", f"published.{table}", (f"published.{name}" for name in ("source", *TABLES)))
        for problem, algorithms in mapping(problems, f"published.{table}").items():
            for algorithm, given in mapping(algorithms, f"published.{table}.{problem}").items():
                where = f"published.{table}.{problem}.{algorithm}"
                values = {table: given}
                if table == "coverage":
                    values = {f"coverage:{other}": value for other, value in mapping(given, where).items()}
                if not all(type(value) in (int, float) for value in values.values()):
                    raise BadInput(f"{where}={show(given)}: a published value must be a number.")
                cells.setdefault((algorithm, problem), {}).update(values)
    return cells
