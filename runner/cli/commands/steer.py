"""`moealab steer`: guides one run interactively. The prompts are in `cli/dialogue.py`."""

import argparse
from contextlib import suppress

from moealab.runner.console.terminal import console

HELP = "guide one run interactively towards aspiration points"


def add_arguments(command: argparse.ArgumentParser) -> None:
    command.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="one algorithm and one problem, as for run")
    command.add_argument("--generations", type=int, default=100, metavar="N", help="generations per cycle; default 100")


def act(args: argparse.Namespace) -> None:
    from moealab.runner.cli.dialogue import Dialogue
    from moealab.runner.steering import Steering
    from moealab.runner.study.overrides import parse

    with suppress(ImportError):
        import readline  # noqa: F401  (it gives `input` line editing and a history)
    Dialogue(Steering(parse(args.overrides)), args.generations, console()).run()
