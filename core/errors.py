"""The errors that stand for a mistake in what the user asked for or wrote."""

import difflib
from collections.abc import Iterable
from pathlib import PurePath


class BadInput(ValueError):
    """Something the user gave cannot be used. The command line prints the message alone and exits with status 2."""


def unknown(what: str, name: str, allowed: Iterable[str]) -> BadInput:
    """The error for a name that is not among the allowed ones, with the nearest as a suggestion."""
    names = sorted(set(allowed))
    lowered = {known.lower(): known for known in names}
    nearest = difflib.get_close_matches(name.lower(), lowered, n=1, cutoff=0.6)
    hint = f" Did you mean '{lowered[nearest[0]]}'?" if nearest else ""
    return BadInput(f"unknown {what} '{name}'.{hint} Allowed: {', '.join(names) or 'none'}.")


class KernelError(Exception):
    """A user's kernel cannot be compiled. The message starts with the place in the user's file."""

    def __str__(self) -> str:
        file, line, cause = self.args
        return f"line {line} of {PurePath(file).name}: {cause}"
