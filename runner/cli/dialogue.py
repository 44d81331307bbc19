"""The interactive prompt of `moealab steer`, which drives a `Steering`."""

import itertools
import os
import re
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from rich.console import Console

from moealab.core.errors import BadInput
from moealab.core.kernel_cache import Overhead
from moealab.core.settings import show, values_of
from moealab.core.wording import counted, number
from moealab.runner.console.terminal import plain_table
from moealab.runner.steering import Steering
from moealab.store.writer import check_usable

SCHEDULE = "schedule.yaml"
MOST_ROWS = 12
HELP = """Type one of these:
  {example:<24}an aspiration: a value for each objective. A ; starts another region
  whole                   search the whole front
  more                    go on as in the last cycle
  back                    undo the last cycle
  show                    list all the solutions in the region
  export FILE [ROW ...]   write the region's solutions, or those rows, with their variables as CSV
  quit"""


class Dialogue:
    def __init__(self, session: Steering, generations: int, out: Console) -> None:
        self.session, self.out = session, out
        self.folder = _new_folder(session._study.output, session._study.options.output is not None)
        algorithm = session._algorithm
        self.defaults: dict[str, Any] = {"generations": generations}
        self.defaults |= {key: value for key, value in values_of(algorithm).items() if key in ("extent", "boundary")}
        session._planned(None, None, None, generations)

    def run(self) -> None:
        """Read and execute the user's commands until they quit."""
        example = " ".join(["0.5"] * min(self.session.problem.objectives, 4))
        self.out.print(HELP.format(example=example + " ..." * (self.session.problem.objectives > 4)))
        while True:
            try:
                line = input(f"\ncycle {len(self.session.stages) + 1}> ").strip()
                if line.lower() in ("quit", "q", "exit"):
                    break
                self._answer(line)
            except EOFError:
                break
            except BadInput as error:
                self.out.print(str(error))
        if self.session.stages:
            self.out.print(f"To replay: moealab run {shlex.quote(f'study={self.folder / SCHEDULE}')}")

    def _answer(self, line: str) -> None:
        word, session = line.partition(" ")[0].lower(), self.session
        if word == "whole":
            self._cycle({"aspiration": None}, ["generations"])
        elif word == "more":
            session._last()
            self._cycle(session.stages[-1], ["generations"])
        elif word == "back":
            session.back()
            self._present()
        elif word == "show":
            self._list(None)
        elif word == "export":
            self._export(line)
        elif line:
            questions = [key for key in ("boundary", "extent", "generations") if key in self.defaults]
            self._cycle({"aspiration": _aspiration(line)}, questions)

    def _cycle(self, given: dict[str, Any], questions: Sequence[str]) -> None:
        # Each answer is checked at once. Values that are always valid stand in for the answers still to come.
        stage: dict[str, Any] = {"extent": None, "boundary": None, "generations": 1}
        if "extent" in questions:
            stage |= {"extent": 1e-9, "boundary": "drop"}
        stage |= given
        self.session._planned(**stage)
        for key in questions:
            stage[key] = self._ask(key, stage)
        Overhead.on_build = self._announce
        try:
            self.session.cycle(**stage)
        finally:
            Overhead.on_build = None
        self._present()

    def _announce(self) -> None:
        Overhead.on_build = None
        self.out.print("Compiling, which is needed only the first time.")

    def _ask(self, key: str, stage: dict[str, Any]) -> Any:
        """Ask for one setting until the answer is valid. The answer becomes the next cycle's default."""
        while True:
            text = input(f"{key}{' (keep or drop)' * (key == 'boundary')} [{show(self.defaults[key])}]: ").strip()
            value = _value(text) if text else self.defaults[key]
            try:
                self.session._planned(**stage | {key: value})
            except BadInput as error:
                self.out.print(str(error))
            else:
                self.defaults[key] = value
                return value

    def _present(self) -> None:
        """Save the cycles so far as a study file, and show the current solutions as a table and a picture."""
        if not self.session.stages:
            (self.folder / SCHEDULE).unlink(missing_ok=True)
            self.out.print("Back at the start.")
            return
        self.folder.mkdir(parents=True, exist_ok=True)
        self.session.save(self.folder / SCHEDULE)
        self._list(MOST_ROWS)
        picture = self.folder / f"cycle-{len(self.session.stages)}.png"
        self.session.figure().savefig(picture, dpi=150)
        self.out.print(f"Picture: {picture}")

    def _list(self, most: int | None) -> None:
        table = self.session.solutions
        region = table[table.in_region].iloc[:, : self.session.problem.objectives]
        if region.empty:
            self.out.print("No feasible solution lies in the region yet.")
            return
        shown = region.iloc[np.linspace(0, len(region) - 1, min(most or len(region), len(region))).round().astype(int)]
        rows = [[str(row), *map(number, values)] for row, *values in shown.itertuples()]
        rows += [[name, *map(number, values)] for name, values in (("least", region.min()), ("most", region.max()))]
        order = ", sorted by how well they meet the aspiration" if self.session.stages[-1]["aspiration"] else ""
        sample = f"{len(shown)} of " if len(shown) < len(region) else ""
        self.out.print(f"\nAfter cycle {len(self.session.stages)}: {sample}{counted(len(region), 'solution')}{order}.")
        self.out.print(plain_table(["Row", *region.columns], rows))

    def _export(self, line: str) -> None:
        try:
            _, file, *rest = shlex.split(line)
            rows = [int(row) for row in " ".join(rest).replace(",", " ").split()]
        except ValueError:
            raise BadInput("Write export FILE, and then the numbers of the rows if you want only some.") from None
        self.session.export(file, rows or None)
        self.out.print(f"Wrote {file}.")


def _value(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _aspiration(line: str) -> list[Any]:
    try:
        regions = [[float(word) for word in re.split(r"[\s,]+", part.strip(" []()"))] for part in line.split(";")]
    except ValueError:
        raise BadInput(f"'{line}' is neither numbers nor one of whole, more, back, show, export and quit.") from None
    return regions[0] if len(regions) == 1 else regions


def _new_folder(output: Path, given: bool) -> Path:
    """A new or empty folder for the schedule and the pictures."""
    numbered = (output.with_name(f"{output.name}-steering-{count}") for count in itertools.count(1))
    folder = output if given else next(path for path in numbered if not os.path.lexists(path))
    check_usable(folder)
    if folder.is_dir() and any(folder.iterdir()):
        raise BadInput(f"output={folder}: the folder is not empty. Choose another.")
    return folder
