"""`moealab list`: shows the shipped names and their keys. The tables are made in `cli/listing.py`."""

import argparse

from moealab.runner.console.terminal import console

HELP = "show the studies, algorithms, problems, executors or keys"


def add_arguments(command: argparse.ArgumentParser) -> None:
    kind = "studies, algorithms, problems, executors or keys; or a name such as moead, to show its settings"
    command.add_argument("kind", nargs="?", metavar="KIND", help=kind)


def act(args: argparse.Namespace) -> None:
    from moealab.runner.cli.listing import print_list

    print_list(args.kind, console())
