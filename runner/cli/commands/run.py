"""`moealab run`: makes a study's missing runs and writes its report, or shows its plan."""

import argparse
import sys
from typing import TYPE_CHECKING

from rich.console import Console

from moealab.runner.cli.exit_status import DONE, FAILED
from moealab.runner.console.terminal import console, plain_table

if TYPE_CHECKING:
    from moealab.runner.study.plan import Plan

HELP = "make a study's missing runs, and write its report"
EXAMPLES = """examples:
  moealab run study=zdt
  moealab run algorithm=moead,nsga2 problem=zdt1,zdt4 seeds=30 evaluations=25000
  moealab run algorithm=moead algorithm.neighbours=10,11,20,21 problem=zdt1
  moealab run algorithm=moead problem=beam.py:beam
  moealab run study=my/study.yaml --dry-run

`moealab list` shows the names and keys.
Exit status: 0 done, 1 some runs failed, 2 bad input, 130 interrupted."""


def add_arguments(command: argparse.ArgumentParser) -> None:
    command.epilog = EXAMPLES
    command.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="Hydra overrides; sweep with a,b or range()")
    command.add_argument("--dry-run", action="store_true", help="show the settings and the runs to make, and stop")
    debug = "run anew in this process with kernels as plain Python, for print and pdb; store nothing"
    command.add_argument("--debug", action="store_true", help=debug)
    command.add_argument("-m", "--multirun", action="store_true", help="has no effect: sweeps work without it")


def act(args: argparse.Namespace) -> int:
    from moealab.runner.driver import RunsFailed, headline, plan_study, run_study
    from moealab.runner.study.overrides import parse

    overrides = parse(args.overrides)
    if args.dry_run:
        plan, out = plan_study(overrides, args.command_line, args.debug), console()
        _print_plan(plan, out)
        out.print("\n".join([*plan.notices, headline(plan)]))
        return DONE
    try:
        run_study(overrides, args.command_line, debug=args.debug)
    except RunsFailed as error:
        print(f"moealab: {error}", file=sys.stderr)
        return FAILED
    return DONE


def _print_plan(plan: "Plan", out: Console) -> None:
    """Print the resolved settings, and then each cell with how many of its runs are done."""
    out.print(plan.study.text())
    rows = []
    for cell in plan.cells:
        left, config = len(plan.missing[cell.record.key]), cell.record.config
        sizes = config["algorithm"]["population"], config["evaluations"], len(plan.study.seeds) - left, left
        rows.append([cell.record.problem, cell.record.algorithm, *(f"{size:,}" for size in sizes)])
    out.print(plain_table(["Problem", "Algorithm", "Population", "Evaluations", "Done", "To run"], rows))
    evaluations = sum(len(plan.missing[cell.record.key]) * cell.setup.evaluations for cell in plan.cells)
    out.print(f"\n{evaluations:,} evaluations are left to make.")
