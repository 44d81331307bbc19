"""Writes a report: its page, each table as CSV, Markdown and LaTeX, and each figure as PNG and PDF."""

import base64
import importlib.util
import io
import itertools
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from moealab.report.figures.plots import Style
from . import table_formats
from .blocks import Block, Explorer, Figure, Remark, Section, Table
from .output_folder import ReportFolder

DPI = 200
#: A panel's width on the page, in CSS pixels to the inch.
PAGE_DPI = 100
#: With more problems, each one's section opens on a click.
MOST_OPEN = 3
#: Of the parts after the problems.
ORDER = ("own", "explorer", "last")
MARKER_SHAPES = {"o": "●", ".": "●", "s": "■", "D": "◆", "^": "▲", "v": "▼", "P": "✚", "<": "◀", ">": "▶", "x": "×"}


class Page(NamedTuple):
    title: str
    lead: str
    answer: list[str]
    cautions: list[str]
    problems: Sequence[str]
    sections: Sequence[Section]


class Panel(NamedTuple):
    """A panel cut out of its figure, so that the page can reflow."""

    title: str
    png: str  # in base64
    width: int
    height: int


@dataclass
class Gallery:
    """Panels that stand together under one caption."""

    title: str
    caption: str
    panels: list[Panel]
    key: Mapping[str, Style]
    files: list[str]


@dataclass
class ProblemPart:
    headline: str = ""
    remarks: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    galleries: list[Gallery] = field(default_factory=list)


def write_page(page: Page, folder: ReportFolder) -> Path:
    """The page comes last, so that all to which it links is there."""
    problems = {problem: ProblemPart() for problem in page.problems}
    shown = [(section, _distribute(section.blocks, problems, folder)) for section in page.sections]
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    templates.globals |= {
        "kind": lambda block: type(block).__name__,
        "note": table_formats.full_note,
        "shapes": MARKER_SHAPES,
    }
    explores = any(isinstance(block, Explorer) for _, blocks in shown for block in blocks)
    later = [
        (section.part, section.title, blocks) for section, blocks in shown if blocks and section.part != "overview"
    ]
    html = templates.get_template("report.html").render(
        page=page,
        overview=[block for section, blocks in shown if section.part == "overview" for block in blocks],
        problems=problems,
        problems_open=len(problems) <= MOST_OPEN,
        later=sorted(later, key=lambda part: ORDER.index(part[0])),
        plotly=_plotly() if explores else "",
    )
    return folder.write("index.html", html)


def _distribute(blocks: Iterable[Block], problems: Mapping[str, ProblemPart], folder: ReportFolder) -> list[Any]:
    """Write the blocks' files, hand each problem its part of them, and return what stays in the section."""
    kept: list[Any] = []
    for block in blocks:
        if isinstance(block, Remark):
            if block.headline:
                problems[block.problem].headline = block.text
            else:
                problems[block.problem].remarks.append(block.text)
        elif isinstance(block, Figure):
            panels, key = _save(block, folder)
            for place, panel in enumerate(panels):
                _add_to_gallery(
                    problems[block.problems[place]].galleries if block.problems else kept, block, panel, key
                )
        elif isinstance(block, Table):
            folder.write(f"{block.name}.csv", table_formats.as_csv(block.data))
            folder.write(f"{block.name}.md", table_formats.as_markdown(block))
            folder.write(f"{block.name}.tex", table_formats.as_latex(block))
            for problem, rows in _by_problem(block).items():
                problems[problem].tables.append(replace(block, header=block.header[1:], rows=rows))
            kept += [] if block.by_problem else [block]
        else:
            kept.append(block)
    return kept


def _by_problem(table: Table) -> dict[str, list[Any]]:
    rows = sorted(table.rows, key=lambda row: row[0].main) if table.by_problem else []
    return {name: [row[1:] for row in own] for name, own in itertools.groupby(rows, lambda row: row[0].main)}


def _add_to_gallery(blocks: list[Any], figure: Figure, panel: Panel, key: Mapping[str, Style]) -> None:
    """Add a panel to the gallery before it, if that has the same caption."""
    if not (blocks and isinstance(blocks[-1], Gallery) and blocks[-1].caption == figure.caption):
        blocks.append(Gallery(figure.title, figure.caption, [], {}, []))
    gallery = blocks[-1]
    gallery.panels.append(panel)
    gallery.key, gallery.files = {**gallery.key, **key}, list(dict.fromkeys([*gallery.files, figure.name]))


def _save(figure: Figure, folder: ReportFolder) -> tuple[list[Panel], Mapping[str, Style]]:
    """Draw a figure once for its PNG and the page, and once for its PDF."""
    pdf = io.BytesIO()
    # A user's matplotlibrc must not move the panels. Publishers ask for TrueType, which is type 42.
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams["pdf.fonttype"] = 42
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        drawing = figure.draw()
        drawing.set_dpi(DPI)
        canvas = FigureCanvasAgg(drawing)
        canvas.draw()
        image = Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba(), "raw", "RGBA", 0, 1)
        image = image.convert("RGB")
        drawing.savefig(pdf, format="pdf", dpi=300, metadata={"CreationDate": None})
    folder.write(f"{figure.name}.pdf", pdf.getvalue())
    folder.write(f"{figure.name}.png", _png(image, compress_level=2, dpi=(DPI, DPI)))
    panels = []
    for title, left, top, width, height in drawing.panel_boxes:
        cut = image.crop((left * DPI, top * DPI, (left + width) * DPI, (top + height) * DPI))
        png = base64.b64encode(_png(_in_few_colours(cut))).decode()
        panels.append(Panel(title or figure.title, png, round(width * PAGE_DPI), round(height * PAGE_DPI)))
    return panels, drawing.key


def _in_few_colours(image: Image.Image) -> Image.Image:
    """A third of the size. The background stays pure white, though the palette is made of means."""
    small = image.quantize(256, Image.Quantize.FASTOCTREE)
    palette, white = small.getpalette() or [], 3 * small.tobytes()[0]
    small.putpalette([*palette[:white], 255, 255, 255, *palette[white + 3 :]])
    return small


def _png(image: Image.Image, **options: Any) -> bytes:
    buffer = io.BytesIO()
    image.save(buffer, "png", **options)
    return buffer.getvalue()


def _plotly() -> str:
    """plotly.js from the installed package, whose Python side is slow to import and not needed."""
    found = importlib.util.find_spec("plotly")
    if found is None or found.origin is None:
        raise ModuleNotFoundError("plotly is not installed, and the report's explorer needs it.", name="plotly")
    return (Path(found.origin).parent / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
