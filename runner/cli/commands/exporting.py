"""`moealab export`: writes a results folder's fronts and indicators as text files."""

import argparse
from pathlib import Path
from typing import Any

from moealab.runner.cli.exit_status import DONE
from moealab.runner.console.terminal import printable

HELP_ORDER = 80


def add_command(commands: Any) -> None:
    command = commands.add_parser("export", help="write a results folder's fronts and indicators as CSV and plain text")
    command.add_argument("folder", type=Path, metavar="DIR", help="a results folder")
    command.add_argument("--to", type=Path, metavar="OUT", help="a new or empty folder to write; default DIR/export")
    command.add_argument("--variables", action="store_true", help="add the decision variables to the fronts' CSV files")
    command.add_argument("--overwrite", action="store_true", help="replace an earlier export")
    command.set_defaults(action=act)


def act(args: argparse.Namespace) -> int:
    from moealab.runner.exchange.exporting import export

    for line in export(args.folder, args.to, args.variables, args.overwrite):
        print(printable(line))
    return DONE
