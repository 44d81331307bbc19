"""The keywords of a user's constructor as settings, which are checked and swept like ours."""

import dataclasses
import inspect
import math
import types
import typing
from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

from moealab.core.errors import BadInput
from moealab.core.settings import checked, fields_of, plain

#: What a keyword takes when neither an annotation nor its default says.
ANYTHING = bool | int | float | str | tuple[float, ...] | None


class Key(NamedTuple):
    """One setting, apart from the class that has it."""

    hint: Any
    default: Any
    metadata: Mapping[str, Any]


def our_settings(kind: type) -> dict[str, Key]:
    """The settings of one of our classes."""
    return {name: Key(field.type, field.default, field.metadata) for name, field in fields_of(kind).items()}


def constructor_settings(kind: Any, skipped: int) -> dict[str, Key]:
    """Those keywords of a constructor, after the first few arguments, whose defaults a study file can hold."""
    keys, about = {}, {"help": f"a keyword of {kind.__name__}", "least": None, "most": None}
    for name, parameter in list(inspect.signature(kind).parameters.items())[skipped:]:
        default = _frozen(parameter.default)
        if parameter.kind != parameter.POSITIONAL_ONLY and (usual := _hint_of(default)):
            annotated = _understood(parameter.annotation, getattr(kind.__init__, "__globals__", {}))
            key = Key(annotated if default is not None or annotated is None else annotated | None, default, about)
            keys[name] = key if annotated and _takes_default(key) else key._replace(hint=usual)
    return keys


def settings_class(name: str, keys: Mapping[str, Key]) -> type:
    """A class like those of our own settings. It serves to check values, and has no instances."""
    fields = [(k, key.hint, dataclasses.field(default=key.default, metadata=key.metadata)) for k, key in keys.items()]
    return dataclasses.make_dataclass(name, fields, init=False, repr=False, eq=False)


def _frozen(value: Any) -> Any:
    value = value if dataclasses.is_dataclass(value) else plain(value)
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def _hint_of(default: Any) -> Any:
    """What a setting with this default takes, or None if it is no plain value."""
    if default is None or (isinstance(default, tuple) and not default):
        return ANYTHING
    if isinstance(default, tuple):
        items = {_hint_of(item) for item in default}
        items = {float} if items == {int, float} else items
        return types.GenericAlias(tuple, (items.pop(), ...)) if len(items) == 1 and None not in items else None
    is_nan = isinstance(default, float) and math.isnan(default)
    return type(default) if type(default) in (bool, int, float, str) and not is_nan else None


def _understood(hint: Any, names: dict[str, Any]) -> Any:
    """An annotation in the terms of our settings, or None if it has none."""
    if isinstance(hint, str):
        try:
            hint = eval(hint, names)  # as `typing.get_type_hints` does, which one unknown name would stop for all
        except Exception:
            return None
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin is Literal:  # our own choices are all in lower case
        return hint if all(isinstance(choice, str) and choice.islower() for choice in arguments) else None
    parts = [_understood(argument, names) for argument in arguments if argument is not ...]
    if origin in (types.UnionType, typing.Union):
        return typing.Union[*parts] if all(parts) else None
    if origin in (tuple, list, Sequence):
        return types.GenericAlias(tuple, (parts[0], ...)) if len(set(parts)) == 1 and all(parts) else None
    return hint if any(hint is kind for kind in (bool, int, float, str, types.NoneType)) else None


def _takes_default(key: Key) -> bool:
    try:
        checked(settings_class("Trial", {"key": key}), "key", key.default)
    except BadInput:
        return False
    return True
