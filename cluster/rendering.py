"""Renders the Jinja templates in `templates/`: the Slurm script, the Dockerfile and a bundle's start script."""

import shlex
from pathlib import Path
from typing import Any

import jinja2


def render(name: str, **values: Any) -> str:
    """Render a template, in which the filter `quote` escapes a value for the shell, and `repr` for Python."""
    engine = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    engine.filters |= {"quote": lambda value: shlex.quote(str(value)), "repr": lambda value: ascii(str(value))}
    return engine.get_template(f"{name}.jinja").render(values)
