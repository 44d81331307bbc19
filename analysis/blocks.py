"""What a report is made of. All text in here is plain: each renderer escapes it in its own way."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

if TYPE_CHECKING:
    import pandas as pd

    from .plots import Sheet

#: A sentence names this many things, and counts the rest.
MOST_NAMED = 6
#: Likewise for a sentence that has much else to say.
FEW_NAMED = 3


class Text(NamedTuple):
    """One cell of a table."""

    main: str
    aside: str = ""  # follows in a quieter type
    mark: str = ""
    best: bool = False
    hint: str = ""
    second: bool = False  # best
    quiet: bool = False
    remark: str = ""  # words, under the numbers where there is room

    def __str__(self) -> str:
        return " ".join(filter(None, (self.main, self.aside, self.mark, self.remark and f"[{self.remark}]")))


@dataclass(frozen=True)
class Table:
    name: str  # of its files
    title: str
    header: list[str]
    rows: list[list[Text]]
    data: "pd.DataFrame"  # the numbers behind it, unrounded
    note: str = ""
    footer: list[list[Text]] = field(default_factory=list)  # totals
    folded: bool = False  # the page shows it on a click
    by_problem: bool = False  # the page shows each row under the problem that its first cell names


@dataclass(frozen=True)
class Figure:
    name: str  # of its files
    caption: str
    draw: Callable[[], "Sheet"]
    title: str = ""
    #: The problem of each panel, if the page is to show the panels under their problems and not together.
    problems: Sequence[str] = ()


@dataclass(frozen=True)
class Notes:
    """A sentence, and the list that it leads to."""

    lead: str
    items: list[str]
    literal: bool = False  # the items are commands or tracebacks


class Remark(NamedTuple):
    """A sentence under one problem. A `headline` stands beside the problem's name."""

    problem: str
    text: str
    headline: bool = False


@dataclass(frozen=True)
class Explorer:
    """What the page's script shows of the archives."""

    gather: Callable[[], tuple[dict[str, Any], str]]  # the data, and a sentence on how much they leave out


Block = str | Notes | Table | Figure | Remark | Explorer


@dataclass(frozen=True)
class Section:
    title: str
    blocks: list[Block] = field(default_factory=list)
    #: What it finds, in sentences. They open the page, and the terminal shows them.
    verdict: list[str] = field(default_factory=list)
    #: Where it stands: under the heading of the overview, or under its own after the problems.
    part: Literal["overview", "own", "explorer", "last"] = "overview"
    #: Its verdict says who is best, by a measure that suits the study better than the first indicator does.
    decides: bool = False


def number(value: float, digits: int = 4) -> str:
    """A number to so many significant digits, in plain notation where that stays short. A dash for none."""
    if math.isnan(value):
        return "–"
    if value == 0 or math.isinf(value):
        return f"{value + 0:g}"
    exponent = int(f"{value:.{digits - 1}e}".split("e")[1])
    return f"{value:.{max(digits - 1 - exponent, 0)}f}" if -5 < exponent < 7 else f"{value:.{digits - 1}e}"


def chance(p: float) -> str:
    """A p-value."""
    return "–" if math.isnan(p) else f"{p:.2g}"


def counted(count: int, noun: str) -> str:
    """'1 run', '1,200 runs'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], most: int = MOST_NAMED, joint: str = "and") -> str:
    """'a', 'a and b', 'a, b and 7 more'.

    >>> listed("abc"), listed("abcde", 2)
    ('a, b and c', 'a, b and 3 more')
    """
    shown = list(names) if len(names) <= most + 1 else [*names[:most], f"{len(names) - most:,} more"]
    return f" {joint} ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def span(low: float, high: float, form: str = ",") -> str:
    """'20', or '18 to 20'."""
    return " to ".join(dict.fromkeys(format(value, form) for value in (low, high)))
