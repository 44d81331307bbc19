"""The records of failed runs: one JSON file for each in a results folder's `failures/`."""

from pathlib import Path
from typing import Any, NamedTuple

from moealab.core.errors import BadInput
from .json_files import MALFORMED, read_json, reason, typed
from .manifest import FAILURES


class Failure(NamedTuple):
    run_id: str
    algorithm: str
    problem: str
    seed: int
    error: str
    traceback: str


def read_failures(folder: Path) -> list[dict[str, Any]]:
    """The record of each failed run, with at least the fields of `Failure`."""
    records = []
    for path in sorted((folder / FAILURES).glob("[!.]*.json")):
        try:
            record = typed(read_json(path), Failure.__annotations__)
        except FileNotFoundError:  # a driver has just stored the run
            continue
        except MALFORMED as error:
            raise BadInput(
                f"{path} cannot be read as the record of a failed run: {reason(error)}. Move it out of the folder."
            ) from None
        # An error's text may quote a file name that is not valid Unicode, which no table can hold.
        texts = {key: record[key].encode(errors="replace").decode() for key in Failure._fields if key != "seed"}
        records.append(record | texts)
    return records
