"""The entry point of the command line. It runs a command, and turns its errors into messages and exit statuses."""

import argparse
import atexit
import bdb
import gc
import os
import shlex
import sys
from collections.abc import Sequence
from importlib.metadata import version

from moealab.core.errors import BadInput
from moealab.runner.console.terminal import allow_substitutes, as_text, printable
from moealab.runner.execution.signals import CARRY_ON
from .commands import COMMANDS, run
from .exit_status import BAD_INPUT, DONE, FAILED, INTERRUPTED


def parser() -> argparse.ArgumentParser:
    layout, about = argparse.RawDescriptionHelpFormatter, "Multi-objective optimisation experiments."
    top = argparse.ArgumentParser(prog="moealab", description=about, epilog=run.EXAMPLES, formatter_class=layout)
    top.add_argument("--version", action="version", version=f"moealab {version('moealab')}")
    commands = top.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, module in COMMANDS.items():
        module.add_arguments(commands.add_parser(name, help=module.HELP, formatter_class=layout))
    return top


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    typed = list(sys.argv[1:] if arguments is None else arguments)
    if arguments is None:  # started from a shell, and not called by another program
        _reduce_garbage_collection()
    allow_substitutes()
    try:
        top = parser()
        if "_ARGCOMPLETE" in os.environ:  # a shell is asking for completions
            from .completion import complete

            complete(top)
        # argparse stops collecting overrides at the first flag among them.
        args, rest = top.parse_known_args(typed)
        if rest and ("overrides" not in args or any(item.startswith("-") for item in rest)):
            top.error(f"unrecognised arguments: {' '.join(rest)}")
        args.overrides = [*getattr(args, "overrides", []), *rest]
        args.command_line = shlex.join(["moealab", *map(as_text, typed)])
        return COMMANDS[args.command].act(args) or DONE
    except KeyboardInterrupt:
        print(f"\nmoealab: interrupted. {CARRY_ON}", file=sys.stderr)
        return INTERRUPTED
    except bdb.BdbQuit:
        print("moealab: stopped from the debugger.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # piped to `head`, say
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return DONE
    except (BadInput, OSError) as error:  # an OSError may be a full disk
        print(printable(f"moealab: {error}"), file=sys.stderr)
        return BAD_INPUT if isinstance(error, BadInput) else FAILED


def _reduce_garbage_collection() -> None:
    """Imports create many long-lived objects, which the collector would scan repeatedly, and again at exit."""
    gc.set_threshold(500_000)
    gc.callbacks.append(lambda phase, info: gc.set_threshold(50_000))
    atexit.register(gc.freeze)
