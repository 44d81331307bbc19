"""`moealab completion`: prints the script that sets up tab completion in a shell."""

import argparse
from typing import Any

from moealab.runner.cli.exit_status import DONE

HELP_ORDER = 100


def add_command(commands: Any) -> None:
    command = commands.add_parser(
        "completion",
        help="print a shell script that completes commands, keys and names",
        epilog='In ~/.bashrc: eval "$(moealab completion bash)"',
    )
    command.add_argument("shell", choices=("bash", "zsh", "fish"), help="the shell to write the script for")
    command.set_defaults(action=act)


def act(args: argparse.Namespace) -> int:
    from argcomplete import shellcode

    print(shellcode(["moealab"], use_defaults=False, shell=args.shell))
    return DONE
