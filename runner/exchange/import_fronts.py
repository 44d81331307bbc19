"""Reads the final fronts in another tool's file, and finds which columns are objectives and which constraints."""

import hashlib
import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import moocore
import numpy as np

from moealab.core.errors import BadInput
from moealab.core.tables.columns import (
    MisplacedName,
    has_integers,
    note_on_unread,
    short_list,
    usable_rows,
    value_columns,
)
from moealab.core.tables.headers import CONSTRAINT, PROBLEM, columns_named, compact_name, match_columns
from moealab.core.tables.reader import AmbiguousHeader, Table, open_table
from moealab.core.wording import column_ranges, counted
from .import_runs import ReadOptions, Rows, RunSplitter


class ProblemShape(NamedTuple):
    """What the reader needs to know about the problem."""

    label: str
    maximise: Sequence[bool]
    names: Sequence[str]
    variables: int
    front: np.ndarray | None


class Front(NamedTuple):
    """One run's distinct, feasible, non-dominated points."""

    file: str
    part: int  # which of the file's runs, from 1
    algorithm: str  # empty if the file does not say; likewise None for the seed and the evaluations
    seed: int | None
    evaluations: int | None
    F: np.ndarray

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.F.tobytes()).hexdigest()[:16]


def read_fronts(path: Path, shape: ProblemShape, options: ReadOptions) -> tuple[list[Front], list[str]]:
    """The final front of each run in a file, and notes for the user on how the file was read."""
    table, notes = _open(path, shape, options), list[str]()
    F, feasible = np.empty((0, len(shape.maximise))), np.empty(0, dtype=bool)
    run_columns, free, variables, unfinished = list[int](), list[int](), range(0), 0
    if table.rows:
        run_columns = parse_columns(table, "--run-column", options.run_column)
        taken = [*run_columns, *parse_columns(table, "--ignore-columns", options.ignore_columns)]
        naming = [column for column in columns_named(PROBLEM, table.names) if column not in taken][:1]
        table = _rows_of_problem(table, shape.label, naming, notes)
        keep, left_out = usable_rows(table, taken)
        counting, unfinished = table.only(keep), keep.count(False)
        objectives, constraints = find_columns(counting if counting.rows else table, shape, options, taken, notes)
        F, feasible = np.zeros((len(keep), len(objectives))), np.zeros(len(keep), dtype=bool)
        F[keep] = _in_own_signs(counting.numbers(objectives), shape, options.signs, path)
        feasible[keep] = counting.numbers(constraints).max(axis=1, initial=0) <= 0
        variables = variable_columns(table, shape, objectives)
        assigned = {*objectives, *constraints, *taken, *naming, *variables}
        free, notes = [column for column in range(table.width) if column not in assigned], notes + left_out

    def best(rows: Rows) -> np.ndarray:
        return _non_dominated(F[list(rows)][feasible[list(rows)]], shape)

    splitter = RunSplitter(table, options, free, lambda rows: len(best(rows)), notes)
    fronts = [
        Front(str(table.path.resolve()), part, run.algorithm, run.seed, run.evaluations, best(run.rows))
        for part, run in enumerate(splitter.runs(run_columns), start=1)
    ]
    notes += note_on_unread(table, set(range(table.width)) - {*splitter.free, *variables})
    if sum(len(front.F) for front in fronts) < len(F) - unfinished:
        notes.append("Dominated, repeated and infeasible points are left out, as they are from our own runs.")
    if any(_beyond_the_front(front.F, shape) for front in fronts):
        notes.append(
            f"Some points are far better than the true front of {shape.label}. Check the problem, the columns, and "
            "that the points are feasible."
        )
    # The table's notes name their file. The others do not, so that a note that holds for many files is printed once.
    return fronts, [*table.notes, *notes]


def _open(path: Path, shape: ProblemShape, options: ReadOptions) -> Table:
    expected = [*shape.names, *(options.columns or "").split(",")]
    try:
        table = open_table(path, expected, options.header, "is taken for a point; --header yes makes it a header.")
    except AmbiguousHeader as error:
        raise BadInput(f"{error} Or say whether it is a header, with --header yes or --header no.") from None
    return table.allowing_ragged() if options.columns and table.rows else table


def _rows_of_problem(table: Table, label: str, naming: list[int], notes: list[str]) -> Table:
    """Keep only the rows of this problem, if the column in `naming` lists several problems."""
    cells = [*table.cells(naming[0])] if naming else re.findall(r"^# Problem ?= ?(.+)", table.comments, re.M)[:1]
    named, stem = list(dict.fromkeys(cells)), compact_name(label.partition("(")[0])
    ours = [name for name in named if compact_name(name) == compact_name(label)]
    ours = ours or [name for name in named if compact_name(name) == stem]
    if len(named) == 1 and not (stem in compact_name(named[0]) or compact_name(named[0]) in stem):
        notes.append(f"A file names the problem {named[0][:40]}, and is scored on {label}.")
    if len(named) < 2:
        return table
    if not ours:
        raise BadInput(
            f"{table.path} has the problems {short_list(named)} in column {naming[0] + 1}, and none is {label}. If "
            f"that column names no problems, give --run-column {naming[0] + 1} or --ignore-columns {naming[0] + 1}."
        )
    others = short_list([name or "no problem" for name in named if name not in ours])
    notes.append(f"The rows of {others} are left out. Import each problem with a command of its own.")
    table = table.only(cell in ours for cell in cells)
    return replace(table, sets=[rows for rows in table.sets if rows.stop > rows.start])


def _in_own_signs(F: np.ndarray, shape: ProblemShape, signs: str | None, path: Path) -> np.ndarray:
    """The objectives in the problem's own signs. Tools that only minimise write maximised objectives negated."""
    maximised = np.flatnonzero(shape.maximise)
    expected = shape.front is not None and (shape.front[:, maximised] <= 0).all()
    if signs is None and not expected and F[:, maximised].any() and (F[:, maximised] <= 0).all():
        raise BadInput(
            f"{path} has no positive value in the objectives that {shape.label} maximises. Give --signs negated if "
            "its tool minimised their negatives, or else --signs own."
        )
    return np.where(shape.maximise, -F, F) if signs == "negated" else F


def _non_dominated(F: np.ndarray, shape: ProblemShape) -> np.ndarray:
    distinct = np.unique(F + 0.0, axis=0)  # adding 0.0 turns -0.0 into 0.0
    return moocore.filter_dominated(distinct, maximise=list(shape.maximise)) if len(F) else distinct


def _beyond_the_front(F: np.ndarray, shape: ProblemShape) -> bool:
    """Whether a sampled point beats a point of the true front by a tenth of the front's range in every objective."""
    if shape.front is None:
        return False
    signs = np.where(shape.maximise, -1.0, 1.0)
    front, worse = shape.front * signs, F * signs + 0.1 * np.ptp(shape.front, axis=0)
    return any((point < front).all(axis=1).any() for point in worse[:: len(F) // 100 + 1])


def find_columns(
    table: Table, shape: ProblemShape, options: ReadOptions, taken: Collection[int], notes: list[str]
) -> tuple[list[int], list[int]]:
    """The columns of the objectives and of the constraints. The user's other flags have claimed those in `taken`."""
    count, constraints = len(shape.maximise), parse_columns(table, "--constraints", options.constraints)
    suspects = [column for column in columns_named(CONSTRAINT, table.names) if column not in (*taken, *constraints)]
    if options.columns:
        objectives = parse_columns(table, "--columns", options.columns)
        if len({*objectives} - {*constraints, *taken}) != count or len(objectives) != count:
            raise BadInput(
                f"--columns {options.columns}: must be {count} columns, one for each objective of {shape.label}, and "
                "none a constraint or named by another flag."
            )
    else:
        if (stated := _stated_sizes(table).get("Objectives", count)) != count:
            raise BadInput(f"{table.path} says it has {stated} objectives, and {shape.label} has {count}.")
        try:
            objectives, remarks = value_columns(table, shape.names, count, (*constraints, *suspects, *taken))
        except MisplacedName as error:
            raise BadInput(f"{error} Or say which columns they are with --columns.") from None
        notes += remarks
        if len(objectives) != count:
            objectives, suspects = _after_variables(table, shape, len(objectives), constraints)
        suspects = [column for column in suspects if column not in objectives]
        if not constraints and suspects and table.numbers(suspects).any():
            where = column_ranges(suspects)
            raise BadInput(
                f"{table.path} has constraints in columns {where}. Give --constraints {where} if a feasible point has "
                f"them at most 0, or --columns {column_ranges(objectives)} alone if all its points are feasible."
            )
    if table.width > count or objectives != sorted(objectives):
        names = [table.names[column] for column in objectives if table.names]
        named = f": {short_list(names)}" if any(names) else ""
        notes.append(f"The objectives are read from columns {column_ranges(objectives)}{named}.")
    return objectives, constraints


def parse_columns(table: Table, flag: str, spec: str | None) -> list[int]:
    """The columns that text such as '1,3', '31-32' or 'cost,mass' stands for."""
    columns = list[int]()
    for item in (item.strip() for item in (spec.split(",") if spec else ())):
        span = re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", item)
        if span and 1 <= int(span[1]) <= int(span[2] or span[1]) <= table.width:
            columns += range(int(span[1]) - 1, int(span[2] or span[1]))
        elif not span and (column := match_columns(table.names, [item])[0]) is not None:
            columns.append(column)
        else:
            named = f", named {', '.join(table.names)[:200]}" if table.names else ""
            raise BadInput(
                f"{flag} {spec}: {table.path} has no column {item!r}. It has columns 1 to {table.width}{named}."
            )
    return columns


def variable_columns(table: Table, shape: ProblemShape, objectives: Sequence[int]) -> range:
    """In a file without a header, the columns just before the objectives, if there are enough for the variables."""
    count, first = _stated_sizes(table).get("Variables", shape.variables), min(objectives)
    return range(first - count, first) if count <= first and not table.names else range(0)


def _stated_sizes(table: Table) -> dict[str, int]:
    """The numbers of variables and objectives, as MOEA Framework gives them."""
    found = re.findall(r"^# (?:NumberOf)?(Variables|Objectives) ?= ?(\d{1,9})", table.comments, re.MULTILINE)
    return {key: int(number) for key, number in found}


def _after_variables(
    table: Table, shape: ProblemShape, found: int, constraints: list[int]
) -> tuple[list[int], list[int]]:
    """MOEA Framework and PlatEMO write the variables, then the objectives, then the constraints."""
    count, width, stated = len(shape.maximise), table.width, _stated_sizes(table)
    first, hint = stated.get("Variables", shape.variables), ""
    if first + count <= width and not table.names:
        objectives, rest = list(range(first, first + count)), list(range(first + count, width))
        # PlatEMO gives a problem without constraints a column of zeros.
        if "Variables" in stated or (rest and (rest == constraints or not table.numbers(rest).any())):
            return objectives, rest
        hint = f". If they follow the {first} variables, that is --columns {column_ranges(objectives)}"
        hint += f" --constraints {column_ranges(rest)}" if rest else ""
    elif found == count + 1 and has_integers(table, table.layout.numeric[0]):
        hint = f", or give --run-column {table.layout.numeric[0] + 1} if that column numbers the runs"
    advice = f". Say which they are with --columns{hint}" if width > found or width > count else ""
    cause = f"it has {counted(found, 'column')} of numbers, and {shape.label} has {count} objectives{advice}"
    raise table.error(table.lines[0], cause)
