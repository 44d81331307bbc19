"""Reads cities from a table, and tells their coordinates from their numbers."""

import re

import numpy as np

from moealab.core.tables.columns import column_ranges, id_columns, is_row_counter, note_on_unread
from moealab.core.tables.headers import bare_name
from moealab.core.tables.reader import Table, open_table

#: An axis before or after the name of its map, as in xA, x_1 or `road x`.
_COORDINATE = re.compile(r"(?P<axis>[xy])(?P<map>.?| .+|\d+)|(?P<before>.|.+ )(?P<after>[xy])")


def read_places(file: str, maps: int | None) -> tuple[np.ndarray, list[str]]:
    """Each city's x and y on each map, `(cities, 2 m)`, and what the user should know of how they were read.

    `maps` is the user's word on m. If it takes all columns of numbers, none is left out on a guess.
    """
    table, notes = open_table(file), []
    labels = id_columns(table)
    numeric = [at for at in table.layout.numeric if at not in labels]
    # A nameless first column numbers the file's rows, and so need not agree with the cities' ids.
    named = [at for at in labels if bare_name(table.names[at])]
    columns, paired = numeric, _paired(table, numeric)
    ids = [column for column in numeric if column not in paired and is_row_counter(table, column)]
    if len(paired) == len(numeric) or (len(paired) >= 4 and len(numeric) != 2 * (maps or 0)):
        columns = paired
    elif len(numeric) != 2 * (maps or 0) and (len(numeric) - len(ids)) % 2 == 0 and len(numeric) != 4:
        columns, named = [column for column in numeric if column not in ids], named + ids
    elif ids and not maps:
        notes.append(f"Column {column_ranges(ids)} counts the rows, and is read as a coordinate all the same.")
    if columns != sorted(columns):
        notes.append(f"The coordinates are paired by their names, as columns {column_ranges(columns)}.")
    _check_order(table, named)
    return table.numbers(columns), table.located_notes([*notes, *note_on_unread(table, columns)])


def _paired(table: Table, columns: list[int]) -> list[int]:
    """The columns that the header names as the x and the y of one map, map by map."""
    maps: dict[str, list[tuple[int, str]]] = {}
    for column in columns if table.names else ():
        if found := _COORDINATE.fullmatch(bare_name(table.names[column])):
            name = (found["map"] or found["before"] or "").strip()
            maps.setdefault(name, []).append((column, found["axis"] or found["after"]))
    # Maps may share their names, as in x, y, x, y.
    pairs = [pair for axes in maps.values() for pair in zip(axes[::2], axes[1::2], strict=False)]
    return [column for pair in sorted(pairs) if pair[0][1] != pair[1][1] for column, _ in pair]


def _check_order(table: Table, ids: list[int]) -> None:
    """A row is one city, so columns that have the same numbers must have them in the same order."""
    numbers = table.numbers(ids)
    for other in range(1, len(ids)):
        if np.array_equal(np.sort(numbers[:, 0]), np.sort(numbers[:, other])):
            for row in np.flatnonzero(numbers[:, 0] != numbers[:, other])[:1]:
                cause = f"columns {ids[0] + 1} and {ids[other] + 1} are of different cities. Give each city one row"
                raise table.error(table.lines[row], cause)
