"""The command line: gathers the commands, and turns what they raise into messages and exit statuses."""

import argparse
import atexit
import gc
import importlib
import os
import pkgutil
import sys
from collections.abc import Sequence
from importlib.metadata import version

from moealab.core.errors import BadInput
from moealab.runner.console.terminal import allow_substitutes, as_text, printable
from moealab.runner.execution.signals import CARRY_ON
from . import commands as package
from .commands import EXAMPLES
from .exit_status import BAD_INPUT, DONE, FAILED, INTERRUPTED


def parser() -> argparse.ArgumentParser:
    layout = argparse.RawDescriptionHelpFormatter
    top = argparse.ArgumentParser(
        prog="moealab", description="Multi-objective optimisation experiments.", epilog=EXAMPLES, formatter_class=layout
    )
    top.add_argument("--version", action="version", version=f"moealab {version('moealab')}")
    commands = top.add_subparsers(dest="command", metavar="COMMAND", required=True)
    found = pkgutil.iter_modules(package.__path__, f"{package.__name__}.")
    for module in sorted((importlib.import_module(entry.name) for entry in found), key=lambda module: module.PLACE):
        module.describe(commands)
    return top


def main(arguments: Sequence[str] | None = None) -> int:
    """Carry out a command, and return its exit status."""
    typed = list(sys.argv[1:] if arguments is None else arguments)
    if arguments is None:  # the process is ours
        _spare_the_collector()
    allow_substitutes()
    try:
        top = parser()
        if "_ARGCOMPLETE" in os.environ:  # a shell asks what could come next
            from .completion import complete

            complete(top)
        # argparse stops collecting overrides at the first flag among them.
        given, rest = top.parse_known_args(typed)
        if rest and ("overrides" not in given or any(item.startswith("-") for item in rest)):
            top.error(f"unrecognised arguments: {' '.join(rest)}")
        given.overrides, given.typed = [*getattr(given, "overrides", []), *rest], list(map(as_text, typed))
        return int(given.action(given))
    except BadInput as error:
        print(printable(f"moealab: {error}"), file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print(f"\nmoealab: interrupted. {CARRY_ON}", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # piped to `head`, say
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return DONE
    except OSError as error:  # a full disk, say
        print(printable(f"moealab: {error}"), file=sys.stderr)
        return FAILED


def _spare_the_collector() -> None:
    """Imports make a great many lasting objects, which it would walk again and again, and once more at exit."""
    gc.set_threshold(500_000)
    gc.callbacks.append(lambda phase, info: gc.set_threshold(50_000))
    atexit.register(gc.freeze)
