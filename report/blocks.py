"""The parts of a report: sections, and the tables, figures and sentences in them.

All text here is unescaped. Each output format escapes it in its own way.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

if TYPE_CHECKING:
    import pandas as pd

    from moealab.report.figures.plots import PanelFigure


class Text(NamedTuple):
    """One cell of a table."""

    main: str
    aside: str = ""  # follows in grey, such as a standard deviation
    mark: str = ""  # the result of a test, such as "+"
    best: bool = False
    tooltip: str = ""
    second_best: bool = False
    grey: bool = False
    remark: str = ""  # stands under the numbers on the page, and in brackets elsewhere

    def __str__(self) -> str:
        return " ".join(filter(None, (self.main, self.aside, self.mark, self.remark and f"[{self.remark}]")))


@dataclass(frozen=True)
class Table:
    name: str  # the stem of its file names
    title: str
    header: list[str]
    rows: list[list[Text]]
    data: "pd.DataFrame"  # the numbers behind it, unrounded
    note: str = ""
    footer: list[list[Text]] = field(default_factory=list)  # totals
    collapsed: bool = False  # the page shows only its title until that is clicked
    by_problem: bool = False  # the page shows each row under the problem that its first cell names


@dataclass(frozen=True)
class Figure:
    name: str  # the stem of its file names
    caption: str
    draw: Callable[[], "PanelFigure"]
    title: str = ""
    #: The problem of each panel, if the page is to show the panels under their problems and not together.
    problems: Sequence[str] = ()


@dataclass(frozen=True)
class Notes:
    """A list, and the sentence that introduces it."""

    lead: str
    items: list[str]
    literal: bool = False  # the items are commands or tracebacks


class Remark(NamedTuple):
    """A sentence that the page shows under one problem, or beside the problem's name if it is a `headline`."""

    problem: str
    text: str
    headline: bool = False


@dataclass(frozen=True)
class Explorer:
    """The interactive plot of the runs' fronts, generation by generation."""

    gather: Callable[[], tuple[dict[str, Any], str]]  # the data, and a sentence on how much they leave out


Block = str | Notes | Table | Figure | Remark | Explorer


@dataclass(frozen=True)
class Section:
    title: str
    blocks: list[Block] = field(default_factory=list)
    #: The section's conclusions. They stand at the top of the page, and the terminal prints them.
    verdict: list[str] = field(default_factory=list)
    #: Where the page shows it: in the overview, or under its own heading after the problems.
    part: Literal["overview", "separate", "explorer", "last"] = "overview"
    #: Whether its verdict replaces the usual one, as its measure suits the study better than the main indicator does.
    replaces_answer: bool = False
