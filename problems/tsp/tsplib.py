"""Reads the files of TSPLIB (Reinelt, TSPLIB 95, section 1)."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from moealab.core.errors import BadInput
from moealab.core.tables.decoding import read_text
from moealab.core.tables.reader import MOST_TABLE_BYTES
from . import distances as tsp_maps
from .distances import Map

MOST_EXPLICIT_CITIES = 5_000
#: Of a coordinate or a distance, so that a tour's length is exact.
MOST_MAGNITUDE = 1e10
#: Each EDGE_WEIGHT_TYPE with its metric and its number of coordinates.
METRICS = {
    "EUC_2D": (tsp_maps.EUCLIDEAN, 2),
    "EUC_3D": (tsp_maps.EUCLIDEAN, 3),
    "CEIL_2D": (tsp_maps.CEILING, 2),
    "MAN_2D": (tsp_maps.MANHATTAN, 2),
    "MAN_3D": (tsp_maps.MANHATTAN, 3),
    "MAX_2D": (tsp_maps.MAXIMUM, 2),
    "MAX_3D": (tsp_maps.MAXIMUM, 3),
    "ATT": (tsp_maps.ATT, 2),
    "GEO": (tsp_maps.GEO, 2),
    "EXPLICIT": (tsp_maps.EXPLICIT, 0),
}
FORMATS = ("FULL_MATRIX", *map("".join, itertools.product(("UPPER", "LOWER"), ("", "_DIAG"), ("_ROW", "_COL"))))
SECTIONS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION")


@dataclass
class _Instance:
    """What a file says up to an EOF."""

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
    """The map in a file, or the maps of files that were joined. None if the file is not in TSPLIB's format."""
    text = read_text(path, MOST_TABLE_BYTES)
    if not re.search(r"^[ \t]*(NODE_COORD|EDGE_WEIGHT)_SECTION", text, re.MULTILINE | re.IGNORECASE):
        return []
    return [_map(instance) for instance in _instances(path, text) if instance.keywords or instance.sections]


def _instances(path: Path, text: str) -> Iterator[_Instance]:
    instance, section = _Instance(path), None
    for number, line in enumerate(map(str.strip, text.split("\n")), start=1):
        if not line or line.startswith("#"):
            continue
        key, colon, value = (part.strip() for part in line.partition(":"))
        key = key.upper()
        if key == "EOF":
            yield instance
            instance, section = _Instance(path), None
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


def _map(instance: _Instance) -> Map:
    instance.word("TYPE", ("TSP", "ATSP"), "TSP")
    metric, coordinates = METRICS[instance.word("EDGE_WEIGHT_TYPE", tuple(METRICS))]
    if not re.fullmatch(r"\d{1,9}", dimension := instance.keywords.get("DIMENSION", "")):
        raise BadInput(
            f"{instance.path}: DIMENSION is {dimension[:40] or 'missing'}, and must be the number of cities."
        )
    cities = int(dimension)
    return Map(metric, _places(instance, cities, coordinates) if coordinates else _distances(instance, cities))


def _places(instance: _Instance, cities: int, coordinates: int) -> np.ndarray:
    """`(cities, 3)`, in the order of the cities' numbers."""
    rows = np.array(list(instance.rows("NODE_COORD_SECTION", 1 + coordinates))).reshape(-1, 1 + coordinates)
    if len(rows) != cities:
        raise BadInput(f"{instance.path} has {len(rows):,} cities, and DIMENSION is {cities:,}.")
    rows = rows[np.argsort(rows[:, 0])]
    if not any(np.array_equal(rows[:, 0], first + np.arange(cities)) for first in (0, 1)):
        raise BadInput(f"{instance.path}: NODE_COORD_SECTION must number the cities 1 to {cities:,}, each once.")
    return np.pad(rows[:, 1:], [(0, 0), (0, 3 - coordinates)])


def _distances(instance: _Instance, cities: int) -> np.ndarray:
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
