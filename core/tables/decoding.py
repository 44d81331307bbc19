"""Reads a text file in any Unicode encoding, compressed or not, and refuses files that are not text."""

import codecs
import gzip
import lzma
import re
import zlib
from pathlib import Path

from moealab.core.errors import BadInput

#: UTF-32's little-endian byte order mark starts with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "a workbook",
    b"MATLAB 5": "a MAT file",
    b"MATLAB 7": "a MAT file",
    b"\x93NUMPY": "in numpy's binary format",
    b"PAR1": "a Parquet file",
}
#: Replaces each byte that is invalid in the file's encoding. No code page is guessed.
UNREADABLE = "\ufffd"


def read_text(path: Path, most_bytes: int) -> str:
    """The text of a UTF-8, UTF-16 or UTF-32 file, which may be compressed by gzip or xz, with Unix line endings."""
    content = _content(path, most_bytes)
    for start, kind in _NOT_TEXT.items():
        if content.startswith(start):
            raise BadInput(f"{path} is {kind}. Save it as text.")
    text = content.decode(_encoding(content), errors="replace")
    if "\0" in text:
        raise BadInput(f"{path} is not text, or mixes encodings. Save it as UTF-8.")
    # Files joined end to end have a mark at each join. A Windows file written in text mode twice ends lines \r\r\n.
    return re.sub(r"\r\r?\n|\r", "\n", text.replace("\ufeff", "").rstrip("\x1a"))


def _content(path: Path, most_bytes: int) -> bytes:
    opener = {".gz": gzip.open, ".xz": lzma.open}.get(path.suffix.lower(), open)
    try:
        with opener(path, "rb") as file:  # type: ignore[operator]
            content: bytes = file.read(most_bytes + 1)
    except (OSError, EOFError, ValueError, lzma.LZMAError, zlib.error) as error:
        raise BadInput(f"{path}: cannot read the file: {getattr(error, 'strerror', None) or error}.") from None
    if len(content) > most_bytes:
        raise BadInput(f"{path} is over the limit of {most_bytes:,} bytes.")
    return content


def _encoding(content: bytes) -> str:
    for mark, name in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return name
    # Without a mark, UTF-16 shows by the zero that is one half of each ASCII character.
    first, second = content[0:1000:2], content[1:1000:2]
    if 2 * second.count(0) > len(second) and 0 not in first:
        return "utf-16-le"
    return "utf-16-be" if 2 * first.count(0) > len(first) and 0 not in second else "utf-8"
