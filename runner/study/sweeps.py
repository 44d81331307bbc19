"""Hydra's sweep functions, made to work on a range's values.

Hydra sorts and casts a range by changing its ends and its step, which gives other values, and steps in binary, so that
`range(0,0.9,0.3)` has a fourth value just below 0.9.
"""

import bisect
import itertools
import math
import random
from contextlib import suppress
from fractions import Fraction
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser, create_functions
from hydra.core.override_parser.types import ChoiceSweep
from hydra.errors import HydraException


class BadLength(Exception):
    """A sweep has no values, or too many."""


def read_value(text: str, most: int) -> Any:
    """The value of an override. Every sweep of up to `most` listed values is a `ChoiceSweep` of them, in order."""
    functions, lengths = create_functions(), list[float]()
    theirs = dict(functions.functions)

    def counted(start: float, stop: float | None = None, step: float = 1) -> ChoiceSweep:
        numbers = (0, start, step) if stop is None else (start, stop, step)
        first, end, stride = (Fraction(repr(number)) for number in numbers)
        lengths.append(max(math.ceil((end - first) / stride), 0) if stride else math.inf)
        if sum(lengths) > most:  # the values are not made, and the length is refused below
            return ChoiceSweep(list=[0])
        if all(isinstance(number, int) for number in numbers):
            return ChoiceSweep(list=list(range(*map(int, numbers))))
        return ChoiceSweep(list=[float(first + n * stride) for n in range(int(lengths[-1]))])

    def shuffled(*args: Any, **named: Any) -> Any:
        value = theirs["shuffle"](*args, **named)
        return ChoiceSweep(list=random.sample(value.list, len(value.list))) if isinstance(value, ChoiceSweep) else value

    functions.functions |= {"range": counted, "shuffle": shuffled, "choice": lambda *args: _joined(args)}
    value = OverridesParser(functions).parse_override(f"key={text}").value()
    if 0 in lengths or sum(lengths) > most:
        raise BadLength
    if not isinstance(value, ChoiceSweep):
        return value
    if not 1 <= len((sweep := _joined(value.list)).list) <= most:
        raise BadLength
    if lengths and all(isinstance(item, float) for item in sweep.list):
        sweep.list = _with_hydras_bits(sweep.list, text)
    return sweep


def _joined(items: Any) -> ChoiceSweep:
    """A sweep among the choices stands for its values."""
    return ChoiceSweep(list=[one for item in items for one in (item.list if isinstance(item, ChoiceSweep) else [item])])


def _with_hydras_bits(values: list[Any], text: str) -> list[Any]:
    """Where Hydra's own value differs by rounding alone, that one: it is in the ids of stored runs."""
    theirs: list[Any] = []
    with suppress(HydraException, ValueError, ArithmeticError):
        sweep = OverridesParser.create().parse_override(f"key={text}").sweep_iterator()
        theirs = sorted(item for item in itertools.islice(sweep, len(values) + 1) if isinstance(item, float))

    def nearest(value: float) -> float:
        place = bisect.bisect(theirs, value)
        near = min(theirs[max(place - 1, 0) : place + 1], key=lambda other: abs(other - value), default=value)
        return float(near) if math.isclose(near, value, rel_tol=1e-12) else value

    return list(map(nearest, values))
