"""Calls a problem's functions, and converts what they return to arrays with the objectives in the right order."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from moealab.core.errors import BadInput
from .output_labels import axis_labels, is_shuffled, labelled_parts, match_labels, misplaces_numbered, row_numbers
from .repair import RepairGuide

Function = Callable[..., Any]
#: Numbers, and a mask of the same shape if any of them were True or False.
Values = tuple[np.ndarray, np.ndarray | None]

#: A message shows at most this many of a point's variables.
MOST_SHOWN = 200
_NUMBERS = frozenset([float, int, np.float64, np.float32, np.int64])
_is_boolean = np.frompyfunc(lambda value: isinstance(value, bool | np.bool_), 1, 1)


class OutputReader:
    """Converts the results of one problem's functions to arrays, and remembers how their columns were labelled.

    A `role` is "evaluate", "constraints" or "repair". `front` has the labels of the reference front's columns, if any.
    """

    def __init__(self, names: tuple[str, ...], objectives: int, front: tuple[str, ...] = ()) -> None:
        self.names, self.objectives, self.front = names, objectives, front
        #: The first labels that each role gave, with the objectives in the order in which they are read.
        self.labels: dict[str, tuple[str, ...]] = {}
        #: Whether objectives have come in another order than that of `names`.
        self.reordered = False
        #: The roles whose pandas index holds keys and not row numbers, as after a look-up in a table.
        self.keyed: set[str] = set()

    def rows(self, role: str, given: Any) -> Values:
        """Convert the result of a call for many points."""
        if type(given) is np.ndarray and given.dtype == np.float64:  # the usual case, met at every step of a run
            return given.copy(), None
        if (parts := labelled_parts(given)) is not None:
            for part in parts.values():
                self._check_order(role, part)
            columns = [_flat(_numbers(role, part), 1) for part in parts.values()]
            return self._arranged(role, given, tuple(parts), _join_columns(role, parts, columns))
        if isinstance(given, list | tuple) and not _is_plain(given):
            rows = [self.point(role, np.nan if row is None else row) for row in given]
            if len({values.shape for values, _ in rows}) > 1:
                raise BadInput(f"the problem's {role} did not return a table of numbers: its rows differ in length.")
            return stacked(rows)
        self._check_order(role, given)
        values = _numbers(role, given)
        if values[0].ndim == 2:
            return self._arranged(role, given, axis_labels(given), values)
        name = getattr(given, "name", None)
        labels = (name,) if role == "constraints" and name and type(name) is str else ()
        return self._arranged(role, given, labels, values)

    def point(self, role: str, given: Any) -> Values:
        """Convert the result of a call for one point."""
        if type(given) in (tuple, list) and _NUMBERS.issuperset(map(type, given)):
            return np.array(given, dtype=np.float64), None
        if type(given) is np.ndarray and given.dtype == np.float64:
            return given.copy(), None
        if (parts := labelled_parts(given)) is None:
            if hasattr(type(given), "iloc") and given.shape[:-1] == (1,):  # a DataFrame of one row
                given = given.astype(object).iloc[0]
            return self._arranged(role, given, axis_labels(given), _numbers(role, given))
        values = _join_columns(role, parts, [_flat(_numbers(role, part), 0) for part in parts.values()])
        return self._arranged(role, given, tuple(parts), values)

    def _arranged(self, role: str, given: Any, labels: tuple[str, ...], values: Values) -> Values:
        """Put labelled objectives first, in the order of `names`. The constraints follow in their original order."""
        if not labels:
            return values
        if role == "evaluate" and self.names:
            places = match_labels(self.names, labels, "the problem's evaluate returned")
            if places != tuple(range(len(places))):
                order, self.reordered = [*places, *(i for i in range(len(labels)) if i not in places)], True
                labels = tuple(labels[place] for place in order)
                values = values[0].take(order, -1), None if values[1] is None else values[1].take(order, -1)
        elif role == "evaluate":
            self._check_unnamed(given, labels)
        self.labels.setdefault(role, labels)
        return values

    def _check_unnamed(self, given: Any, labels: tuple[str, ...]) -> None:
        """Without `names` the objectives are taken by position, so refuse labels that put their order in doubt."""
        first, ours = self.labels.get("evaluate", labels), labels[: self.objectives]
        if isinstance(given, Mapping):
            fault = f"a dict with the keys {', '.join(labels)}"
        elif ours != first[: self.objectives] and is_shuffled(labels, first):
            fault = f"the labels {', '.join(first)}, and then {', '.join(labels)}"
        elif is_shuffled(ours, self.front):
            fault = f"the labels {', '.join(ours)}, and its front has {', '.join(self.front)}"
        elif "evaluate" not in self.labels and misplaces_numbered(labels, self.objectives):
            fault = f"the labels {', '.join(labels)}, which are not in the order of their numbers"
        else:
            return
        raise BadInput(f"the problem's evaluate returned {fault}. List the objectives in order, as names=[...].")

    def _check_order(self, role: str, given: Any) -> None:
        """Refuse rows that were sorted or shuffled. They are not put back, as the index may be that of a look-up."""
        if role in self.keyed or (index := row_numbers(given)) is None:
            return
        if not len(index) or np.array_equal(index, counting := index.min() + np.arange(len(index))):
            return
        if not np.array_equal(np.sort(index), counting):
            self.keyed.add(role)
            return
        raise BadInput(
            f"the problem's {role} returned a {type(given).__name__} whose index starts {given.index[:12].tolist()}, "
            "so its rows seem not to be in the order of the points. Put them back, as .sort_index() does for whole "
            "numbers, or end with .reset_index(drop=True) if they are in order."
        )


def stacked(parts: Sequence[Values], axis: int = 0) -> Values:
    """Stack values of one shape along a new first or last axis."""
    values, masks = np.array([part[0] for part in parts]), None
    if any(mask is not None for _, mask in parts):
        masks = np.array([np.zeros(part.shape, bool) if mask is None else mask for part, mask in parts])
    return (values.T.copy(), None if masks is None else masks.T) if axis else (values, masks)


def _join_columns(role: str, parts: Mapping[str, Any], columns: Sequence[Values]) -> Values:
    shapes = {label: values.shape for label, (values, _) in zip(parts, columns, strict=True)}
    if len(set(shapes.values())) != 1 or columns[0][0].ndim > 1:
        raise BadInput(
            f"the problem's {role} did not return a table of numbers: its parts have the shapes {shapes}, and each "
            "must have one number for each point."
        )
    return stacked(columns, -1)


def _flat(values: Values, axes: int) -> Values:
    """Drop a last axis of length 1, if that leaves the expected number of `axes`."""
    if values[0].shape[axes:] != (1,):
        return values
    return values[0][..., 0], None if values[1] is None else values[1][..., 0]


def _is_plain(rows: Sequence[Any]) -> bool:
    """Whether these are numbers, or lists of numbers, with no label or truth value among them."""
    kinds = set(map(type, rows))
    return _NUMBERS.issuperset(map(type, itertools.chain(*rows)) if kinds <= {list, tuple} else kinds)


def _numbers(role: str, given: Any) -> Values:
    if given is None:
        raise BadInput(f"the problem's {role} returned None. Does it lack a return statement?")
    try:
        array = np.where(given.mask, np.nan, given) if np.ma.isMaskedArray(given) else np.asarray(given)
        if array.dtype.kind == "c":
            raise TypeError("some are complex")
        values = np.array(array, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise BadInput(f"the problem's {role} did not return a table of numbers: {error}") from None
    if array.dtype == bool:
        return values, np.ones(values.shape, bool)
    if array.dtype == object or isinstance(given, list | tuple):
        mask = np.array(_is_boolean(np.asarray(given, dtype=object)), dtype=bool)
        return values, mask if mask.any() else None
    return values, None


def format_point(x: np.ndarray) -> str:
    """A point as one line of text, with enough digits to reproduce it."""
    more = f" and {len(x) - MOST_SHOWN:,} more" if len(x) > MOST_SHOWN else ""
    return f"{x[:MOST_SHOWN].tolist()}{more}"


def call_vectorised(
    role: str, function: Function, X: np.ndarray, guide: RepairGuide | None, reader: OutputReader
) -> Values:
    """Call a function once for all rows. If it raises, add a note that says which point caused that."""
    try:
        values = _call(function, X, guide, slice(None)) if guide else function(X.copy())
    except (Exception, SystemExit) as error:
        if not isinstance(error, BadInput):
            error.add_note(_locate_failure(role, function, X, guide))
        raise
    return reader.rows(role, values)


def call_elementwise(
    role: str, function: Function, X: np.ndarray, guide: RepairGuide | None, reader: OutputReader
) -> Values:
    """Call a function once for each row, and stack the results."""
    results: list[Values] = []
    for row, x in enumerate(X):
        try:
            values = _call(function, X, guide, row)
        except (Exception, SystemExit) as error:
            error.add_note(f"{role} raised it for x = {format_point(x)}")
            raise
        results.append(reader.point(role, values))
        if results[-1][0].shape != results[0][0].shape:
            raise BadInput(
                f"the problem's {role} returned the shape {results[0][0].shape} for x = {format_point(X[0])}, but "
                f"{results[-1][0].shape} for x = {format_point(x)}. To report a failure, return NaN in the usual shape."
            )
    return stacked(results)


def _call(function: Function, X: np.ndarray, guide: RepairGuide | None, rows: int | slice) -> Any:
    # A copy, so that a function that writes to its argument harms nothing.
    points = X[rows].copy()
    return function(points, RepairGuide(*(part[rows] for part in guide))) if guide else function(points)


def _locate_failure(role: str, function: Function, X: np.ndarray, guide: RepairGuide | None) -> str:
    """A note that names the row that raises, found by bisection. That costs at most twice the call that failed."""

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
            return f"{role} raised it for {together}; the first is x = {format_point(X[start])}"
    note = f"{role} raised it for x = {format_point(X[start])}"
    if len(X) > 1 and not raises(start):
        note += ", as a row of a table. If it takes one point a call, pass vectorised=False"
    return note
