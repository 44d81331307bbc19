"""Reads and checks the reference front that a problem is given."""

import math
from collections.abc import Iterator
from pathlib import Path

import moocore
import numpy as np

from moealab.core.errors import BadInput
from moealab.core.tables.columns import counting_rows, listing, unread, value_columns
from moealab.core.tables.headers import CONSTRAINT, PROBLEM, having
from moealab.core.tables.layout import value_of
from moealab.core.tables.reader import Table, open_table
from .problem import Problem


def read_front(problem: Problem, given: Path | np.ndarray) -> tuple[np.ndarray, list[str]]:
    """The points `(points, objectives)` in a file or an array, and what the user should know of how they were read."""
    front, notes = _from_file(problem, given) if isinstance(given, Path) else (given, [])
    if front.ndim != 2 or front.shape[1] != problem.objectives or len(front) == 0:
        raise BadInput(f"Problem(front=...) has the shape {front.shape}: expected (points, {problem.objectives}).")
    # Repeats stay: they are on the front, and weigh in IGD as the user made them.
    best = moocore.is_nondominated(front * problem.signs, keep_weakly=True)
    if best.all():
        return front, notes
    dropped = f"{np.count_nonzero(~best):,} of the {len(front):,} points"
    advice = " If they belong to it, check the signs and `maximise`." if np.count_nonzero(best) == 1 else ""
    return front[best], [*notes, f"The reference front leaves out {dropped} given, which others dominate.{advice}"]


def _from_file(problem: Problem, path: Path) -> tuple[np.ndarray, list[str]]:
    table = open_table(path, problem.names)
    keep, left_out = counting_rows(table)
    columns, chosen = value_columns(table := table.only(keep), problem.names, problem.objectives)
    return table.numbers(columns), table.told([*left_out, *chosen, *unread(table, columns), *_doubts(table, columns)])


def _doubts(table: Table, objectives: list[int]) -> Iterator[str]:
    """The columns that suggest that not all rows belong to the front."""
    for column in having(PROBLEM, table.names):
        if len(problems := list(dict.fromkeys(table.texts(column)))) > 1:
            yield (
                f"The rows of {listing(problems)} are all taken for this front, which changes IGD. Give each problem "
                "a file of its own."
            )
    for column in set(having(CONSTRAINT, table.names)) & set(table.layout.numeric) - set(objectives):
        values = [value_of(cell) for cell in table.cells(column) if cell]
        counts = {"above 0": sum(value > 0 for value in values), "not a number": sum(map(math.isnan, values))}
        yield from (
            f"{table.names[column]} is {what} in {count:,} of the rows, which are taken for the front all the "
            "same. If they are infeasible, remove them: they change IGD."
            for what, count in counts.items()
            if count
        )
