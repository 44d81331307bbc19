"""Numbers, counts and lists of names as they appear in sentences."""

import math
from collections.abc import Sequence

#: A sentence names this many things, and counts the rest.
MOST_NAMED = 6
#: Likewise for a sentence that has much else to say.
FEW_NAMED = 3


def number(value: float, digits: int = 4) -> str:
    """A number to so many significant digits, in plain notation where that stays short. A dash for none."""
    if math.isnan(value):
        return "–"
    if value == 0 or math.isinf(value):
        return f"{value + 0:g}"
    exponent = int(f"{value:.{digits - 1}e}".split("e")[1])
    return f"{value:.{max(digits - 1 - exponent, 0)}f}" if -5 < exponent < 7 else f"{value:.{digits - 1}e}"


def p_value(p: float) -> str:
    """A p-value."""
    return "–" if math.isnan(p) else f"{p:.2g}"


def counted(count: int, noun: str) -> str:
    """'1 run', '1,200 runs'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], most: int = MOST_NAMED, joint: str = "and") -> str:
    """'a', 'a and b', 'a, b and 7 more'.

    >>> listed("abc"), listed("abcde", 2)
    ('a, b and c', 'a, b and 3 more')
    """
    shown = list(names) if len(names) <= most + 1 else [*names[:most], f"{len(names) - most:,} more"]
    return f" {joint} ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def span(low: float, high: float, form: str = ",") -> str:
    """'20', or '18 to 20'."""
    return " to ".join(dict.fromkeys(format(value, form) for value in (low, high)))
