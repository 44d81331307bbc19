"""Reads the JSON files of a results folder, which may have come from someone else, and checks their types."""

import dataclasses
import functools
import json
import types
import typing
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from moealab.core.confined_files import read_file

#: What reading a malformed file can raise. Deep nesting gives a `RecursionError`.
MALFORMED = (OSError, ValueError, RecursionError)
_NOUNS = {
    str: "text",
    int: "a whole number",
    float: "a number",
    bool: "true or false",
    list: "a list",
    dict: "a mapping",
}
_hints = functools.cache(typing.get_type_hints)


def read_json(path: Path) -> Any:
    return json.loads(read_file(path, follow=True).decode())


def reason(error: Exception) -> str:
    return getattr(error, "strerror", None) or str(error)


def typed(value: Any, hint: Any, where: str = "") -> Any:
    """Convert JSON data to the type `hint`, or raise a `ValueError` that names the place at fault.

    A hint may also be a dictionary of hints, for a mapping that has at least those keys.

    >>> typed({"seeds": [1, "2"]}, {"seeds": list[int]})
    Traceback (most recent call last):
    ValueError: seeds[1] must be a whole number
    """
    if isinstance(hint, Mapping):
        given = typed(value, dict, where)
        return given | {key: typed(given.get(key), part, _within(where, key)) for key, part in hint.items()}
    if hint is Any:
        return value
    if hint in _NOUNS:
        if type(value) is not hint and (type(value), hint) != (int, float):
            raise ValueError(f"{where or 'its content'} must be {_NOUNS[hint]}")
        if type(value) is int and abs(value) >= 2 ** (63 if hint is int else 1023):
            raise ValueError(f"{where} is too large")
        return value
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin is types.UnionType:  # with None
        return None if value is None else typed(value, arguments[0], where)
    if origin is list:
        return [typed(item, arguments[0], f"{where}[{place}]") for place, item in enumerate(typed(value, list, where))]
    if origin is dict:
        return {key: typed(item, arguments[1], _within(where, key)) for key, item in typed(value, dict, where).items()}
    return _instance(typed(value, dict, where), hint, where)


def _instance(given: dict[str, Any], kind: Any, where: str) -> Any:
    hints = _hints(kind)
    for key in given.keys() - hints.keys():
        raise ValueError(f"{_within(where, key)} is an unknown key")
    for field in dataclasses.fields(kind):
        if field.name not in given and field.default is field.default_factory is dataclasses.MISSING:
            raise ValueError(f"{_within(where, field.name)} is missing")
    return kind(**{key: typed(value, hints[key], _within(where, key)) for key, value in given.items()})


def _within(where: str, key: str) -> str:
    key = key if key.isidentifier() else ascii(key[:50])
    return f"{where}.{key}" if where else key
