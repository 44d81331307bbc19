"""`moealab completion`: prints the script that sets up tab completion in a shell."""

import argparse

HELP = "print a shell script that completes commands, keys and names"


def add_arguments(command: argparse.ArgumentParser) -> None:
    command.epilog = 'In ~/.bashrc: eval "$(moealab completion bash)"'
    command.add_argument("shell", choices=("bash", "zsh", "fish"), help="the shell to write the script for")


def act(args: argparse.Namespace) -> None:
    from argcomplete import shellcode

    print(shellcode(["moealab"], use_defaults=False, shell=args.shell))
