"""`moealab check`: tests whether an algorithm keeps the contract that the shipped ones keep."""

import argparse
from collections import Counter

from moealab.runner.cli.exit_status import DONE, FAILED
from moealab.runner.console.terminal import console

HELP = "test an algorithm's seeding, budget, bounds, constraints, resuming and more"
EXAMPLES = """examples:
  moealab check mine.py:Mine
  moealab check mine.py:Mine algorithm.population=20 evaluations=500
  moealab check pymoo:NSGA2

Exit status: 0 no check failed, 1 some failed, 2 bad input, 130 interrupted."""


def add_arguments(command: argparse.ArgumentParser) -> None:
    command.epilog = EXAMPLES
    command.add_argument("algorithm", metavar="ALGORITHM", help="file.py:Name, pymoo:NAME or a shipped name")
    keys = "algorithm.KEY=VALUE, or evaluations=N for the budget of each trial run"
    command.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help=keys)
    command.set_defaults(takes=_takes)


def act(args: argparse.Namespace) -> int:
    from moealab.core.errors import BadInput
    from moealab.runner.contract.findings import findings, read_request
    from moealab.runner.study.overrides import parse

    overrides = parse(args.overrides)
    for key in overrides:
        if not _takes(key):
            raise BadInput(f"{key}: `moealab check` takes only algorithm.KEY=VALUE and evaluations=N.")
    entries, budget = read_request(args.algorithm.removeprefix("algorithm="), overrides)
    out, status = console(), DONE
    for entry in entries:
        counts = Counter[str]()
        for verdict, check, text in findings(entry, budget):
            out.print(f"{verdict:<8} {check:<12} {text}", style="bold" if verdict == "FAILED" else None)
            counts[verdict.lower()] += 1
        out.print(f"{entry.label}: {', '.join(f'{count} {verdict}' for verdict, count in counts.items())}.")
        status = FAILED if counts["failed"] else status
    return status


def _takes(key: str) -> bool:
    return key == "evaluations" or key.startswith("algorithm.")
