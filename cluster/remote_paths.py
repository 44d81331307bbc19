"""A submitted study's files keep their absolute paths, below a folder of one name, wherever they are unpacked.

So the path that a file had on the user's machine can be read off its copy, and neither a run's id nor a stored study
depends on where the job ran.
"""

import posixpath
import re
from pathlib import Path, PurePosixPath

REMOTE_ROOT = "moealab-mirror"


def remote_path(path: Path) -> PurePosixPath:
    """Where the copy of a file goes, relative to the job's folder.

    >>> str(mirrored(Path("/home/ada/beam.py")))
    'moealab-mirror/home/ada/beam.py'
    """
    return PurePosixPath(REMOTE_ROOT, *path.parts[1:])


def original_path(text: str) -> str:
    """The original path, if the text is the absolute path of a copy, and else the text.

    >>> unmirrored("/study/moealab-mirror/home/ada/beam.py:beam"), unmirrored("/home/ada")
    ('/home/ada/beam.py:beam', '/home/ada')
    """
    found = re.fullmatch(rf"/(?:.*/)?{REMOTE_ROOT}(/.*)?", text, re.DOTALL)
    return posixpath.normpath(found[1] or "/") if found else text
