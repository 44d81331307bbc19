"""Writes a folder's fronts and indicators as text."""

import argparse
from pathlib import Path
from typing import Any

from moealab.runner.cli.exit_status import DONE
from moealab.runner.console.terminal import printable

PLACE = 80


def describe(commands: Any) -> None:
    command = commands.add_parser("export", help="write a results folder's fronts and indicators as CSV and plain text")
    command.add_argument("folder", type=Path, metavar="DIR")
    command.add_argument("--to", type=Path, metavar="OUT", help="a new or empty folder; by default DIR/export")
    command.add_argument("--variables", action="store_true", help="put the variables in the fronts' CSV files too")
    command.add_argument("--overwrite", action="store_true", help="replace an earlier export")
    command.set_defaults(action=act)


def act(given: argparse.Namespace) -> int:
    from moealab.runner.exchange.exporting import export

    for line in export(given.folder, given.to, given.variables, given.overwrite):
        print(printable(line))
    return DONE
