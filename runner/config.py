"""Composes a study's configuration, as plain data, from Hydra's groups or from a user's file."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import yaml
from hydra import compose, initialize_config_module
from hydra.core.global_hydra import GlobalHydra
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from ..problems import BadInput
from . import catalogue

MOST_STUDY_BYTES = 10_000_000


def is_file(study: str) -> bool:
    """Whether `study=` names a user's file, and not a shipped study."""
    return study.lower().endswith((".yaml", ".yml")) or Path(study).name != study


def load_config(study: str | None) -> dict[str, Any]:
    """The root configuration with a study, if one is named, laid over it, and interpolations resolved."""
    shipped = [f"study={catalogue.require('study', study)}"] if study and not is_file(study) else []
    with _own_hydra():
        config = compose("config", shipped, return_hydra_config=True)
    executor = config.hydra.runtime.choices.executor
    root: Any = OmegaConf.to_container(config)
    data = {key: value for key, value in root.items() if key != "hydra"} | {"executor": executor}
    try:
        if study and is_file(study):
            data |= {"name": Path(study).stem} | _read(Path(study).expanduser())
        resolved: Any = OmegaConf.to_container(OmegaConf.create(data), resolve=True, throw_on_missing=True)
    except (yaml.YAMLError, OmegaConfBaseException) as error:
        raise BadInput(f"study={study}: {' '.join(str(error).split())}") from None
    return dict(resolved)


def dump_config(data: dict[str, Any]) -> str:
    """Plain data as a study file that reads back to the same."""
    return OmegaConf.to_yaml(OmegaConf.create(_escaped(data)))


def _escaped(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _escaped(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_escaped(item) for item in value]
    return re.sub(r"(\\*)\$\{", r"\1\1\\${", value) if isinstance(value, str) else value


def _read(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            content = file.read(MOST_STUDY_BYTES + 1)
        if len(content) > MOST_STUDY_BYTES:
            raise BadInput(f"study={path}: the file is over the limit of {MOST_STUDY_BYTES:,} bytes.")
        text = content.decode("utf-8-sig")
    except OSError as error:
        raise BadInput(f"study={path}: cannot read the file: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise BadInput(f"study={path}: the file is not UTF-8 text.") from None
    if not isinstance(yaml.compose(text), yaml.MappingNode):
        raise BadInput(f"study={path}: the file must hold keys and values, among them algorithms and problems.")
    config = OmegaConf.create(text)
    assert isinstance(config, DictConfig)
    data: Any = OmegaConf.to_container(config)
    return dict(data)


@contextmanager
def _own_hydra() -> Iterator[None]:
    """Hydra is one to a process. A caller that is itself a Hydra application gets its own back."""
    shared = GlobalHydra.instance()
    theirs, shared.hydra = shared.hydra, None
    try:
        with initialize_config_module("moealab.conf", version_base=None):
            yield
    finally:
        GlobalHydra.instance().hydra = theirs
