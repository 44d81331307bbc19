"""Text from a results folder may be someone else's, and must not give orders to the terminal."""

import re
from collections.abc import Iterable

from rich.console import Console, ConsoleOptions, RenderableType
from rich.segment import Segment

#: Control characters but for the tab and the line feed, and the halves of surrogate pairs, which cannot be encoded.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


def printable(text: str) -> str:
    r"""The text with a question mark for each control character.

    >>> printable("zdt1\x1b[2J")
    'zdt1?[2J'
    """
    return _UNPRINTABLE.sub("?", text)


class PrintableConsole(Console):
    """A console whose only control sequences are rich's own, for styles and the progress bar."""

    def render(self, renderable: RenderableType, options: ConsoleOptions | None = None) -> Iterable[Segment]:
        for segment in super().render(renderable, options):
            yield segment if segment.control else segment._replace(text=printable(segment.text))
