"""Calls a user's function on rows of points, and says what went wrong and for which point."""

from collections.abc import Callable
from typing import Any

import numpy as np

from moealab.core.errors import BadInput
from .outputs import Reader, Values, stacked
from .repair import RepairGuide

#: A message shows at most this many of a point's variables.
MOST_SHOWN = 200


def shown(x: np.ndarray) -> str:
    """A point on one line, with all the digits that it takes to repeat it."""
    more = f" and {len(x) - MOST_SHOWN:,} more" if len(x) > MOST_SHOWN else ""
    return f"{x[:MOST_SHOWN].tolist()}{more}"


def at_once(
    role: str, function: Callable[..., Any], X: np.ndarray, guide: RepairGuide | None, reader: Reader
) -> Values:
    """The result of one call for all rows."""
    try:
        values = _call(function, X, guide, slice(None)) if guide else function(X.copy())
    except (Exception, SystemExit) as error:
        if not isinstance(error, BadInput):
            error.add_note(_culprit(role, function, X, guide))
        raise
    return reader.rows(role, values)


def one_by_one(
    role: str, function: Callable[..., Any], X: np.ndarray, guide: RepairGuide | None, reader: Reader
) -> Values:
    """The results of a call for each row, stacked."""
    results: list[Values] = []
    for row, x in enumerate(X):
        try:
            values = _call(function, X, guide, row)
        except (Exception, SystemExit) as error:
            error.add_note(f"{role} raised it for x = {shown(x)}")
            raise
        results.append(reader.point(role, values))
        if results[-1][0].shape != results[0][0].shape:
            raise BadInput(
                f"the problem's {role} returned the shape {results[0][0].shape} for x = {shown(X[0])}, but "
                f"{results[-1][0].shape} for x = {shown(x)}. To report a failure, return NaN in the usual shape."
            )
    return stacked(results)


def _call(function: Callable[..., Any], X: np.ndarray, guide: RepairGuide | None, rows: int | slice) -> Any:
    # A copy, so that a function that writes to its argument harms nothing.
    points = X[rows].copy()
    return function(points, RepairGuide(*(part[rows] for part in guide))) if guide else function(points)


def _culprit(role: str, function: Callable[..., Any], X: np.ndarray, guide: RepairGuide | None) -> str:
    """Halve the rows until the one that raises is left. That costs at most twice the call that failed."""

    def raises(rows: int | slice) -> bool:
        try:
            _call(function, X, guide, rows)
        except (Exception, SystemExit):
            return True
        return False

    start, end = 0, len(X)
    while end - start > 1:
        middle = (start + end) // 2
        if raises(slice(start, middle)):
            end = middle
        elif raises(slice(middle, end)):
            start = middle
        else:
            together = f"{end - start} points together, but for neither half of them"
            return f"{role} raised it for {together}; the first is x = {shown(X[start])}"
    note = f"{role} raised it for x = {shown(X[start])}"
    if len(X) > 1 and not raises(start):
        note += ", as a row of a table. If it takes one point a call, pass vectorised=False"
    return note
