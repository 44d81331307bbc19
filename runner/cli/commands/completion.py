"""Prints the code that teaches a shell to complete our commands."""

import argparse
from typing import Any

from moealab.runner.cli.exit_status import DONE

PLACE = 100


def describe(commands: Any) -> None:
    command = commands.add_parser(
        "completion",
        help="print the code that lets a shell complete commands, keys and names",
        epilog='In ~/.bashrc: eval "$(moealab completion bash)"',
    )
    command.add_argument("shell", choices=("bash", "zsh", "fish"))
    command.set_defaults(action=act)


def act(given: argparse.Namespace) -> int:
    from argcomplete import shellcode

    print(shellcode(["moealab"], use_defaults=False, shell=given.shell))
    return DONE
