"""The command line. Each command imports what it needs when it runs, so that the light ones answer at once."""

import argparse
import os
import shlex
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from ..problems import BadInput
from .terminal import console

DONE, FAILED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130

EXAMPLES = """examples:
  moealab run study=zdt
  moealab run algorithm=moead,nsga2 problem=zdt1,zdt4 seeds=30 evaluations=25000
  moealab run algorithm=moead algorithm.neighbours=10,11,20,21 problem=zdt1
  moealab run algorithm=moead problem=beam.py:beam
  moealab run study=my/study.yaml --dry-run

`moealab list` shows the names and keys.
Exit status: 0 done, 1 some runs failed, 2 bad input, 130 interrupted."""


def parser() -> argparse.ArgumentParser:
    layout = argparse.RawDescriptionHelpFormatter
    top = argparse.ArgumentParser(
        prog="moealab", description="Multi-objective optimisation experiments.", epilog=EXAMPLES, formatter_class=layout
    )
    top.add_argument("--version", action="version", version=f"moealab {version('moealab')}")
    commands = top.add_subparsers(dest="command", metavar="COMMAND", required=True)

    run = commands.add_parser("run", help="run what a study lacks, and report", epilog=EXAMPLES, formatter_class=layout)
    run.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="in Hydra's grammar: a,b or range() or glob()")
    run.add_argument("--dry-run", action="store_true", help="show the settings, the grid and what is done; run nothing")
    run.add_argument("-m", "--multirun", action="store_true", help="accepted and not needed: a sweep is one study")
    run.set_defaults(action=_run)

    steer = commands.add_parser("steer", help="guide one run by aspirations, a cycle at a time")
    steer.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="one algorithm and one problem, as for run")
    steer.add_argument("--generations", type=int, default=100, metavar="N", help="the length offered for a cycle")
    steer.set_defaults(action=_steer)

    report = commands.add_parser("report", help="write a results folder's report again")
    report.add_argument("folder", type=Path, metavar="DIR")
    report.set_defaults(action=_report)

    status = commands.add_parser("status", help="count a results folder's done, failed and missing runs")
    status.add_argument("folder", type=Path, metavar="DIR")
    status.set_defaults(action=_status)

    listing = commands.add_parser("list", help="show the studies, algorithms, problems, executors or keys")
    listing.add_argument("kind", nargs="?", metavar="KIND", help="one of those, or the name of an algorithm or problem")
    listing.set_defaults(action=_list)

    download = commands.add_parser("download", help="fetch the original knapsack instances, for use as data_dir")
    download.add_argument("folder", type=Path, metavar="DIR")
    download.add_argument("--mirror", metavar="URL", help="another folder on the web that has the same files")
    download.set_defaults(action=_download)
    return top


def main(arguments: Sequence[str] | None = None) -> int:
    """Carry out a command, and return its exit status."""
    typed = list(sys.argv[1:] if arguments is None else arguments)
    try:
        top = parser()
        # argparse stops collecting overrides at the first flag among them.
        given, rest = top.parse_known_args(typed)
        if rest and ("overrides" not in given or any(item.startswith("-") for item in rest)):
            top.error(f"unrecognised arguments: {' '.join(rest)}")
        given.overrides, given.typed = [*getattr(given, "overrides", []), *rest], typed
        return int(given.action(given))
    except BadInput as error:
        print(f"moealab: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("\nmoealab: interrupted. Finished runs are kept, and the same command carries on.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # piped to `head`, say
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return DONE


def _run(given: argparse.Namespace) -> int:
    from .driver import RunsFailed, carry_out, headline, preview
    from .listing import print_plan
    from .overrides import parse

    overrides, command = parse(given.overrides), shlex.join(["moealab", *given.typed])
    if given.dry_run:
        plan, out = preview(overrides, command), console()
        print_plan(plan, out)
        out.print("\n".join([*plan.notices, headline(plan)]))
        return DONE
    try:
        carry_out(overrides, command)
    except RunsFailed as error:
        print(f"moealab: {error}", file=sys.stderr)
        return FAILED
    return DONE


def _steer(given: argparse.Namespace) -> int:
    from .dialogue import Dialogue
    from .overrides import parse
    from .steering import Steering

    with suppress(ImportError):
        import readline  # noqa: F401  (it gives `input` line editing and a history)
    Dialogue(Steering(parse(given.overrides)), given.generations, console()).hold()
    return DONE


def _report(given: argparse.Namespace) -> int:
    from .summary import conclude

    conclude(given.folder, True, console())
    return DONE


def _status(given: argparse.Namespace) -> int:
    from .summary import print_status

    print_status(given.folder, console())
    return DONE


def _download(given: argparse.Namespace) -> int:
    from .download import DownloadFailed, download

    try:
        for line in download(given.folder.expanduser(), given.mirror):
            print(line, flush=True)
    except DownloadFailed as error:
        print(f"moealab: {error}", file=sys.stderr)
        return FAILED
    print(f"Use them with: {shlex.join(['moealab', 'run', 'study=knapsack', f'data_dir={given.folder}'])}")
    return DONE


def _list(given: argparse.Namespace) -> int:
    from .listing import print_list

    print_list(given.kind, console())
    return DONE
