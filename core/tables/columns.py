"""Chooses the columns of a table that hold the objectives or weights, and the rows that are usable."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence

from moealab.core.errors import BadInput
from moealab.core.wording import column_ranges
from . import headers
from .headers import bare_name, columns_named, match_columns, units_differ, words
from .layout import parse_number
from .reader import Table

MOST_LISTED = 8
#: For each kind of status column, by its name: the cells that mark a usable row, and those that mark a failed one.
_STATUS_COLUMNS = {
    re.compile(r"(trial |run )?(state|status)"): (
        re.compile(r"ok|complete(d)?|done|finished|success(ful)?|succeeded|converged|optimal|feasible|valid"),
        re.compile(
            r"fail(ed|ure)?|error|exception|crash(ed)?|time(d)? ?out|aborted|killed|cancel+ed|diverged|abandoned|pruned"
            r"|running|waiting|pending|infeasible|invalid"
        ),
    ),
    re.compile(r"(is )?feasible"): (re.compile(r"true|yes|1|1 0"), re.compile(r"false|no|0|0 0")),
}
_INTEGER = re.compile(r"[-\u2212]?\d+(\.0*)?|\d(\.\d+)?e\+\d+")
#: Names such as `a` or `col2`, which say nothing about a column. `x1` and `g1` do: they are not objectives.
_UNINFORMATIVE = re.compile(r"[a-z]?|(?!(x|var|variable|g|con|constraint) ?\d)\D{0,9}\d+")


class MisplacedName(BadInput):
    """A header has an objective's name in another objective's place."""


def value_columns(
    table: Table, names: Sequence[str] = (), count: int | None = None, taken: Collection[int] = ()
) -> tuple[list[int], list[str]]:
    """The columns that hold the objectives or weights, and notes for the user on that choice.

    The first of these that exists is chosen: the columns headed by `names`; those headed f1, f2, ...; all numeric
    columns that are not `taken` and do not label the rows. The caller must check the result against `count`, the number
    wanted.
    """
    if not table.rows:
        raise BadInput(f"{table.path} has no rows of numbers.")
    free = [column for column in table.layout.numeric if column not in taken]
    columns = _by_names(table, names, ()) or _by_numbered_names(table, count) or _by_names(table, names, free)
    notes = []
    if not columns:
        columns = _numeric_non_labels(table, free, count)
        if len(columns) == count:
            notes = _check_by_position(table, columns, names or [f"f{number + 1}" for number in range(len(columns))])
    if table.names and len(columns) == len(names):
        pairs = ((table.names[column], name) for column, name in zip(columns, names, strict=True))
        notes += [
            f"{heading} may be in another unit than {name}. Its numbers are taken as they are."
            for heading, name in pairs
            if units_differ(heading, name)
        ]
    return columns, notes


def usable_rows(table: Table, ignored: Collection[int] = ()) -> tuple[list[bool], list[str]]:
    """A flag for each row, false for failed trials and points marked infeasible, and notes on those rows."""
    keep, notes = [True] * len(table.rows), []
    for pattern, (good, bad) in _STATUS_COLUMNS.items():
        for column in (column for column in columns_named(pattern, table.names) if column not in ignored):
            cells = [cell.removeprefix("TrialState.") for cell in table.cells(column)]
            counts, name = Counter(cells), table.names[column]
            if lost := {cell: count for cell, count in counts.items() if bad.fullmatch(words(cell))}:
                keep = [kept and cell not in lost for kept, cell in zip(keep, cells, strict=True)]
                notes.append(f"Rows are left out for what the column {name} says: {_tally(lost)}.")
            if odd := {cell: n for cell, n in counts.items() if cell not in lost and not good.fullmatch(words(cell))}:
                notes.append(
                    f"Rows are kept, though it is not known what the column {name} means by {_tally(odd)}. If they "
                    "are of runs that failed, write failed there."
                )
    return keep, notes


def _tally(counts: Mapping[str, int]) -> str:
    return short_list([f"{count:,} {cell or 'empty'}" for cell, count in counts.items()])


def note_on_unread(table: Table, read: Collection[int]) -> list[str]:
    """A list with one note that names the columns that were not read, or an empty list."""
    read = {*read, *(column for pattern in _STATUS_COLUMNS for column in columns_named(pattern, table.names))}
    rest = [column for column in range(table.width) if column not in read]
    if not rest:
        return []
    named = table.names and all(table.names[column] for column in rest[:MOST_LISTED])
    shown = short_list([table.names[column] for column in rest]) if named else column_ranges(rest)
    return [f"The column {shown} is not read." if len(rest) == 1 else f"The columns {shown} are not read."]


def id_columns(table: Table) -> list[int]:
    """The numeric columns that hold row ids: those with a name such as `id`, and a first column with no name."""
    first = [0] if table.names[:1] in ([""], ["#"]) else []
    named = [at for at in columns_named(headers.ROW_ID, table.names) if at in table.layout.numeric]
    return [*(at for at in first if at in table.layout.numeric), *(at for at in named if has_integers(table, at))]


def is_row_counter(table: Table, column: int) -> bool:
    """Whether a column numbers three or more rows in their order, from 0 or from 1."""
    first = next(table.cells(column)).removesuffix(".0")
    if len(table.rows) < 3 or first not in ("0", "1"):
        return False
    return all(cell.removesuffix(".0") == str(n) for n, cell in enumerate(table.cells(column), int(first)))


def has_integers(table: Table, column: int) -> bool:
    """Whether a column holds only integers."""
    return all(_INTEGER.fullmatch(cell) and parse_number(cell) % 1 == 0 for cell in table.cells(column))


def short_list(texts: Sequence[str]) -> str:
    """The first few texts, shortened and joined by commas."""
    more = f" and {len(texts) - MOST_LISTED:,} more" if len(texts) > MOST_LISTED else ""
    return ", ".join(text[:40] for text in texts[:MOST_LISTED]) + more


def _by_names(table: Table, names: Sequence[str], loosely: Collection[int]) -> list[int]:
    columns = [column for column in match_columns(table.names, names, loosely) if column is not None]
    return columns if len(columns) == len(names) else []


def _by_numbered_names(table: Table, count: int | None) -> list[int]:
    """The columns headed f1, f2, ... or the like, in the order of their numbers."""
    header = list(map(bare_name, table.names))
    found = sorted((m[1], int(m[2]), at) for at, name in enumerate(header) if (m := headers.NUMBERED.fullmatch(name)))
    if len({stem for stem, _, _ in found}) != 1 or len({number for _, number, _ in found}) < 2:
        return []
    columns = [column for _, _, column in found]
    return columns if len(columns) == count else [column for column in columns if any(table.cells(column))]


def _numeric_non_labels(table: Table, free: Sequence[int], count: int | None) -> list[int]:
    """Optuna's named objectives, or else the `free` columns that give no algorithm, problem, run or row id."""
    if len(optuna := columns_named(re.compile("values .+"), table.names)) > 1:
        return optuna
    sure = (headers.ALGORITHM, headers.PROBLEM, headers.RUN, re.compile("generation"))
    labels = {column for pattern in sure for column in columns_named(pattern, table.names)}
    labels |= set(id_columns(table))
    columns = [column for column in free if column not in labels]
    if count and len(columns) > count:
        labels |= {at for pattern in (headers.PROGRESS, *_STATUS_COLUMNS) for at in columns_named(pattern, table.names)}
        labels |= {column for column in {columns[0], columns[-1]} if is_row_counter(table, column)}
        rest = [column for column in columns if column not in labels]
        return rest if len(rest) == count else columns
    return columns


def _check_by_position(table: Table, columns: Sequence[int], names: Sequence[str]) -> list[str]:
    """Check that columns taken in the file's order do not contradict `names`, and return notes on them."""
    notes, found = [], match_columns(table.names, names, table.layout.numeric)
    for name, column, own in zip(names, columns, found, strict=False):
        if own not in (None, column):
            what = f"{table.names[own]} where {names[columns.index(own)]}" if own in columns else ""
            fault = f"has {what} belongs" if what else f"has {name} in a column of text"
            raise MisplacedName(f"{table.path} {fault}. Head the objectives' columns {short_list(names)}.")
    for title in table.titles[-MOST_LISTED:] if names and all(column is None for column in found) else ():
        places = [f" {words(title)} ".find(f" {bare_name(name)} ") for name in names]
        if min(places) >= 0 and places != sorted(places):
            raise MisplacedName(
                f"{table.path} names the objectives in another order than {short_list(names)}, in {title[:60]!r}. "
                "Give it a header with one name for each column."
            )
    headings = [table.names[column] for column in columns if table.names]
    if names and None in found and not all(_UNINFORMATIVE.fullmatch(bare_name(heading)) for heading in headings):
        pairs = short_list([f"{heading} as {name}" for heading, name in zip(headings, names, strict=True)])
        notes.append(f"The header has other names than the objectives, so it is read in its order: {pairs}.")
    if is_row_counter(table, columns[0]) and not has_integers(table, columns[-1]):
        notes.append(f"Column {columns[0] + 1} counts the rows, and is read as a value all the same.")
    return notes
