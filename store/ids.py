"""The digests that stand for settings and runs."""

import hashlib
import json
from typing import Any


def digest(data: Any) -> str:
    """16 hexadecimal digits that stand for some plain data."""
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:16]


def run_id(cell_key: str, seed: int) -> str:
    """The id of the run of a cell with a seed."""
    return hashlib.sha256(f"{cell_key} {seed}".encode()).hexdigest()[:16]
