"""The final fronts in another tool's file."""

import hashlib
import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import moocore
import numpy as np

from moealab.core.errors import BadInput
from moealab.core.tables.columns import counting_rows, listing, unread
from moealab.core.tables.headers import PROBLEM, having, spelt
from moealab.core.tables.reader import DoubtfulHeader, Table, open_table
from .foreign_columns import Reading, Shape, chosen, find_columns, variable_columns
from .foreign_runs import Rows, Splitter


class Front(NamedTuple):
    """One run's distinct, feasible, non-dominated points."""

    file: str
    part: int  # which of the file's runs, from 1
    algorithm: str  # these three as far as the file gives them
    seed: int | None
    spent: int | None  # evaluations
    F: np.ndarray

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.F.tobytes()).hexdigest()[:16]


def read_fronts(path: Path, shape: Shape, reading: Reading) -> tuple[list[Front], list[str]]:
    """A file's runs, and what the user should know of how it was read."""
    table, notes = _opened(path, shape, reading), list[str]()
    F, feasible = np.empty((0, len(shape.maximise))), np.empty(0, dtype=bool)
    run_columns, free, variables, unfinished = list[int](), list[int](), range(0), 0
    if table.rows:
        run_columns = chosen(table, "--run-column", reading.run_column)
        taken = [*run_columns, *chosen(table, "--ignore-columns", reading.ignore_columns)]
        naming = [column for column in having(PROBLEM, table.names) if column not in taken][:1]
        table = _of_the_problem(table, shape.label, naming, notes)
        keep, left_out = counting_rows(table, taken)
        counting, unfinished = table.only(keep), keep.count(False)
        objectives, constraints = find_columns(counting if counting.rows else table, shape, reading, taken, notes)
        F, feasible = np.zeros((len(keep), len(objectives))), np.zeros(len(keep), dtype=bool)
        F[keep] = _signed(counting.numbers(objectives), shape, reading.signs, path)
        feasible[keep] = counting.numbers(constraints).max(axis=1, initial=0) <= 0
        variables = variable_columns(table, shape, objectives)
        parted = {*objectives, *constraints, *taken, *naming, *variables}
        free, notes = [column for column in range(table.width) if column not in parted], notes + left_out

    def best(rows: Rows) -> np.ndarray:
        return _best(F[list(rows)][feasible[list(rows)]], shape)

    splitter = Splitter(table, reading, free, lambda rows: len(best(rows)), notes)
    fronts = [
        Front(str(table.path.resolve()), part, run.algorithm, run.seed, run.spent, best(run.rows))
        for part, run in enumerate(splitter.runs(run_columns), start=1)
    ]
    notes += unread(table, set(range(table.width)) - {*splitter.free, *variables})
    if sum(len(front.F) for front in fronts) < len(F) - unfinished:
        notes.append("Dominated, repeated and infeasible points are left out, as they are from our own runs.")
    if any(_beyond_the_front(front.F, shape) for front in fronts):
        notes.append(
            f"Some points are far better than the true front of {shape.label}. Check the problem, the columns, and "
            "that the points are feasible."
        )
    # What is said of a line names its file. The rest holds for many files alike, and is printed once.
    return fronts, [*table.told([]), *notes]


def _opened(path: Path, shape: Shape, reading: Reading) -> Table:
    expected = [*shape.names, *(reading.columns or "").split(",")]
    try:
        table = open_table(path, expected, reading.header, "is taken for a point; --header yes makes it a header.")
    except DoubtfulHeader as error:
        raise BadInput(f"{error} Or say whether it is a header, with --header yes or --header no.") from None
    return table.lenient() if reading.columns and table.rows else table


def _of_the_problem(table: Table, label: str, naming: list[int], notes: list[str]) -> Table:
    """The rows of this problem, where the column in `naming` has several."""
    cells = table.texts(naming[0]) if naming else re.findall(r"^# Problem ?= ?(.+)", table.comments, re.MULTILINE)[:1]
    named, stem = list(dict.fromkeys(cells)), spelt(label.partition("(")[0])
    ours = [name for name in named if spelt(name) == spelt(label)] or [name for name in named if spelt(name) == stem]
    if len(named) == 1 and not (stem in spelt(named[0]) or spelt(named[0]) in stem):
        notes.append(f"A file names the problem {named[0][:40]}, and is scored on {label}.")
    if len(named) < 2:
        return table
    if not ours:
        raise BadInput(
            f"{table.path} has the problems {listing(named)} in column {naming[0] + 1}, and none is {label}. If that "
            f"column names no problems, give --run-column {naming[0] + 1} or --ignore-columns {naming[0] + 1}."
        )
    others = listing([name or "no problem" for name in named if name not in ours])
    notes.append(f"The rows of {others} are left out. Import each problem with a command of its own.")
    table = table.only(cell in ours for cell in cells)
    return replace(table, sets=[rows for rows in table.sets if rows.stop > rows.start])


def _signed(F: np.ndarray, shape: Shape, signs: str | None, path: Path) -> np.ndarray:
    """With each objective in the problem's own sign. Tools that only minimise write the others negated."""
    maximised = np.flatnonzero(shape.maximise)
    expected = shape.front is not None and (shape.front[:, maximised] <= 0).all()
    if signs is None and not expected and F[:, maximised].any() and (F[:, maximised] <= 0).all():
        raise BadInput(
            f"{path} has no positive value in the objectives that {shape.label} maximises. Give --signs negated if "
            "its tool minimised their negatives, or else --signs own."
        )
    return np.where(shape.maximise, -F, F) if signs == "negated" else F


def _best(F: np.ndarray, shape: Shape) -> np.ndarray:
    distinct = np.unique(F + 0.0, axis=0)  # adding 0.0 turns -0.0 into 0.0
    return moocore.filter_dominated(distinct, maximise=list(shape.maximise)) if len(F) else distinct


def _beyond_the_front(F: np.ndarray, shape: Shape) -> bool:
    """Whether one of a hundred points beats a point of the true front in all objectives, by a tenth of their ranges."""
    if shape.front is None:
        return False
    signs = np.where(shape.maximise, -1.0, 1.0)
    front, worse = shape.front * signs, F * signs + 0.1 * np.ptp(shape.front, axis=0)
    return any((point < front).all(axis=1).any() for point in worse[:: len(F) // 100 + 1])
