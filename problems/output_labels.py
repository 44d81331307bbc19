"""Reads the labels of DataFrames, Series, dicts and the like, without importing their libraries, and matches them."""

import dataclasses
import functools
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from moealab.core.errors import BadInput
from moealab.core.tables.headers import compact_name, match_columns, units_differ

#: How objectives are numbered, and how libraries number columns that were given no labels.
_NUMBERED = re.compile(r"(|[fjoyv]|obj(?:ective)?|col(?:umn)?|field|out(?:put)?)(\d+)")
_ROW_NAME = re.compile(r"(\D*)(\d{1,15})")


def labelled_parts(given: Any) -> dict[str, Any] | None:
    """The parts of a dict, named tuple, dataclass, record array or Arrow or polars table, by label. Otherwise None."""
    if isinstance(given, Mapping):
        pairs = list(given.items())
    elif isinstance(given, tuple) and hasattr(given, "_fields"):
        pairs = list(zip(given._fields, given, strict=True))
    elif isinstance(given, np.ndarray | np.void) and given.dtype.names:
        pairs = [(name, given[name]) for name in given.dtype.names]
    elif dataclasses.is_dataclass(given):
        pairs = [(field.name, getattr(given, field.name)) for field in dataclasses.fields(given)]
    elif hasattr(type(given), "column_names"):  # pyarrow
        pairs = list(zip(given.column_names, given.columns, strict=True))
    elif hasattr(type(given), "get_columns"):  # polars
        pairs = list(zip(given.columns, given.get_columns(), strict=True))
    else:
        return None
    parts: dict[str, Any] = {}
    for label, part in pairs:
        parts[f"{label} #{len(parts)}" if str(label) in parts else str(label)] = part
    return parts


def axis_labels(given: Any) -> tuple[str, ...]:
    """The labels along the last axis of an object of pandas or xarray. Whole numbers are no labels."""
    labels: Any = ()
    if hasattr(type(given), "iloc"):
        labels = given.axes[-1].tolist()
    elif hasattr(type(given), "coords") and given.ndim and given.dims[-1] in given.coords:
        labels = given.coords[given.dims[-1]].to_numpy().tolist()
    return tuple(map(str, labels)) if any(isinstance(label, str | tuple) for label in labels) else ()


def row_numbers(given: Any) -> np.ndarray | None:
    """The index of an object of pandas, if it holds whole numbers, or one word with a number as in d0, d1, ..."""
    if not hasattr(type(given), "iloc"):
        return None
    if (index := given.index.to_numpy()).dtype.kind in "iu":
        return np.asarray(index)
    found = [match.groups() for label in index if isinstance(label, str) and (match := _ROW_NAME.fullmatch(label))]
    is_numbered = len(found) == len(index) and len({word for word, _ in found}) == 1
    return np.array([int(number) for _, number in found]) if is_numbered else None


@functools.lru_cache(maxsize=256)
def match_labels(names: tuple[str, ...], labels: tuple[str, ...], what: str) -> tuple[int, ...]:
    """The position of each name among the labels. Case, punctuation and units are ignored if there is no exact match.

    Numbered labels such as f1 and f2 stand for the names in order. `what` starts an error message.

    >>> match_labels(("mass", "loss"), ("Loss", "stress", "mass (kg)"), ""), match_labels(("a", "b"), ("f1", "f2"), "")
    ((2, 0), (0, 1))
    """
    places = tuple(place for place in match_columns(labels, names) if place is not None)
    if len(places) == len(names):
        for name, place in zip(names, places, strict=True):
            if units_differ(labels[place], name):
                raise BadInput(f"{what} {labels[place]}, and names has {name}. Give both in one unit.")
        return places
    if _are_numbered(labels[: len(names)]) and not set(map(compact_name, names)) & set(map(compact_name, labels)):
        return tuple(range(min(len(names), len(labels))))
    raise BadInput(
        f"{what} the labels {', '.join(labels)}, which do not match names={list(names)}. Label each objective once "
        "with its name, or give plain numbers in the order of names."
    )


def is_shuffled(labels: Sequence[str], others: Sequence[str]) -> bool:
    """Whether these are the same labels in another order."""
    return tuple(labels) != tuple(others) and sorted(labels) == sorted(others)


def misplaces_numbered(labels: Sequence[str], objectives: int) -> bool:
    """Whether labels such as f1 and f2 number the objectives, and do not stand first and in their order.

    >>> [misplaces_numbered(labels.split(), 2) for labels in ("f2 f1", "g1 f1 f2", "f1 f2 g1", "f3 f1")]
    [True, True, False, False]
    """
    numbered = sorted((text for text in labels if _NUMBERED.fullmatch(compact_name(text))), key=lambda t: (len(t), t))
    return len(numbered) == objectives and _are_numbered(numbered) and numbered != list(labels[:objectives])


def _are_numbered(labels: Sequence[str]) -> bool:
    """Whether these are one word with the numbers from 0 or 1 on."""
    found = [match.groups() for label in labels if (match := _NUMBERED.fullmatch(compact_name(label)))]
    numbers = [int(number) for _, number in found]
    return len({word for word, _ in found}) == 1 and any(numbers == [*range(i, len(labels) + i)] for i in (0, 1))
