"""`moealab list`: shows the shipped names and their keys. The tables are made in `cli/listing.py`."""

import argparse
from typing import Any

from moealab.runner.cli.exit_status import DONE
from moealab.runner.console.terminal import console

HELP_ORDER = 50


def add_command(commands: Any) -> None:
    command = commands.add_parser("list", help="show the studies, algorithms, problems, executors or keys")
    command.add_argument("kind", nargs="?", metavar="KIND", help="what to list, or a name to show its settings")
    command.set_defaults(action=act)


def act(args: argparse.Namespace) -> int:
    from moealab.runner.cli.listing import print_list

    print_list(args.kind, console())
    return DONE
