"""The content hashes that identify settings and runs."""

import hashlib
import json
from typing import Any


def digest(data: Any) -> str:
    """A hash of JSON-compatible data, as 16 hexadecimal digits."""
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:16]


def run_id(cell_key: str, seed: int) -> str:
    """The id of a run, from its seed and the key of its cell (one algorithm on one problem)."""
    return hashlib.sha256(f"{cell_key} {seed}".encode()).hexdigest()[:16]
