"""Tells one installation of moealab from another.

This file's text is run on machines that have another moealab or none, so it imports only the standard library.
"""

import functools
import hashlib
import socket
from importlib import metadata, util
from pathlib import Path

PACKAGES = ("algorithms", "analysis", "cluster", "conf", "core", "problems", "report", "runner", "store")


def installed_files() -> dict[str, Path]:
    """The files of moealab, by their names in a wheel."""
    files = {}
    for package in PACKAGES:
        spec = util.find_spec(f"moealab.{package}")
        for folder in map(Path, spec.submodule_search_locations or () if spec else ()):
            for path in folder.rglob("[!.]*"):
                if "__pycache__" not in path.parts and path.is_file():
                    files[f"moealab/{package}/{path.relative_to(folder).as_posix()}"] = path
    return dict(sorted(files.items()))


@functools.cache
def release() -> str:
    """The version with a digest of the source: two checkouts can bear one number and give different results."""
    digest = hashlib.sha256()
    for name, path in installed_files().items():
        if path.suffix in (".py", ".yaml"):
            digest.update(name.encode() + b"\0" + path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{metadata.version('moealab')} (source {digest.hexdigest()[:8]})"


def refusal(wanted: str) -> str | None:
    """Why this machine may not work for one whose `release()` is `wanted`, or None if it may."""
    try:
        found = f"moealab {release()}"
    except ImportError:
        found = "no moealab"
    if found == f"moealab {wanted}":
        return None
    return (
        f"the node {socket.gethostname()} has {found}, and the study comes from moealab {wanted}. Results could "
        "differ, so install the same moealab on every node, and run the study again."
    )
