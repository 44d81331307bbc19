"""`moealab download`: fetches the original knapsack instances."""

import argparse
import shlex
import sys
from pathlib import Path

from moealab.runner.cli.exit_status import DONE, FAILED

HELP = "fetch the original knapsack instances, for use as data_dir"


def add_arguments(command: argparse.ArgumentParser) -> None:
    command.add_argument("folder", type=Path, metavar="DIR", help="the folder to put the files in")
    command.add_argument("--mirror", metavar="URL", help="download from this address, which must hold the same files")


def act(args: argparse.Namespace) -> int:
    from moealab.runner.exchange.download import DownloadFailed, download

    try:
        for line in download(args.folder.expanduser(), args.mirror):
            print(line, flush=True)
    except DownloadFailed as error:
        print(f"moealab: {error}", file=sys.stderr)
        return FAILED
    print(f"Use them with: {shlex.join(['moealab', 'run', 'study=knapsack', f'data_dir={args.folder}'])}")
    return DONE
