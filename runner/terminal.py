"""Printing to a terminal."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text


def console(*, quiet: bool = False, stderr: bool = False) -> Console:
    """A console that prints text as it is: users' labels are not markup."""
    made = Console(quiet=quiet, stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=True)
    if not made.is_terminal:
        made.width = 240
    return made


def plain_table(header: Sequence[str], rows: Iterable[Sequence[str | Text]]) -> Table:
    """A table that wraps a long cell, and never cuts one."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading in header:
        table.add_column(Text(heading), overflow="fold")
    for row in rows:
        table.add_row(*(Text(cell) if isinstance(cell, str) else cell for cell in row))
    return table
