"""What a report is made of. All text in here is plain: each renderer escapes it in its own way."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import matplotlib.figure
    import pandas as pd


class Text(NamedTuple):
    """One cell of a table."""

    main: str
    aside: str = ""  # follows in a quieter type
    mark: str = ""
    best: bool = False
    hint: str = ""
    second: bool = False  # best
    quiet: bool = False


@dataclass(frozen=True)
class Table:
    name: str  # of its files
    title: str
    header: list[str]
    rows: list[list[Text]]
    data: "pd.DataFrame"  # the numbers behind it, unrounded
    note: str = ""
    across: str = ""  # what the columns after the first stand for, if they are all of one kind
    dense: bool = False  # in small type, so that many columns fit


@dataclass(frozen=True)
class Figure:
    name: str  # of its files
    caption: str
    drawing: "matplotlib.figure.Figure"


@dataclass(frozen=True)
class Notes:
    """A sentence, and the list that it leads to."""

    lead: str
    items: list[str]
    literal: bool = False  # the items are commands or tracebacks


@dataclass(frozen=True)
class Section:
    title: str
    blocks: list[str | Notes | Table | Figure] = field(default_factory=list)
    #: The first table and these sentences are also what the terminal shows of a report that opens with the section.
    verdict: list[str] = field(default_factory=list)


def number(value: float, digits: int = 4) -> str:
    """A number to so many significant digits, in plain notation where that stays short. A dash for none."""
    if math.isnan(value):
        return "–"
    if value == 0 or math.isinf(value):
        return f"{value:g}"
    exponent = int(f"{value:.{digits - 1}e}".split("e")[1])
    return f"{value:.{max(digits - 1 - exponent, 0)}f}" if -5 < exponent < 7 else f"{value:.{digits - 1}e}"


def counted(count: int, noun: str) -> str:
    """'1 run', '1,200 runs'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
