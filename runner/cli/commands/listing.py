"""Shows the names and keys."""

import argparse
from typing import Any

from moealab.runner.cli.exit_status import DONE
from moealab.runner.console.terminal import console

PLACE = 50


def describe(commands: Any) -> None:
    command = commands.add_parser("list", help="show the studies, algorithms, problems, executors or keys")
    command.add_argument("kind", nargs="?", metavar="KIND", help="one of those, or a name, to see its settings")
    command.set_defaults(action=act)


def act(given: argparse.Namespace) -> int:
    from moealab.runner.cli.listing import print_list

    print_list(given.kind, console())
    return DONE
