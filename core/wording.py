"""Formats numbers, counts and lists of names for use in sentences."""

import math
from collections.abc import Sequence

#: A list in a sentence shows this many names, and then says how many more there are.
MOST_NAMED = 6
#: The same limit for a sentence that is already long.
FEW_NAMED = 3


def number(value: float, digits: int = 4) -> str:
    """A number rounded to `digits` significant digits, in plain notation where that is short. NaN gives a dash."""
    if math.isnan(value):
        return "–"
    if value == 0 or math.isinf(value):
        return f"{value + 0:g}"
    exponent = int(f"{value:.{digits - 1}e}".split("e")[1])
    return f"{value:.{max(digits - 1 - exponent, 0)}f}" if -5 < exponent < 7 else f"{value:.{digits - 1}e}"


def p_value(p: float) -> str:
    """A p-value with two significant digits. NaN gives a dash."""
    return "–" if math.isnan(p) else f"{p:.2g}"


def counted(count: int, noun: str) -> str:
    """A count with its noun, as in '1 run' or '1,200 runs'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], most: int = MOST_NAMED, joint: str = "and") -> str:
    """Names joined as in 'a', 'a and b' or 'a, b and 7 more'.

    >>> listed("abc"), listed("abcde", 2)
    ('a, b and c', 'a, b and 3 more')
    """
    shown = list(names) if len(names) <= most + 1 else [*names[:most], f"{len(names) - most:,} more"]
    return f" {joint} ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def span(low: float, high: float, form: str = ",") -> str:
    """A range as in '18 to 20', or '20' alone if both ends are the same."""
    return " to ".join(dict.fromkeys(format(value, form) for value in (low, high)))


def column_ranges(columns: Sequence[int]) -> str:
    """Column indices as a user types them: counted from 1, with consecutive ones as a range.

    >>> column_ranges([0, 1, 2, 5]), column_ranges([1, 0])
    ('1-3,6', '2,1')
    """
    spans: list[list[int]] = []
    for number in (column + 1 for column in columns):
        if spans and spans[-1][-1] == number - 1:
            spans[-1][1:] = [number]
        else:
            spans.append([number])
    return ",".join("-".join(map(str, span)) for span in spans)
