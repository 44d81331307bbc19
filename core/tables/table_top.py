"""Tells apart the lines at the top of a table: titles, the header, units and the first rows."""

from collections.abc import Sequence

from .headers import NUMBERED, bare
from .layout import Layout, all_cells, count_numbers

#: Lines of text past these, comments apart, are taken for damaged rows.
MOST_TITLES = 1_000


def find_top(
    lines: Sequence[str], filled: Sequence[int], layout: Layout, expected: Sequence[str]
) -> tuple[int, int | None, list[str]]:
    """Where the rows start, where the header is, and the columns' names."""
    top = filled[: MOST_TITLES + 1]
    first = next((place for place in top if layout.fits(lines[place])), top[-1])
    above = [place for place in top if place < first]
    headers = {place: names for place in above if (names := layout.header(lines[place]))}
    if not headers and above:  # just above the rows, it may name columns that they leave empty
        rows = next((place for place in above if layout.resembles(lines[place])), first)
        if rows - 1 in above and (longer := layout.header(lines[rows - 1], longer=True)):
            headers = {rows - 1: longer}
    if headers:
        # Group names may stand above the header, and units below it.
        known = set(map(bare, expected)) - {""}
        named = max(reversed(headers), key=lambda place: _merit(headers[place][: layout.width], known))
        # A line that might be a damaged row is taken for one, and so gets its message.
        below = (place for place in above if place > named and _may_be_row(lines[place], layout))
        return next(below, first), named, headers[named]
    start = next((place for place in above if layout.resembles(lines[place])), first)
    # numpy writes the header as a comment.
    names = (start and layout.header(lines[start - 1].lstrip("#% "))) or []
    return (start, start - 1, names) if names and all(map(_is_name, names)) else (start, None, [])


def _merit(names: Sequence[str], known: set[str]) -> tuple[int, int]:
    return sum(bare(name) in known or bool(NUMBERED.fullmatch(bare(name))) for name in names), sum(map(_is_name, names))


def _is_name(cell: str) -> bool:
    return cell[:1].isalpha()


def _may_be_row(line: str, layout: Layout) -> bool:
    """Of a line below the header. It is none if it could give units, or is a remark."""
    cells = all_cells(line, layout.separator)
    shaped = layout.width <= len(cells) <= layout.width + layout.spare
    damaged = shaped and (count_numbers(cells) > 0 or not any(cells[column] for column in layout.numeric))
    return damaged or layout.resembles(line)
