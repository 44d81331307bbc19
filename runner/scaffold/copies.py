"""Turns the source file of a shipped algorithm into that of a user's copy."""

import ast
import inspect
import io
import json
import tokenize
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from moealab.core.settings import fields_of, groups_of
from moealab.runner.study import catalogue


class Edit(NamedTuple):
    """Text that takes the place of a span of the source. Lines count from 1, and columns are characters."""

    start: tuple[int, int]
    end: tuple[int, int]
    text: str


def source_with_defaults(host: str) -> tuple[str, str]:
    """The source of a shipped algorithm, with the values in its YAML file as defaults, and the name of its class."""
    kind, settings = catalogue.preset("algorithm", host)
    source = Path(inspect.getfile(kind)).read_text("utf-8")
    (body,) = (node for node in ast.parse(source).body if isinstance(node, ast.ClassDef) and node.name == kind.__name__)
    edits = list(_default_edits(source, body, kind, settings))
    if summary := catalogue.content("algorithm", host).get("summary"):
        first = ast.get_docstring(body, clean=False) or ""
        edits.append(_replacing(source, body.body[0], f'"""{summary}{"".join(first.partition(chr(10))[1:])}"""'))
    return _edited(source, edits), kind.__name__


def renamed(source: str, old: str, new: str) -> str:
    """The source with a name replaced in its code. Comments and strings, which cite the paper, stay as they are."""
    tokens = tokenize.generate_tokens(io.StringIO(source).readline)
    return _edited(source, [Edit(t.start, t.end, new) for t in tokens if t.type == tokenize.NAME and t.string == old])


def _default_edits(source: str, body: ast.ClassDef, kind: type, settings: Mapping[str, Any]) -> Iterator[Edit]:
    """A default is changed where the class states it. One that the class inherits gets a field of its own."""
    fields = [node for node in body.body if isinstance(node, ast.AnnAssign)]
    calls = {ast.unparse(node.target): node.value for node in fields if isinstance(node.value, ast.Call)}
    left = dict(settings)
    for name, call in calls.items():
        group = groups_of(kind).get(name)
        if name in left:
            yield _replacing(source, call.args[0], _literal(left.pop(name)))
        elif own := group and {key: _literal(left.pop(key)) for key in fields_of(group) if key in left}:
            keywords = {given.arg: ast.get_source_segment(source, given.value) for given in call.keywords} | own
            arguments = ", ".join(f"{key}={value}" for key, value in keywords.items())
            yield _replacing(source, call, f"{ast.unparse(call.func)}({arguments})")
    if left:
        after = ((fields or body.body[:1])[-1].end_lineno or 0) + 1, 0
        lines = "".join(f"    {key}: {type(value).__name__} = {_literal(value)}\n" for key, value in left.items())
        yield Edit(after, after, f"\n    # Other defaults for settings that it inherits.\n{lines}")


def _literal(value: Any) -> str:
    return json.dumps(value) if isinstance(value, str) else repr(tuple(value) if isinstance(value, list) else value)


def _replacing(source: str, node: ast.expr | ast.stmt, text: str) -> Edit:
    def place(line: int, offset: int) -> tuple[int, int]:  # ast counts bytes
        return line, len(source.split("\n")[line - 1].encode()[:offset].decode())

    return Edit(place(node.lineno, node.col_offset), place(node.end_lineno or 0, node.end_col_offset or 0), text)


def _edited(source: str, edits: list[Edit]) -> str:
    lines = io.StringIO(source).readlines()
    for start, end, text in sorted(edits, reverse=True):
        first, last = (sum(map(len, lines[: line - 1])) + column for line, column in (start, end))
        source = source[:first] + text + source[last:]
    return source
