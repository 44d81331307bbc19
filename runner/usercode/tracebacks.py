"""Finds the line of a user's own code at which an error arose, and quotes it.

A worker may not have the user's files, and they may have been edited since. So the driver supplies the text.
"""

import linecache
import re
import traceback
from importlib.util import decode_source
from pathlib import Path
from types import FrameType
from typing import NamedTuple

from .fingerprint import is_library

#: The lines of each user's file, as they were when this process last loaded it.
_LOADED: dict[str, list[str]] = {}
#: A frame as Python or faulthandler prints it, with the lines that quote its source.
_FRAME = re.compile(r'^(  File "(.+)", line (\d+),? in .*\n)((?:    .*\n)*)', re.MULTILINE)


class SourceLine(NamedTuple):
    file: str
    number: int

    def __str__(self) -> str:
        return f"line {self.number} of {Path(self.file).name}"

    @property
    def text(self) -> str:
        """The line without its indentation, or nothing if this process cannot read it."""
        if self.file in _LOADED:
            return "".join(_LOADED[self.file][self.number - 1 : self.number]).strip()
        linecache.checkcache(self.file)
        return linecache.getline(self.file, self.number).strip()


def remember_source(path: Path, source: bytes) -> None:
    """Keep the text of a file that has been loaded, to quote from it."""
    _LOADED[str(path)] = decode_source(source).split("\n")


def forget_source(path: Path) -> None:
    _LOADED.pop(str(path), None)


def users_line(error: BaseException) -> SourceLine | None:
    """The innermost line of a user's own code that the error, or else its cause, passed through."""
    for one in filter(None, (error, error.__cause__)):
        for frame, number in reversed(list(traceback.walk_tb(one.__traceback__))):
            if _is_users(frame):
                return SourceLine(frame.f_code.co_filename, number)
    return None


def users_line_in(stack: str) -> SourceLine | None:
    """The first line of a loaded file in a stack that faulthandler has printed, which starts with the innermost."""
    return next((SourceLine(file, int(n)) for _, file, n, _ in _FRAME.findall(stack) if file in _LOADED), None)


def with_source_lines(stack: str) -> str:
    """A worker's traceback with the text of each line that the worker could not read, or read after an edit."""

    def quoted(frame: re.Match[str]) -> str:
        heading, file, number, given = frame.groups()
        text = SourceLine(file, int(number)).text if file in _LOADED or not given else ""
        return frame[0] if not text or given.partition("\n")[0].strip() == text else f"{heading}    {text}\n"

    return _FRAME.sub(quoted, stack)


def _is_users(frame: FrameType) -> bool:
    file = frame.f_code.co_filename
    if file == "<string>" or file.startswith("<frozen "):  # made by Python, as the constructor of a dataclass is
        return False
    if "__name__" in frame.f_globals:
        return not is_library(frame.f_globals["__name__"])
    # numba gives an error of compiled code a frame with no module, so the module is sought by the end of the path.
    parts = Path(file).with_suffix("").parts
    tails = [".".join(parts[start:]) for start in range(len(parts) - 1)]
    return not any(is_library(name) for tail in tails for name in (tail, f"moealab.{tail}"))
