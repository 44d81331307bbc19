"""Reads and writes YAML. A file's size, depth and aliases are checked against limits before its data is built."""

import re
from pathlib import Path
from typing import Any

import yaml

from moealab.core.errors import BadInput
from moealab.core.tables.decoding import UNREADABLE, read_text

MOST_STUDY_BYTES = 10_000_000
MOST_DEPTH = 50
#: The characters that a file's aliases, or its interpolations, may add to it.
MOST_EXPANSION = 1_000_000

# libyaml is ten times as fast, and is in all of PyYAML's wheels.
_SafeLoader: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


class _Loader(_SafeLoader):
    """Reads YAML as Hydra does: 1e5 is a number, a date is text, and a duplicate key is an error."""

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value if isinstance(node, yaml.MappingNode) else ():
            if isinstance(key, yaml.ScalarNode) and key.value != "<<":
                if key.value in seen:
                    raise _refusal(key, f"found duplicate key {key.value}")
                seen.add(key.value)
        return super().construct_mapping(node, deep)


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True


_Loader.add_constructor("tag:yaml.org,2002:timestamp", _Loader.construct_yaml_str)
for _side in (_Loader, _Dumper):
    _side.add_implicit_resolver(
        "tag:yaml.org,2002:float", re.compile(r"[-+]?\d[\d_]*(?:\.[\d_]*)?[eE][-+]?\d+$", re.ASCII), "-+0123456789"
    )


def read_yaml(path: Path) -> Any:
    """The data in a file."""
    text = read_text(path, MOST_STUDY_BYTES)
    try:
        _check_limits(text)
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        raise BadInput(f"{path}, {_describe_error(error, text.rstrip())}.") from None
    except (yaml.YAMLError, ValueError, KeyError) as error:
        raise BadInput(f"{path}: {' '.join(str(error).split())[:200]}.") from None


def as_yaml(data: Any) -> str:
    """Plain data as YAML text, which `read_yaml` reads back to the same data."""
    return yaml.dump(data, Dumper=_Dumper, allow_unicode=True, sort_keys=False)


def _check_limits(text: str) -> None:
    """Refuse a file that is too deep, that its aliases would blow up, or that has values in an unknown code page."""
    sizes: dict[str | None, int] = {}  # of what each anchor names, in characters
    opened: list[tuple[str | None, int]] = []  # each collection's anchor, and the size before it
    size = added = 0
    for event in yaml.parse(text, _Loader):
        if isinstance(event, yaml.ScalarEvent):
            if UNREADABLE in event.value:
                raise _refusal(event, f"{event.value[:40]!r} is not in UTF-8 or UTF-16. Save the file as UTF-8")
            sizes[event.anchor] = len(event.value) + 1
            size += sizes[event.anchor]
        elif isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, size))
            size += 1
            if len(opened) > MOST_DEPTH:
                raise _refusal(event, f"lists and mappings are nested past the limit of {MOST_DEPTH} levels")
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = opened.pop()
            sizes[anchor] = size - before
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in sizes:
                raise _refusal(event, f"*{event.anchor} names nothing that ends above it. If it is text, quote it")
            size, added = size + sizes[event.anchor], added + sizes[event.anchor]
            if added > MOST_EXPANSION:
                raise _refusal(event, f"the aliases expand past the limit of {MOST_EXPANSION:,} characters")


def _refusal(at: Any, cause: str) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(problem=cause, problem_mark=at.start_mark)


def _describe_error(error: yaml.MarkedYAMLError, text: str) -> str:
    lines = text.split("\n")
    last = min(error.problem_mark.line if error.problem_mark else 0, len(lines) - 1)
    # The parser may report a tab or a no-break space one line late.
    for line in range(max(last - 1, 0), last + 1):
        if re.search(r"^[ -]*[\t\xa0]|:\xa0", lines[line]):
            return f"line {line + 1}: YAML needs plain spaces, and this line has a tab or a no-break space"
    if error.context and error.context_mark:
        context = f"{error.context} from line {error.context_mark.line + 1}"
        return f"line {last + 1}: {error.problem} in {lines[last].strip()[:40]!r}, {context}"
    return f"line {last + 1}: {error.problem}"
