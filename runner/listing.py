"""What the terminal shows of the catalogue and of a plan."""

from typing import TYPE_CHECKING, Any

from rich.console import Console

from ..problems.errors import unknown
from ..problems.settings import allowed, fields_of, show
from . import catalogue
from .terminal import plain_table

if TYPE_CHECKING:
    from .plan import Plan

GROUPS = {"studies": "study", "algorithms": "algorithm", "problems": "problem", "executors": "executor"}


def print_list(kind: str | None, out: Console) -> None:
    """All names, or those of one group, or the top-level keys, or the settings of one name."""
    groups = [group for plural, group in GROUPS.items() if kind in (None, plural, group)]
    for group in groups:
        out.print(plain_table([group, ""], ([name, _summary(group, name)] for name in catalogue.names(group))), "")
    if kind is None:
        out.print(
            "`moealab list NAME` shows an algorithm's or a problem's settings, and `moealab list keys` the others."
        )
    if groups:
        return
    if kind == "keys":
        from .options import Options, Terms
        from .study import NESTED

        rows = _settings("", Options, {}) + _settings("problem.", Terms, {})
        rows += [row for key, nested in NESTED.items() for row in _settings(f"{key}.", nested, {})]
    else:
        owners = {name: group for group in ("executor", "problem", "algorithm") for name in catalogue.names(group)}
        if kind not in owners:
            raise unknown("thing to list", str(kind), [*GROUPS, "keys", *owners])
        preset = catalogue.preset(owners[kind], kind)
        out.print(f"{kind}: {preset.summary}\n")
        rows = _settings(f"{owners[kind]}.", preset.kind, preset.settings)
    out.print(plain_table(["Key", "Default", "Meaning"], rows))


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


def _summary(group: str, name: str) -> str:
    return str(catalogue.content(group, name)["title"]) if group == "study" else catalogue.preset(group, name).summary


def _settings(prefix: str, kind: type, given: dict[str, Any]) -> list[list[str]]:
    return [
        [
            name if name == "evaluations" else prefix + name,
            show(given.get(name, field.default)),
            f"{field.metadata['help']} ({allowed(kind, name)})",
        ]
        for name, field in fields_of(kind).items()
    ]
