"""Detects the layout of a table in a text file: its separator, its numeric columns, its header and its first row."""

import csv
import math
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from .headers import NUMBERED, bare_name

#: The separator that stands for any run of spaces and tabs.
SPACES = " "
NUMBER = re.compile(r"[-+\u2212]?(?:(?:\d+(?:\.\d*|,\d+)?|\.\d+)(?:[ed][-+\u2212]?\d+)?|nan|inf(?:inity)?)", re.I)
#: The usual marks for a missing value.
_MISSING = re.compile(r"n/?a|n\.a\.|null|none|missing|<na>|fail(ed)?|error|\?+|#.+", re.I)
#: A number with grouped digits, a unit or a mark beside it.
_DECORATED = re.compile(r"\W{0,2}\d+(?:[.,'\s]\d.*|\s\D*|[%*]?)")
_AS_PYTHON = str.maketrans({",": ".", "\u2212": "-", "d": "e", "D": "e"})
_WORD = re.compile(r'"[^"]*"|[^ \t]+')
#: The most lines of text above the rows, not counting comments. Further ones are reported as damaged rows.
MOST_TITLES = 1_000
#: The layout is inferred from this many rows at the end of the file, since titles stand at the top.
SAMPLE = 50


class Layout(NamedTuple):
    """How the lines of a table divide into columns."""

    separator: str
    width: int
    numeric: list[int]  # the columns that hold numbers
    spare: int = 0  # the number of further columns, which most rows leave empty

    def fits(self, line: str) -> bool:
        """Whether a line is a valid row."""
        cells = split(line, self.separator)
        return self.numeric[-1] < len(cells) <= self.width and all(NUMBER.fullmatch(cells[at]) for at in self.numeric)

    def resembles_row(self, line: str) -> bool:
        """Whether a line looks too much like a row to be skipped as a title."""
        for cells in (split(line, self.separator), split(line, _separator(line))):
            numbers, filled = count_numbers(cells), sum(map(bool, cells))
            if numbers and (numbers == filled or numbers >= max(len(self.numeric) - 1, filled / 2)):
                return True
        if not self.width <= len(cells := all_cells(line, self.separator)) <= self.width + self.spare:
            return False
        values = [cells[column] for column in self.numeric if cells[column]]
        damaged = bool(values) and all(_MISSING.fullmatch(cell) or _DECORATED.fullmatch(cell) for cell in values)
        return damaged or (self.separator != SPACES and count_numbers(values) > 0)

    def header(self, line: str, longer: bool = False) -> list[str] | None:
        """The columns' names, if this line gives them. With `longer`, it may name columns that no row fills."""
        for separator in dict.fromkeys((self.separator, "\t", ";", ",", SPACES)):
            names = _names(line, separator, self.width)
            if not names or len(names) < self.width or (len(names) > self.width + self.spare and not longer):
                continue
            # pandas leaves its column of row numbers unnamed, and may number the others.
            counting = names == ["", *map(str, range(self.width - 1))]
            prose = separator == SPACES and len(names) > self.width + self.spare
            if counting or not (prose or count_numbers(names) or self.resembles_row(line)):
                return names
        return None


def _names(line: str, separator: str, width: int) -> list[str]:
    """A line's cells as the names of `width` columns."""
    names = split(line, separator)
    if len(names) == width - 1 and re.fullmatch(r'"[^"]+"(?:[ \t,;]"[^"]+")+', line.strip()):
        return ["", *names]  # R gives its column of row names no cell
    if separator != SPACES:
        return names + all_cells(line, separator)[len(names) : width] if len(names) > 1 or width == 1 else []
    with_units = re.findall(r"\S+(?: +[(\[][^)\]]*[)\]])?", line)
    return next((cells for cells in (names, with_units, re.split(r"  +", line.strip())) if len(cells) == width), names)


def all_cells(line: str, separator: str) -> list[str]:
    """A line's cells, without quotes or spaces round them."""
    if separator == SPACES:
        return [word.strip('"') for word in _WORD.findall(line)]
    cells = line.split(separator)
    if '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def split(line: str, separator: str) -> list[str]:
    """`all_cells` without the empty ones at the end."""
    cells = all_cells(line, separator)
    while cells and not cells[-1]:
        cells.pop()
    return cells


def layout_of(lines: Sequence[str]) -> Layout | None:
    """The layout of these lines, which are neither blank nor comments. None if the last ones hold no number."""
    sample = [line for line in reversed(lines[-SAMPLE:]) if count_numbers(split(line, _separator(line)))]
    if not sample:
        return None
    # A title that holds a number gets no vote where there are lines of numbers alone.
    pure = [line for line in sample if all(map(NUMBER.fullmatch, split(line, _separator(line))))]
    voters = pure if len(pure) > 1 or pure == sample[:1] else sample
    separator = Counter(map(_separator, voters)).most_common(1)[0][0]
    if separator == SPACES and _has_empty_cells(sample):
        separator = "\t"
    rows = [split(line, separator) for line in voters]
    widths = Counter(map(len, rows))
    width = max(widths, key=lambda width: (widths[width], width))
    columns = zip(*(row for row in rows if len(row) == width), strict=True)
    numeric = [place for place, cells in enumerate(columns) if 2 * count_numbers(cells) >= len(cells)]
    if not numeric:
        return None
    whole = [all_cells(line, separator) for line in sample]
    complete = [
        cells for cells in whole if count_numbers([cells[at] for at in numeric if at < len(cells)]) == len(numeric)
    ]
    return Layout(separator, width, numeric, max([width, *map(len, complete)]) - width)


def _has_empty_cells(lines: Sequence[str]) -> bool:
    """Whether tabs keep the places of empty cells, and do not just line up the numbers."""
    rows = [all_cells(line, "\t") for line in lines]
    return len(set(map(len, rows))) == 1 and len({tuple(map(bool, cells)) for cells in rows}) > 1


def _separator(line: str) -> str:
    numbers = [bool(NUMBER.fullmatch(word)) for word in split(line, SPACES)]
    if len(numbers) > 1 and all(numbers):
        return SPACES
    bare_name = re.sub(r'"[^"]*"', "", line).strip()
    # MOEA Framework writes a permutation with commas, and spaces between it and the objectives.
    marks = ";\t" if numbers[-2:] == [True, True] else ";\t,"
    return next((mark for mark in marks if mark in (bare_name or line)), SPACES)


def parse_number(cell: str) -> float:
    """The number in a cell, with either decimal mark and either minus sign. NaN if it holds none."""
    return float(cell.translate(_AS_PYTHON)) if NUMBER.fullmatch(cell) else math.nan


def count_numbers(cells: Sequence[str]) -> int:
    return sum(NUMBER.fullmatch(cell) is not None for cell in cells)


def find_header(
    lines: Sequence[str], filled: Sequence[int], layout: Layout, expected: Sequence[str]
) -> tuple[int, int | None, list[str]]:
    """The index of the first row, the index of the header, and the columns' names. `filled` lists non-blank lines."""
    top = filled[: MOST_TITLES + 1]
    first = next((place for place in top if layout.fits(lines[place])), top[-1])
    above = [place for place in top if place < first]
    headers = {place: names for place in above if (names := layout.header(lines[place]))}
    if not headers and above:  # just above the rows, it may name columns that they leave empty
        rows = next((place for place in above if layout.resembles_row(lines[place])), first)
        if rows - 1 in above and (longer := layout.header(lines[rows - 1], longer=True)):
            headers = {rows - 1: longer}
    if headers:
        # Group names may stand above the header, and units below it.
        known = set(map(bare_name, expected)) - {""}
        named = max(reversed(headers), key=lambda place: _header_score(headers[place][: layout.width], known))
        # A line that might be a damaged row is treated as a row, so that reading it raises an error.
        below = (place for place in above if place > named and _may_be_row(lines[place], layout))
        return next(below, first), named, headers[named]
    start = next((place for place in above if layout.resembles_row(lines[place])), first)
    # numpy writes the header as a comment.
    names = (start and layout.header(lines[start - 1].lstrip("#% "))) or []
    return (start, start - 1, names) if names and all(map(_is_name, names)) else (start, None, [])


def _header_score(names: Sequence[str], known: set[str]) -> tuple[int, int]:
    recognised = sum(name in known or bool(NUMBERED.fullmatch(name)) for name in map(bare_name, names))
    return recognised, sum(map(_is_name, names))


def _is_name(cell: str) -> bool:
    return cell[:1].isalpha()


def _may_be_row(line: str, layout: Layout) -> bool:
    """Whether a line below the header may be a damaged row, as opposed to a line of units or a remark."""
    cells = all_cells(line, layout.separator)
    shaped = layout.width <= len(cells) <= layout.width + layout.spare
    damaged = shaped and (count_numbers(cells) > 0 or not any(cells[column] for column in layout.numeric))
    return damaged or layout.resembles_row(line)
