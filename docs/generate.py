"""Writes the reference pages on settings, commands and the Python API from the code: `python docs/generate.py`.

The pages are committed, and a test compares them with what this gives. So nothing here may depend on the version of
Python, on the terminal, or on the module in which a public name is defined.
"""

import argparse
import ast
import dataclasses
import functools
import importlib
import inspect
import re
import textwrap
import typing
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from moealab.algorithms import parts, preferences
from moealab.algorithms.parts import numpy_parts
from moealab.core.compiler import Kernel, Step
from moealab.core.kernel_cache import is_ours
from moealab.core.settings import allowed, show
from moealab.runner import steer
from moealab.runner.cli import parser
from moealab.runner.study import catalogue
from moealab.runner.study.keys import CHOICE_KEYS, Key, group_keys, study_keys

FOLDER = Path(__file__).parent / "reference"
NOTICE = "<!-- Generated from the code by `python docs/generate.py`. Do not edit this page. -->"
INTERFACE = (
    *("Algorithm", "setting", "Schedule", "Clock", "Solutions", "ask", "tell", "guide_repair", "log_values"),
    *("kernel", "allocating_kernel", "step", "extend"),
)
PACKAGES = ("moealab.runner", "moealab.problems", "moealab.algorithms", "moealab.analysis")
#: Members of `Problem` that moealab's other packages use, and that are no part of the public API.
INTERNAL = {
    "initial_state",
    "replaced_steps",
    "can_be_infeasible",
    "constraint_labels",
    "dtype",
    "invalid",
    "measure",
    "reader",
    "reference_front",
    "repaired",
}

#: Paragraphs, headings, tables and blocks of code, which a page joins with blank lines.
Blocks = Iterator[str]


def prose(text: str) -> str:
    """Plain text as Markdown. A word that Markdown would take for a tag or for emphasis becomes code."""
    return re.sub(r"`[^`]*`|([^\s`]*(?:<\w|\*\S)[^\s`]*(?<![,.;]))", lambda at: f"`{at[1]}`" if at[1] else at[0], text)


def paragraph(text: str) -> str:
    """In lines of 120 characters, none of which ends within a link."""
    text = re.sub(r"\[.*?\]\(", lambda link: link[0].replace(" ", "\0"), " ".join(text.split()))
    return textwrap.fill(text, 120, break_long_words=False, break_on_hyphens=False).replace("\0", " ")


def code(words: Iterable[str]) -> str:
    return ", ".join(f"`{word}`" for word in words)


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = ["| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |" for row in (header, *rows)]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])


# Settings


class Setting(NamedTuple):
    default: str
    meaning: str
    values: str

    @classmethod
    def of(cls, key: Key) -> "Setting":
        return cls(show(key.default), key.help, allowed(key.kind, key.name))


def settings_of(group: str) -> dict[str, dict[str, Setting]]:
    """The keys of each shipped algorithm, problem or executor."""
    return {
        name: {word: Setting.of(key) for word, key in group_keys(group, [name]).items()}
        for name in catalogue.names(group)
    }


def key_table(settings: Mapping[str, Setting]) -> str:
    # A space after each comma lets a long list wrap.
    rows = (
        [f"`{key}`", f"`{default.replace(',', ', ')}`" if default else "", prose(meaning), values]
        for key, (default, meaning, values) in settings.items()
    )
    return table(["Key", "Default", "Meaning", "Allowed values"], rows)


def other_defaults(own: Mapping[str, Setting], usual: Mapping[str, Setting]) -> str:
    return code(f"{key}={own[key].default}" for key in usual if own[key].default != usual[key].default)


def settings_page() -> Blocks:
    yield "# Settings"
    yield paragraph(
        """This page lists every key that you can set, as `KEY=VALUE` on the command line or in a study file.
        [The guide to running studies](../guides/running.md) shows how to set and sweep them. In a terminal,
        `moealab list keys` shows the keys of a study, and `moealab list NAME` those of one algorithm, problem or
        executor. The value `null` leaves a key unset."""
    )
    yield "## Choosing what to run"
    yield table(["Key", "Value"], ([f"`{key}`", prose(meaning)] for key, meaning in CHOICE_KEYS.items()))
    yield "These are the shipped [studies](../studies/README.md):"
    studies = catalogue.names("study")
    yield table(["Study", "Title"], ([f"`{name}`", prose(catalogue.summary("study", name))] for name in studies))
    sections: dict[str, dict[str, Setting]] = defaultdict(dict)
    for word, key in study_keys().items():
        title = {"record": "Recording", "report": "The report"}.get(word.partition(".")[0], "The study")
        sections[title][word] = Setting.of(key)
    for title, settings in sections.items():
        yield from (f"## {title}", key_table(settings))
    yield "## Executors"
    yield "The executor decides [where the runs are made](../guides/clusters/README.md). The default is `local`."
    for name, settings in settings_of("executor").items():
        yield from (f"### `{name}`", paragraph(prose(catalogue.summary("executor", name))))
        yield key_table(settings) if settings else "It has no keys of its own."
    yield from algorithm_sections()
    yield from problem_sections()


def algorithm_sections() -> Blocks:
    """A key that several algorithms have is shown once, as the first has it. Each algorithm then adds the rest."""
    algorithms = settings_of("algorithm")
    shared: dict[tuple[str, ...], dict[str, Setting]] = defaultdict(dict)
    for key in dict.fromkeys(key for settings in algorithms.values() for key in settings):
        if len(owners := tuple(name for name in algorithms if key in algorithms[name])) > 1:
            shared[owners][key] = algorithms[owners[0]][key]
    yield "## Keys that algorithms share"
    yield paragraph(
        """The tables in this section give one default for each key. If an algorithm has another default, or
        gives a key another meaning, [its own section](#algorithms) says so."""
    )
    for owners in sorted(shared, key=len, reverse=True):
        whose = "Every algorithm has" if len(owners) == len(algorithms) else f"{code(owners)} have"
        yield paragraph(f"{whose} {'these keys' if len(shared[owners]) > 1 else 'this key'}:")
        yield key_table(shared[owners])
    yield "## Algorithms"
    yield "[The algorithms' own pages](algorithms/README.md) explain how each one works, and name its paper."
    for name, own in algorithms.items():
        usual = {key: setting for owners in shared if name in owners for key, setting in shared[owners].items()}
        alike = {key: setting for key, setting in usual.items() if own[key][1:] == setting[1:]}
        further = [key.partition(".")[2] for key in alike if key not in shared[tuple(algorithms)]]
        yield from (f"### `{name}`", paragraph(prose(catalogue.summary("algorithm", name))))
        also = f", and also these shared keys: {code(further)}" if further else ""
        yield paragraph(f"It has [the keys of every algorithm](#keys-that-algorithms-share){also}.")
        if defaults := other_defaults(own, alike):
            yield paragraph(f"Its own defaults for shared keys are: {defaults}.")
        if rest := {key: setting for key, setting in own.items() if key not in alike}:
            yield from ("These keys are its own, or have their own meaning in it:", key_table(rest))


def problem_sections() -> Blocks:
    """Problems that have the same keys share a section."""
    problems = settings_of("problem")
    families = defaultdict(list)
    for name, settings in problems.items():
        families[tuple((key, *setting[1:]) for key, setting in settings.items())].append(name)
    yield "## Problems"
    yield paragraph(
        """[The problems' own pages](problems/README.md) describe them in full. Beside the keys below, every problem
        takes the `problem` keys of [the study](#the-study)."""
    )
    for names in families.values():
        usual = problems[names[0]]
        yield "### " + code(dict.fromkeys(re.sub(r"[_\d]+$", "", name) for name in names))
        rows = [
            [f"`{name}`", prose(catalogue.summary("problem", name)), other_defaults(problems[name], usual)]
            for name in names
        ]
        columns = 3 if any(row[2] for row in rows) else 2
        yield table(["Problem", "Description", "Its own defaults"][:columns], (row[:columns] for row in rows))
        yield key_table(usual) if usual else "These problems have no keys of their own."


# Commands


def commands_page() -> Blocks:
    top = parser()
    yield "# Commands"
    yield paragraph(
        """This page lists every command of `moealab`, with its arguments and flags. `moealab COMMAND --help` prints the
        same in a terminal. [Settings](settings.md) lists the keys that you can give as `KEY=VALUE`."""
    )
    yield from command_blocks("moealab", top)


def command_blocks(words: str, command: argparse.ArgumentParser) -> Blocks:
    """One command, and then those below it. argparse's own layout changes with Python and with the terminal."""
    usage, rows, below = [words], [], []
    for action in command._actions:
        if action.help == argparse.SUPPRESS or isinstance(action, argparse._HelpAction):
            continue
        if isinstance(action, argparse._SubParsersAction):
            below = [
                (f"{words} {one.dest}", one.help or "", action.choices[one.dest]) for one in action._choices_actions
            ]
            usage.append(f"{action.metavar} ...")
            continue
        value = str(action.metavar or ("{" + ",".join(action.choices) + "}" if action.choices else action.dest.upper()))
        if action.option_strings:
            typed = [flag if action.nargs == 0 else f"{flag} {value}" for flag in action.option_strings]
            usage.append(f"[{typed[-1]}]")
        else:
            typed = value.split("|")
            usage.append({"?": "[{}]", "*": "[{} ...]", "+": "{} ..."}.get(str(action.nargs), "{}").format(value))
        if isinstance(action, argparse._VersionAction):
            rows.append([code(typed), "show the version of moealab"])
        elif action.help or action.option_strings:
            rows.append([code(typed), prose(action.help or "")])
    lines = ["usage:"]
    for item in usage:
        lines[-1:] = [f"{lines[-1]} {item}"] if len(lines[-1] + item) < 88 else [lines[-1], f"       {item}"]
    yield "\n".join(["```text", *lines, "```"])
    if below:
        links = ([f"[`{name}`](#{name.replace(' ', '-')})", prose(purpose)] for name, purpose, _ in below)
        yield table(["Command", "What it does"], links)
    if rows:
        yield table(["Argument", "Meaning"], rows)
    if command.epilog:
        yield f"```text\n{command.epilog}\n```"
    for name, purpose, inner in below:
        yield f"{'#' * len(name.split())} `{name}`"
        yield paragraph(prose(f"{purpose[:1].upper()}{purpose[1:]}."))
        yield from command_blocks(name, inner)


# The Python API


def api_page() -> Blocks:
    yield "# Python API"
    yield paragraph(
        """This page lists the public names of moealab's four public packages. The guides show them in use, for
        [running a study](../guides/running.md), [your own problem](../guides/own-problem.md),
        [your own algorithm](../guides/own-algorithm.md), [steering a run](../guides/preferences.md) and
        [the report](../guides/report.md). [The parts of algorithms](parts.md) have a page of their own.
        A tuple such as `(rows, variables)` gives the shape of an array."""
    )
    for package in map(importlib.import_module, PACKAGES):
        yield f"## `{package.__name__}`"
        public = {name: getattr(package, name) for name in package.__all__}
        for name in sorted(public, key=lambda name: (is_error(public[name]), name.lower())):
            yield from name_blocks(name, public[name])
            if public[name] is steer:
                session = typing.get_type_hints(steer)["return"]
                yield from name_blocks(session.__name__, session, constructed=False)


def parts_page() -> Blocks:
    yield "# Parts of algorithms"
    yield paragraph(
        """The names on this page are in `moealab.algorithms.parts`, unless a heading says otherwise. The functions on
        whole populations are for [ask and tell](../guides/ask-and-tell.md) and for [hooks](../guides/hooks.md). The
        rest are for [compiled algorithms](../guides/compiled-algorithms.md). Both run the same code."""
    )
    public = {name: getattr(parts, name) for name in sorted(parts.__all__, key=str.lower)}
    yield "## Functions on whole populations"
    for name in sorted(numpy_parts.__all__):
        yield from name_blocks(name, public.pop(name))
    yield "## The compiled interface"
    for name in INTERFACE:
        yield from name_blocks(name, inspect.unwrap(public.pop(name)), constructed=name != "Algorithm")
    yield "## Kernels"
    yield "A kernel works on one run, and fills the arrays that it is given. Python can call it too."
    yield summary_table({name: thing for name, thing in public.items() if isinstance(thing, Kernel | Step)})
    yield "## Settings, named tuples, and functions for `start`"
    others = {name: thing for name, thing in public.items() if type(thing) in (type, type(table)) and is_ours(thing)}
    yield summary_table(others)
    rest = [name for name, thing in public.items() if name not in others and not isinstance(thing, Kernel | Step)]
    yield paragraph(f"The shipped algorithms also use these constants and types: {code(rest)}.")
    yield "## `moealab.algorithms.preferences`"
    yield summary_table({name: thing for name in preferences.__all__ if callable(thing := getattr(preferences, name))})
    yield "## The shipped algorithms"
    kinds = dict.fromkeys(catalogue.preset("algorithm", name).kind for name in catalogue.names("algorithm"))
    states = {kind: typing.get_type_hints(kind.start)["return"] for kind in kinds}
    rows = [[f"`{k.__module__}.{k.__name__}`", f"`{s.__name__}`", code(s._fields)] for k, s in states.items()]
    yield table(["Class", "State", "Fields of the state"], rows)


def summary_table(things: Mapping[str, Any]) -> str:
    """Each name with its arguments and the first paragraph of its docstring."""
    rows = []
    for name, thing in things.items():
        is_settings = dataclasses.is_dataclass(thing)
        arguments = "" if is_settings else f"({', '.join(inspect.signature(inspect.unwrap(thing)).parameters)})"
        rows.append([f"`{name}{arguments}`", prose(inspect.cleandoc(thing.__doc__ or "").partition("\n\n")[0])])
    return table(["Name", "Meaning"], rows)


def is_error(thing: Any) -> bool:
    return inspect.isclass(thing) and issubclass(thing, Exception)


def name_blocks(name: str, thing: Any, constructed: bool = True) -> Blocks:
    yield f"### `{name}`"
    if is_error(thing):
        yield f"```py\nclass {name}({thing.__base__.__name__})\n```"
    elif constructed:
        yield signature(name, thing)
    yield from docstring(thing)
    ours = [kind for kind in reversed(getattr(thing, "__mro__", ())) if kind.__module__.startswith("moealab.")]
    for word, member in {word: member for kind in ours for word, member in vars(kind).items()}.items():
        is_method = inspect.isfunction(member) or isinstance(member, classmethod | staticmethod)
        is_public = not word.startswith("_") and not (name in ("Problem", "Algorithm") and word in INTERNAL)
        if is_public and (is_method or isinstance(member, property | functools.cached_property)):
            yield f"#### `{name}.{word}`"
            if is_method:
                yield signature(word, getattr(thing, word))
            yield from docstring(member)


def signature(name: str, thing: Any) -> str:
    """With the annotations as the source has them: once evaluated, `ArrayLike` is a long list of numpy's internals."""
    module = inspect.getmodule(thing)
    definition = ast.parse(textwrap.dedent(inspect.getsource(thing))).body[0]
    # A class takes the arguments of its constructor or, as a dataclass, its fields.
    members = definition.body if isinstance(definition, ast.ClassDef) else [definition]
    hints = {ast.unparse(part.target): part.annotation for part in members if isinstance(part, ast.AnnAssign)}
    for part in members:
        if isinstance(part, ast.FunctionDef) and (part is definition or part.name == "__init__"):
            arguments = (node for node in ast.walk(part.args) if isinstance(node, ast.arg))
            hints = {argument.arg: argument.annotation for argument in arguments if argument.annotation}
    items: list[str] = []
    for word, parameter in inspect.signature(thing).parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY and not any(item.startswith("*") for item in items):
            items.append("*")
        if word != "self":
            stars = {"VAR_POSITIONAL": "*", "VAR_KEYWORD": "**"}.get(parameter.kind.name, "")
            hint = f": {spelt_out(hints[word], module)}" if word in hints else ""
            default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}"
            items.append(stars + word + hint + default)
    result = f" -> {spelt_out(returns, module)}" if (returns := getattr(definition, "returns", None)) else ""
    if len(line := f"{name}({', '.join(items)}){result}") > 88:
        line = "\n".join([f"{name}(", *(f"    {item}," for item in items), f"){result}"])
    return f"```py\n{line}\n```"


def spelt_out(annotation: ast.expr, module: Any) -> str:
    """An annotation in which moealab's aliases, which a reader cannot look up, give way to what they stand for."""

    def meaning(word: str) -> str:
        for node in ast.parse(inspect.getsource(module)).body:
            if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == word and word != "Function":
                return spelt_out(node.value, module)
            if isinstance(node, ast.ImportFrom) and word in (alias.name for alias in node.names):
                source = importlib.import_module("." * node.level + (node.module or ""), module.__package__)
                if source.__name__.startswith("moealab."):
                    return spelt_out(ast.Name(word), source)
        return word

    text = annotation.value if isinstance(annotation, ast.Constant) and annotation.value else ast.unparse(annotation)
    return re.sub(r"(?<![.'\w])[A-Z]\w*", lambda word: meaning(word[0]), str(text))


def docstring(thing: Any) -> Blocks:
    """Sections such as `Args:` become lists, and examples become blocks of code."""
    for block in filter(None, inspect.cleandoc(thing.__doc__ or "").split("\n\n")):
        if block.startswith(">>>"):
            yield f"```pycon\n{block}\n```"
        elif section := re.fullmatch(r"(\w+):\n( {4}.*)", block, re.DOTALL):
            yield f"**{section[1].replace('Args', 'Arguments')}**"
            items = (" ".join(item.split()) for item in re.split(r"\n(?=\S)", textwrap.dedent(section[2])))
            named = (re.sub(r"^\w+(, \w+)*(?=: )", lambda names: code(names[0].split(", ")), item) for item in items)
            yield "\n".join(f"- {prose(item)}" for item in named)
        else:
            yield prose(block)


def pages() -> dict[Path, str]:
    """The text of each generated page."""
    made = {
        "settings.md": settings_page(),
        "commands.md": commands_page(),
        "api.md": api_page(),
        "parts.md": parts_page(),
    }
    return {FOLDER / name: "\n\n".join([next(blocks), NOTICE, *blocks]) + "\n" for name, blocks in made.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8", newline="\n")
        print(f"wrote {path}")
