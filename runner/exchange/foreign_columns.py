"""Which columns of another tool's file are the objectives, and which the constraints."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from moealab.core.errors import BadInput
from moealab.core.tables.columns import Contradiction, is_whole, listing, numbering, value_columns
from moealab.core.tables.headers import CONSTRAINT, having, matched
from moealab.core.tables.reader import Table
from moealab.core.wording import counted


@dataclass(frozen=True)
class Reading:
    """What the user says of the files. None leaves it to be found, where only one reading is possible."""

    columns: str | None = None
    constraints: str | None = None
    sets: str | None = None  # "runs", "one" or "last"
    signs: str | None = None  # "own" or "negated"
    run_column: str | None = None
    ignore_columns: str | None = None
    header: bool | None = None
    labelled: bool = True  # whether the user has named the algorithm


class Shape(NamedTuple):
    """What the problem leads us to expect."""

    label: str
    maximise: Sequence[bool]
    names: Sequence[str]
    variables: int
    front: np.ndarray | None


def find_columns(
    table: Table, shape: Shape, reading: Reading, taken: Collection[int], notes: list[str]
) -> tuple[list[int], list[int]]:
    """Those of the objectives, and those of the constraints. The user has given the `taken` ones other parts."""
    count, constraints = len(shape.maximise), chosen(table, "--constraints", reading.constraints)
    suspects = [column for column in having(CONSTRAINT, table.names) if column not in (*taken, *constraints)]
    if reading.columns:
        objectives = chosen(table, "--columns", reading.columns)
        if len({*objectives} - {*constraints, *taken}) != count or len(objectives) != count:
            raise BadInput(
                f"--columns {reading.columns}: must be {count} columns, one for each objective of {shape.label}, and "
                "none a constraint or named by another flag."
            )
    else:
        if (stated := _stated(table).get("Objectives", count)) != count:
            raise BadInput(f"{table.path} says it has {stated} objectives, and {shape.label} has {count}.")
        try:
            objectives, remarks = value_columns(table, shape.names, count, (*constraints, *suspects, *taken))
        except Contradiction as error:
            raise BadInput(f"{error} Or say which columns they are with --columns.") from None
        notes += remarks
        if len(objectives) != count:
            objectives, suspects = _after_variables(table, shape, len(objectives), constraints)
        suspects = [column for column in suspects if column not in objectives]
        if not constraints and suspects and table.numbers(suspects).any():
            raise BadInput(
                f"{table.path} has constraints in columns {numbering(suspects)}. Give --constraints "
                f"{numbering(suspects)} if a feasible point has them at most 0, or --columns {numbering(objectives)} "
                "alone if all its points are feasible."
            )
    if table.width > count or objectives != sorted(objectives):
        names = [table.names[column] for column in objectives if table.names]
        named = f": {listing(names)}" if any(names) else ""
        notes.append(f"The objectives are read from columns {numbering(objectives)}{named}.")
    return objectives, constraints


def chosen(table: Table, flag: str, spec: str | None) -> list[int]:
    """The columns that text such as '1,3', '31-32' or 'cost,mass' stands for."""
    columns = list[int]()
    for item in (item.strip() for item in (spec.split(",") if spec else ())):
        span = re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", item)
        if span and 1 <= int(span[1]) <= int(span[2] or span[1]) <= table.width:
            columns += range(int(span[1]) - 1, int(span[2] or span[1]))
        elif not span and (column := matched(table.names, [item])[0]) is not None:
            columns.append(column)
        else:
            named = f", named {', '.join(table.names)[:200]}" if table.names else ""
            raise BadInput(
                f"{flag} {spec}: {table.path} has no column {item!r}. It has columns 1 to {table.width}{named}."
            )
    return columns


def variable_columns(table: Table, shape: Shape, objectives: Sequence[int]) -> range:
    """In a file without a header, those that stand before the objectives, if they are enough to be the variables."""
    count, first = _stated(table).get("Variables", shape.variables), min(objectives)
    return range(first - count, first) if count <= first and not table.names else range(0)


def _stated(table: Table) -> dict[str, int]:
    """The numbers of variables and objectives, as MOEA Framework gives them."""
    found = re.findall(r"^# (?:NumberOf)?(Variables|Objectives) ?= ?(\d{1,9})", table.comments, re.MULTILINE)
    return {key: int(number) for key, number in found}


def _after_variables(table: Table, shape: Shape, found: int, constraints: list[int]) -> tuple[list[int], list[int]]:
    """MOEA Framework and PlatEMO write the variables, then the objectives, then the constraints."""
    count, width, stated = len(shape.maximise), table.width, _stated(table)
    first, hint = stated.get("Variables", shape.variables), ""
    if first + count <= width and not table.names:
        objectives, rest = list(range(first, first + count)), list(range(first + count, width))
        # PlatEMO gives a problem without constraints a column of zeros.
        if "Variables" in stated or (rest and (rest == constraints or not table.numbers(rest).any())):
            return objectives, rest
        hint = f". If they follow the {first} variables, that is --columns {numbering(objectives)}"
        hint += f" --constraints {numbering(rest)}" if rest else ""
    elif found == count + 1 and is_whole(table, table.layout.numeric[0]):
        hint = f", or give --run-column {table.layout.numeric[0] + 1} if that column numbers the runs"
    advice = f". Say which they are with --columns{hint}" if width > found or width > count else ""
    cause = f"it has {counted(found, 'column')} of numbers, and {shape.label} has {count} objectives{advice}"
    raise table.error(table.lines[0], cause)
