"""Reads cities from a table of coordinates, or from a TSPLIB file (Reinelt, TSPLIB 95, section 1)."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from moealab.core.errors import BadInput
from moealab.core.tables.columns import id_columns, is_row_counter, note_on_unread
from moealab.core.tables.decoding import read_text
from moealab.core.tables.headers import bare_name
from moealab.core.tables.reader import MOST_TABLE_BYTES, Table, open_table
from moealab.core.wording import column_ranges
from .distances import ATT, CEILING, EUCLIDEAN, EXPLICIT, GEO, MANHATTAN, MAXIMUM, Map

MOST_EXPLICIT_CITIES = 5_000
#: The largest coordinate or distance, so that a tour's length is exact.
MOST_MAGNITUDE = 1e10
#: Each EDGE_WEIGHT_TYPE with its metric and its number of coordinates.
METRICS = {
    "EUC_2D": (EUCLIDEAN, 2),
    "EUC_3D": (EUCLIDEAN, 3),
    "CEIL_2D": (CEILING, 2),
    "MAN_2D": (MANHATTAN, 2),
    "MAN_3D": (MANHATTAN, 3),
    "MAX_2D": (MAXIMUM, 2),
    "MAX_3D": (MAXIMUM, 3),
    "ATT": (ATT, 2),
    "GEO": (GEO, 2),
    "EXPLICIT": (EXPLICIT, 0),
}
FORMATS = ("FULL_MATRIX", *map("".join, itertools.product(("UPPER", "LOWER"), ("", "_DIAG"), ("_ROW", "_COL"))))
SECTIONS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION")
#: An axis before or after the name of its map, as in xA, x_1 or `road x`.
_COORDINATE = re.compile(r"(?P<axis>[xy])(?P<map>.?| .+|\d+)|(?P<before>.|.+ )(?P<after>[xy])")


def read_coordinates(file: str, maps: int | None) -> tuple[np.ndarray, list[str]]:
    """Each city's x and y on each map, `(cities, 2 m)`, and notes for the user on how they were read.

    `maps` is m, if the user gave it. If it accounts for all numeric columns, none is dropped as a likely id.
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


@dataclass
class _TsplibInstance:
    """The keywords and sections of a TSPLIB file, up to an EOF."""

    path: Path
    keywords: dict[str, str] = field(default_factory=dict)
    sections: dict[str, list[tuple[int, str]]] = field(default_factory=dict)  # their lines, with the lines' numbers

    def word(self, keyword: str, allowed: tuple[str, ...], default: str = "") -> str:
        word = (self.keywords.get(keyword, "").upper().split() or [default])[0]
        if word not in allowed:
            raise BadInput(
                f"{self.path}: {keyword} is {word[:40] or 'missing'}, and must be one of {', '.join(allowed)}."
            )
        return word

    def rows(self, section: str, width: int | None = None) -> Iterator[np.ndarray]:
        for line, text in self.sections.get(section, []):
            try:
                row = np.array(text.split(), dtype=np.float64)
            except ValueError:
                row = np.array([np.nan])
            if width not in (None, len(row)) or not (np.abs(row) <= MOST_MAGNITUDE).all():
                wanted = f"a city's number and {width - 1} coordinates" if width else "distances"
                raise BadInput(f"{self.path}, line {line}: {text[:40]!r} must be {wanted}, up to {MOST_MAGNITUDE:g}.")
            yield row


def read_maps(path: Path) -> list[Map]:
    """The map in a file, or the maps of concatenated files. Empty if the file is not in TSPLIB's format."""
    text = read_text(path, MOST_TABLE_BYTES)
    if not re.search(r"^[ \t]*(NODE_COORD|EDGE_WEIGHT)_SECTION", text, re.MULTILINE | re.IGNORECASE):
        return []
    return [_map(instance) for instance in _instances(path, text) if instance.keywords or instance.sections]


def _instances(path: Path, text: str) -> Iterator[_TsplibInstance]:
    instance, section = _TsplibInstance(path), None
    for number, line in enumerate(map(str.strip, text.split("\n")), start=1):
        if not line or line.startswith("#"):
            continue
        key, colon, value = (part.strip() for part in line.partition(":"))
        key = key.upper()
        if key == "EOF":
            yield instance
            instance, section = _TsplibInstance(path), None
        elif key in instance.sections or (key in instance.keywords and key != "COMMENT"):
            raise BadInput(f"{path}, line {number}: {key[:40]} stands for the second time. End each instance with EOF.")
        elif key in SECTIONS:
            section = instance.sections[key] = []
        elif key.endswith("_SECTION") and not value:
            raise BadInput(f"{path}, line {number}: tsp is a tour of all cities, and can have no {key[:40]}.")
        elif colon:
            instance.keywords[key] = value
        elif section is not None:
            section.append((number, line))
        else:
            raise BadInput(f"{path}, line {number}: expected a keyword, a colon and a value, but found {line[:40]!r}.")
    yield instance


def _map(instance: _TsplibInstance) -> Map:
    instance.word("TYPE", ("TSP", "ATSP"), "TSP")
    metric, coordinates = METRICS[instance.word("EDGE_WEIGHT_TYPE", tuple(METRICS))]
    if not re.fullmatch(r"\d{1,9}", dimension := instance.keywords.get("DIMENSION", "")):
        raise BadInput(
            f"{instance.path}: DIMENSION is {dimension[:40] or 'missing'}, and must be the number of cities."
        )
    cities = int(dimension)
    return Map(metric, _coordinates(instance, cities, coordinates) if coordinates else _distances(instance, cities))


def _coordinates(instance: _TsplibInstance, cities: int, coordinates: int) -> np.ndarray:
    """`(cities, 3)`, in the order of the cities' numbers."""
    rows = np.array(list(instance.rows("NODE_COORD_SECTION", 1 + coordinates))).reshape(-1, 1 + coordinates)
    if len(rows) != cities:
        raise BadInput(f"{instance.path} has {len(rows):,} cities, and DIMENSION is {cities:,}.")
    rows = rows[np.argsort(rows[:, 0])]
    if not any(np.array_equal(rows[:, 0], first + np.arange(cities)) for first in (0, 1)):
        raise BadInput(f"{instance.path}: NODE_COORD_SECTION must number the cities 1 to {cities:,}, each once.")
    return np.pad(rows[:, 1:], [(0, 0), (0, 3 - coordinates)])


def _distances(instance: _TsplibInstance, cities: int) -> np.ndarray:
    """`(cities, cities)`, from each row's city to each column's."""
    form = instance.word("EDGE_WEIGHT_FORMAT", FORMATS)
    if cities > MOST_EXPLICIT_CITIES:
        raise BadInput(f"{instance.path} is over the limit of {MOST_EXPLICIT_CITIES:,} cities in a matrix.")
    given = np.ones((cities, cities), dtype=bool)
    if form != "FULL_MATRIX":
        given = np.triu(given, 0 if "DIAG" in form else 1)
        # One half by columns is the other half by rows.
        given = given if form.startswith("UPPER") == form.endswith("ROW") else given.T
    numbers = np.concatenate([[], *instance.rows("EDGE_WEIGHT_SECTION")])
    if len(numbers) != (needed := np.count_nonzero(given)):
        raise BadInput(
            f"{instance.path}: EDGE_WEIGHT_SECTION has {len(numbers):,} numbers, and {form} needs {needed:,}."
        )
    for number in numbers[numbers % 1 != 0][:1]:
        raise BadInput(f"{instance.path}: the distance {number} must be a whole number. Use a smaller unit.")
    distances = np.zeros((cities, cities))
    distances[given] = numbers
    np.fill_diagonal(distances, 0)
    return np.where(given, distances, distances.T)
