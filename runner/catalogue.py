"""The shipped studies, algorithms, problems and executors: one YAML file each, in the Hydra groups of `conf`."""

import functools
import importlib
import inspect
import re
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from .. import conf
from ..problems.errors import unknown


class Preset(NamedTuple):
    """A class of settings, and the values that a name gives some of them."""

    kind: Any
    settings: dict[str, Any]
    summary: str


@functools.cache
def names(group: str) -> list[str]:
    """The names in a group, with numbers in numerical order."""
    stems = (path.stem for path in (Path(conf.__file__).parent / group).glob("*.yaml"))
    return sorted(stems, key=lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(9), name))


def require(group: str, name: Any) -> str:
    """The name, if the group has it."""
    if name not in names(group):
        raise unknown(group, str(name), names(group))
    return str(name)


@functools.cache
def content(group: str, name: str) -> dict[str, Any]:
    """What a name's file holds."""
    path = Path(conf.__file__).parent / group / f"{require(group, name)}.yaml"
    return dict(yaml.safe_load(path.read_text(encoding="utf-8")))


@functools.cache
def preset(group: str, name: str) -> Preset:
    """An algorithm, problem or executor."""
    settings = dict(content(group, name))
    module, _, attribute = settings.pop("_target_").rpartition(".")
    kind = getattr(importlib.import_module(module), attribute)
    summary = settings.pop("summary", None) or (inspect.getdoc(kind) or "").partition("\n")[0]
    return Preset(kind, settings, summary)
