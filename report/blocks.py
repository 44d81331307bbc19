"""What a report is made of. All text in here is plain: each renderer escapes it in its own way."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

if TYPE_CHECKING:
    import pandas as pd

    from moealab.report.figures.plots import PanelFigure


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
    collapsed: bool = False  # the page shows it on a click
    by_problem: bool = False  # the page shows each row under the problem that its first cell names


@dataclass(frozen=True)
class Figure:
    name: str  # of its files
    caption: str
    draw: Callable[[], "PanelFigure"]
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
    replaces_answer: bool = False
