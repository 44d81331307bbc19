"""Fetches Zitzler and Thiele's knapsack instances, which have no licence that would let moealab ship them."""

import hashlib
import os
import urllib.request
from collections.abc import Iterator
from http.client import HTTPException
from pathlib import Path

from moealab.core.errors import BadInput
from moealab.problems.knapsack.instance import ORIGINALS

MIRROR = "https://raw.githubusercontent.com/luishpmendes/mokp/eabbcffafc4a9f9faba3accd1d835da0b6d3d2f9/instances"
TIMEOUT_SECONDS = 30
#: The largest original has 117 kB.
MOST_BYTES = 1_000_000


class DownloadFailed(RuntimeError):
    """A file could not be fetched, or its SHA-256 digest is not that of the original."""


def download(folder: Path, mirror: str | None = None) -> Iterator[str]:
    """Fetch the instances that `folder` lacks, check their digests, and yield a line of text about each."""
    mirror = mirror or MIRROR
    if not mirror.lower().startswith(("http://", "https://")):
        raise BadInput(f"--mirror {mirror}: must be an address that starts with https:// or http://.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        present = [name for name in ORIGINALS if os.path.lexists(folder / name)]
        for name in present:
            with (folder / name).open("rb") as file:
                if hashlib.file_digest(file, "sha256").hexdigest() != ORIGINALS[name]:
                    raise BadInput(f"{folder / name} is not the original file. Move it away, or choose another folder.")
        for name in ORIGINALS:
            if name not in present:
                scratch = folder / f".{name}.{os.getpid()}"
                scratch.write_bytes(_fetch(f"{mirror.rstrip('/')}/{name}", ORIGINALS[name]))
                scratch.replace(folder / name)
            yield f"{name}: {'already there' if name in present else 'fetched'}, and has the original's digest."
    except OSError as error:
        raise BadInput(f"cannot keep the instances in {folder}: {error.strerror}.") from None


def _fetch(address: str, digest: str) -> bytes:
    try:
        with urllib.request.urlopen(address, timeout=TIMEOUT_SECONDS) as response:
            content: bytes = response.read(MOST_BYTES)
    except (OSError, HTTPException, ValueError) as error:
        raise DownloadFailed(f"cannot fetch {address}: {error}. --mirror names another source.") from None
    if hashlib.sha256(content).hexdigest() != digest:
        raise DownloadFailed(f"{address} does not have the original's SHA-256 digest, and was not kept.")
    return content
