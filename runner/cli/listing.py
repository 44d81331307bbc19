"""What the terminal shows of the catalogue and of a plan."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from rich.console import Console

from moealab.core.errors import unknown
from moealab.core.settings import allowed, show
from moealab.runner.console.terminal import plain_table
from moealab.runner.study import catalogue

if TYPE_CHECKING:
    from moealab.runner.study.keys import Key
    from moealab.runner.study.plan import Plan

FOOTER = """`moealab list NAME` shows the settings of a name, and `moealab list keys` the other keys.
An algorithm or a problem may also be your own, as file.py:name, or pymoo's, as pymoo:NAME."""


def print_list(kind: str | None, out: Console) -> None:
    """All names, or those of one group, or the keys of every study, or the settings of one name."""
    word = kind and kind.lower()
    groups = [group for plural, group in catalogue.PLURALS.items() if word in (None, plural, group)]
    for group in groups:
        out.print(
            plain_table([group, ""], ([name, catalogue.summary(group, name)] for name in catalogue.names(group))), ""
        )
    if groups or kind is None:
        out.print(FOOTER)
    elif word == "keys":
        from moealab.runner.study.keys import CHOICE_KEYS, study_keys

        choosing = [[key, "local" if key == "executor" else "", meaning] for key, meaning in CHOICE_KEYS.items()]
        _print_keys(choosing + _rows(study_keys()), out)
    elif ":" in kind:
        _print_own(kind, out)
    else:
        found = {group: name for group in catalogue.PLURALS.values() if (name := catalogue.find(group, kind))}
        if not found:
            raise unknown("thing to list", kind, catalogue.listable())
        for group, name in found.items():
            _print_name(group, name, out)


def print_plan(plan: "Plan", out: Console) -> None:
    """The resolved settings, then the grid with what is done of it."""
    out.print(plan.study.text())
    rows = []
    for cell in plan.cells:
        left, config = len(plan.missing[cell.record.key]), cell.record.config
        sizes = config["algorithm"]["population"], config["evaluations"], len(plan.study.seeds) - left, left
        rows.append([cell.record.problem, cell.record.algorithm, *(f"{size:,}" for size in sizes)])
    out.print(plain_table(["Problem", "Algorithm", "Population", "Evaluations", "Done", "To run"], rows))
    evaluations = sum(len(plan.missing[cell.record.key]) * cell.target.evaluations for cell in plan.cells)
    out.print(f"\n{evaluations:,} evaluations are left to make.")


def _print_name(group: str, name: str, out: Console) -> None:
    out.print(f"{group}={name}: {catalogue.summary(group, name)}\n")
    if group == "study":
        study = catalogue.content(group, name)
        for key in ("algorithms", "problems"):
            labels = (item if isinstance(item, str) else item.get("label", item["name"]) for item in study[key])
            out.print(f"{key}: {', '.join(dict.fromkeys(labels))}")
        out.print(f"`moealab run study={name} --dry-run` shows all of its settings.\n")
    else:
        from moealab.runner.study.keys import group_keys

        _print_keys(_rows(group_keys(group, [name])), out)


def _print_own(name: str, out: Console) -> None:
    """The settings of an algorithm of the user's, or of pymoo's."""
    from moealab.runner.study.entries import read_entry
    from moealab.runner.study.keys import keys_of

    entry = read_entry("algorithm", name, Path.cwd())
    _print_keys(_rows(keys_of("algorithm.", entry.kind, entry.settings)), out)


def _print_keys(rows: list[list[str]], out: Console) -> None:
    out.print(plain_table(["Key", "Default", "Meaning"], rows) if rows else "It has no settings of its own.")


def _rows(keys: Mapping[str, "Key"]) -> list[list[str]]:
    return [[name, show(key.default), f"{key.help} ({allowed(key.kind, key.name)})"] for name, key in keys.items()]
