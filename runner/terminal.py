"""Printing to a terminal."""

import codecs
import io
import sys
import unicodedata
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from .printable import PrintableConsole

#: For the characters that do not come apart into a letter and its accents.
_SUBSTITUTES = {"±": "+/-", "−": "-", "–": "-", "—": "-", "×": "x", "≈": "~", "≤": "<=", "≥": ">=", "ß": "ss", "’": "'"}


def _substitute(error: UnicodeError) -> tuple[str | bytes, int]:
    """The nearest in ASCII to a character that an encoding lacks, or else its escape, which keeps labels apart."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    character = error.object[error.start]
    if "\udc80" <= character <= "\udcff":  # a byte of a path or an argument that the locale could not read
        return character.encode("ascii", "surrogateescape"), error.start + 1
    plain = "".join(part for part in unicodedata.normalize("NFKD", character) if not unicodedata.combining(part))
    text = _SUBSTITUTES.get(character, plain)
    return text.encode("ascii", "backslashreplace").decode(), error.start + 1


codecs.register_error("moealab.substitute", _substitute)


def allow_substitutes() -> None:
    """From now on, printing a character that the terminal's encoding lacks prints a substitute."""
    for stream in (sys.stdout, sys.stderr):
        stream = getattr(stream, "rich_proxied_file", stream)  # while a progress bar shows
        if isinstance(stream, io.TextIOWrapper) and stream.errors != "moealab.substitute":
            stream.reconfigure(errors="moealab.substitute")


def as_text(argument: str) -> str:
    """An argument in a form that can be stored. Bytes that the locale could not read are taken for UTF-8."""
    return argument.encode(errors="surrogateescape").decode(errors="replace")


def console(*, quiet: bool = False, stderr: bool = False) -> Console:
    """A console that prints text as it is: users' labels are not markup."""
    allow_substitutes()
    made = PrintableConsole(quiet=quiet, stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=True)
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
