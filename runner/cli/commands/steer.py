"""Guides one run from a terminal."""

import argparse
from contextlib import suppress
from typing import Any

from moealab.runner.cli.exit_status import DONE
from moealab.runner.console.terminal import console

PLACE = 60


def describe(commands: Any) -> None:
    command = commands.add_parser("steer", help="guide one run by aspirations, a cycle at a time")
    command.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="one algorithm and one problem, as for run")
    command.add_argument("--generations", type=int, default=100, metavar="N", help="the length offered for a cycle")
    command.set_defaults(action=act)


def act(given: argparse.Namespace) -> int:
    from moealab.runner.cli.dialogue import Dialogue
    from moealab.runner.steering import Steering
    from moealab.runner.study.overrides import parse

    with suppress(ImportError):
        import readline  # noqa: F401  (it gives `input` line editing and a history)
    Dialogue(Steering(parse(given.overrides)), given.generations, console()).hold()
    return DONE
