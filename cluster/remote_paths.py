"""Maps between the paths of a submitted study's files on the user's machine and those of their copies on a cluster.

A copy keeps its whole absolute path below a folder named `REMOTE_ROOT`. So the original path can be read off the copy,
and neither a run's id nor a stored study depends on where the job ran.
"""

import posixpath
import re
from pathlib import Path, PurePosixPath

REMOTE_ROOT = "moealab-mirror"


def remote_path(path: Path) -> PurePosixPath:
    """Where the copy of a file goes, relative to the job's folder.

    >>> str(remote_path(Path("/home/ada/beam.py")))
    'moealab-mirror/home/ada/beam.py'
    """
    return PurePosixPath(REMOTE_ROOT, *path.parts[1:])


def original_path(text: str) -> str:
    """The original path, if the text is the absolute path of a copy, and else the text.

    >>> original_path("/study/moealab-mirror/home/ada/beam.py:beam"), original_path("/home/ada")
    ('/home/ada/beam.py:beam', '/home/ada')
    """
    found = re.fullmatch(rf"/(?:.*/)?{REMOTE_ROOT}(/.*)?", text, re.DOTALL)
    return posixpath.normpath(found[1] or "/") if found else text
