"""Says how far a folder's study has come."""

import argparse
from pathlib import Path
from typing import Any

from moealab.runner.cli.exit_status import DONE
from moealab.runner.console.terminal import console

PLACE = 30


def describe(commands: Any) -> None:
    command = commands.add_parser(
        "status", help="show a results folder's done, running and failed runs, and the time left"
    )
    command.add_argument("folder", type=Path, metavar="DIR")
    command.set_defaults(action=act)


def act(given: argparse.Namespace) -> int:
    from moealab.runner.cli.status import print_status

    print_status(given.folder, console())
    return DONE
