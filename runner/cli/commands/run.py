"""Runs what a study lacks."""

import argparse
import shlex
import sys
from typing import Any

from moealab.runner.cli.exit_status import DONE, FAILED
from moealab.runner.console.terminal import console
from . import EXAMPLES

PLACE = 10


def describe(commands: Any) -> None:
    command = commands.add_parser(
        "run",
        help="run what a study lacks, and report",
        epilog=EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    command.add_argument(
        "overrides", nargs="*", metavar="KEY=VALUE", help="in Hydra's grammar: a,b or range() or glob()"
    )
    command.add_argument(
        "--dry-run", action="store_true", help="show the settings, the grid and what is done; run nothing"
    )
    command.add_argument("-m", "--multirun", action="store_true", help="accepted and not needed: a sweep is one study")
    command.set_defaults(action=act)


def act(given: argparse.Namespace) -> int:
    from moealab.runner.cli.listing import print_plan
    from moealab.runner.driver import RunsFailed, headline, plan_study, run_study
    from moealab.runner.study.overrides import parse

    overrides, command = parse(given.overrides), shlex.join(["moealab", *given.typed])
    if given.dry_run:
        plan, out = plan_study(overrides, command), console()
        print_plan(plan, out)
        out.print("\n".join([*plan.notices, headline(plan)]))
        return DONE
    try:
        run_study(overrides, command)
    except RunsFailed as error:
        print(f"moealab: {error}", file=sys.stderr)
        return FAILED
    return DONE
