"""What the user is told of how their files, settings and functions were read."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from .blocks import listed
from .folder import CellRecord

if TYPE_CHECKING:
    from .results import Results

MOST_NAMED = 3


def folder_notes(results: "Results") -> list[str]:
    """All notes on a folder's runs, for its report."""
    return planned_notes(results._manifest.cells)


def planned_notes(cells: Iterable[CellRecord]) -> list[str]:
    """The notes that were known before any run began: each once, after the labels that it is about."""
    subjects: dict[str, dict[str, None]] = {}
    for cell in cells:
        for group, label in ("algorithm", cell.algorithm), ("problem", cell.problem):
            for note in cell.config.get("notes", {}).get(group, ()):
                subjects.setdefault(note, {})[label] = None
    return [f"{listed(list(labels), MOST_NAMED)}: {note}" for note, labels in subjects.items()]
