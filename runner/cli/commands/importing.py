"""Brings in the final fronts of other tools."""

import argparse
import os
import re
import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Any

from moealab.core.errors import BadInput, unknown
from moealab.runner.cli.exit_status import DONE
from moealab.runner.console.terminal import as_text, console

if TYPE_CHECKING:
    from moealab.runner.exchange.importing import ImportRequest

PLACE = 70
#: Beside these, the problem's own.
KEYS = ("algorithm", "problem", "output", "seeds", "evaluations", "study", "data_dir", "report.write")
EPILOG = """keys:
  algorithm=LABEL   what to call the algorithm that made the fronts, unless a column names it
  problem=NAME      a problem of the folder by its label, or as for run, with problem.KEY, study and data_dir
  output=DIR        a results folder, old or new; by default that of run
  evaluations=N     the runs' budget; by default what the files state, or else the problem's
  seeds=LIST        by default a column named seed, or else the lowest that are free
  report.write=false

examples:
  moealab import FUN*.csv algorithm=jMetal problem=zdt1 output=results/zdt
  moealab import runs.txt algorithm=SPEA2 problem=dtlz2 problem.objectives=5 --dry-run"""


def describe(commands: Any) -> None:
    command = commands.add_parser(
        "import",
        help="score another tool's final fronts beside ours",
        epilog=EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    command.add_argument("overrides", nargs="+", metavar="FILE|KEY=VALUE", help="tables of numbers, and the keys below")
    command.add_argument("--columns", metavar="LIST", help="the objectives' columns, as in 31-32 or 2,1 or cost,mass")
    command.add_argument("--constraints", metavar="LIST", help="the columns that are at most 0 for a feasible point")
    command.add_argument("--run-column", metavar="COLUMN", help="the column that says which run each row is of")
    command.add_argument("--ignore-columns", metavar="LIST", help="columns that play no part, whatever they are named")
    command.add_argument("--header", choices=("yes", "no"), help="whether a first line such as 0,1 is a header")
    command.add_argument(
        "--sets",
        choices=("runs", "one", "last"),
        help="whether a file's sets are a run each, are one run, or are the course of a run whose last set counts",
    )
    command.add_argument("--signs", choices=("own", "negated"), help="how the files have the maximised objectives")
    command.add_argument(
        "--kind", choices=("population", "archive"), help="whether the sets are final populations or unbounded archives"
    )
    command.add_argument("--dry-run", action="store_true", help="show what would be imported; write nothing")
    command.set_defaults(action=act, takes=takes)


def takes(key: str) -> bool:
    return key in KEYS or key.startswith("problem.")


def act(given: argparse.Namespace) -> int:
    request, write = _request(given)
    from moealab.runner.console.summary import conclude
    from moealab.runner.exchange.importing import plan_import, run_import

    plan, out = (plan_import if given.dry_run else run_import)(request), console()
    out.print("\n".join([*plan.notices, plan.headline("Would import" if given.dry_run else "Imported")]))
    if not given.dry_run:
        conclude(plan.destination.folder, write, out)
    return DONE


def _request(given: argparse.Namespace) -> tuple["ImportRequest", bool]:
    """The request, and whether to write the report."""
    from moealab.core.settings import checked
    from moealab.report.settings import ReportSettings
    from moealab.runner.exchange.import_runs import ReadOptions
    from moealab.runner.exchange.importing import ImportRequest
    from moealab.runner.study.options import Options
    from moealab.runner.study.overrides import parse
    from moealab.runner.study.study import check_seeds, single

    # A file may have = in its name.
    words = [word for word in given.overrides if re.match(r"\+*[\w.]+=", word) and not os.path.isfile(word)]  # noqa: PTH113
    files = [Path(word) for word in given.overrides if word not in words]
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
    header = None if given.header is None else given.header == "yes"
    flags = given.columns, given.constraints, given.sets, given.signs, given.run_column, given.ignore_columns
    reading = ReadOptions(*flags, header=header, labelled=bool(label))
    command, external = shlex.join(["moealab", *given.typed]), given.kind and given.kind == "archive"
    return ImportRequest(files, label, problem, seeds, overrides, reading, command, external), write
