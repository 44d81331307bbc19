"""`moealab import`: adds the final fronts of other tools to a results folder."""

import argparse
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING

from moealab.core.errors import BadInput, unknown
from moealab.runner.console.terminal import as_text, console

if TYPE_CHECKING:
    from moealab.runner.exchange.importing import ImportRequest

HELP = "add another tool's final fronts to a results folder, and score them"
#: The command takes these keys, and the problem's own settings.
KEYS = ("algorithm", "problem", "output", "seeds", "evaluations", "study", "data_dir", "report.write")
EPILOG = """keys:
  algorithm=LABEL     the label of the algorithm that made the fronts; not needed if a column names it
  problem=NAME        the label of a problem in the folder, or a problem as for run (problem.KEY, study, data_dir)
  output=DIR          a new or existing results folder; the default is the same as for run
  evaluations=N       the runs' budget; the default is what the files state, or else the problem's budget
  seeds=LIST          the runs' seeds; the default is a column named seed, or else the lowest unused seeds
  report.write=false  do not write the report

examples:
  moealab import FUN*.csv algorithm=jMetal problem=zdt1 output=results/zdt
  moealab import runs.txt algorithm=SPEA2 problem=dtlz2 problem.objectives=5 --dry-run"""


def add_arguments(command: argparse.ArgumentParser) -> None:
    command.epilog = EPILOG
    command.add_argument("overrides", nargs="+", metavar="FILE|KEY=VALUE", help="files of fronts, and the keys below")
    command.add_argument("--columns", metavar="LIST", help="the objectives' columns, as in 31-32 or 2,1 or cost,mass")
    command.add_argument("--constraints", metavar="LIST", help="the constraints' columns; at most 0 is feasible")
    command.add_argument("--run-column", metavar="COLUMN", help="the column that says which run each row belongs to")
    command.add_argument("--ignore-columns", metavar="LIST", help="columns to skip, whatever their names are")
    command.add_argument("--header", choices=("yes", "no"), help="whether a first line such as 0,1 is a header")
    sets = "if a file has several sets of points: each is a run, together they are one run, or only the last counts"
    command.add_argument("--sets", choices=("runs", "one", "last"), help=sets)
    signs = "whether the files give maximised objectives with their own signs, or negated as if minimised"
    command.add_argument("--signs", choices=("own", "negated"), help=signs)
    kind = "whether the fronts are final populations or unbounded archives"
    command.add_argument("--kind", choices=("population", "archive"), help=kind)
    command.add_argument("--dry-run", action="store_true", help="show what would be imported, and write nothing")
    command.set_defaults(takes=takes)


def takes(key: str) -> bool:
    """Whether the command accepts a key."""
    return key in KEYS or key.startswith("problem.")


def act(args: argparse.Namespace) -> None:
    request, write = _request(args)
    from moealab.runner.console.summary import load_and_report
    from moealab.runner.exchange.importing import plan_import, run_import

    plan, out = (plan_import if args.dry_run else run_import)(request), console()
    out.print("\n".join([*plan.notices, plan.headline("Would import" if args.dry_run else "Imported")]))
    if not args.dry_run:
        load_and_report(plan.destination.folder, write, out)


def _request(args: argparse.Namespace) -> tuple["ImportRequest", bool]:
    """The checked arguments as an import request, and whether to write the report."""
    from moealab.core.settings import checked
    from moealab.report.settings import ReportSettings
    from moealab.runner.exchange.import_runs import ReadOptions
    from moealab.runner.exchange.importing import ImportRequest
    from moealab.runner.study.options import Options
    from moealab.runner.study.overrides import parse
    from moealab.runner.study.study import check_seeds, single

    # A file may have = in its name.
    words = [word for word in args.overrides if re.match(r"\+*[\w.]+=", word) and not os.path.isfile(word)]  # noqa: PTH113
    files = [Path(word) for word in args.overrides if word not in words]
    texts = dict(word.lstrip("+").split("=", 1) for word in words)
    for key in texts:
        if not takes(key):
            raise unknown("key of import", key, KEYS)
    # A label is the user's own text, and may be one that Hydra's grammar would not take.
    label, problem = as_text(texts.pop("algorithm", "")).strip(), texts.pop("problem", "").strip()
    if not (files and problem) or (not label and "algorithm=" in map(str.strip, words)):
        raise BadInput("import needs files, a label and a problem, as in: FUN*.csv algorithm=jMetal problem=zdt1")
    overrides = parse([f"{key}={text}" for key, text in texts.items()])
    write = checked(ReportSettings, "write", single("report.write", overrides.pop("report.write", [True])), "report.")
    seeds = None
    if "seeds" in overrides:
        check_seeds(seeds := checked(Options, "seeds", single("seeds", overrides.pop("seeds"))))
        seeds = range(seeds) if isinstance(seeds, int) else seeds
    header = None if args.header is None else args.header == "yes"
    flags = args.columns, args.constraints, args.sets, args.signs, args.run_column, args.ignore_columns
    reading = ReadOptions(*flags, header=header, labelled=bool(label))
    external = args.kind and args.kind == "archive"
    return ImportRequest(files, label, problem, seeds, overrides, reading, args.command_line, external), write
