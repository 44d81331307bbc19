"""Splits the rows of an imported file into runs, and finds each run's algorithm, seed and number of evaluations."""

import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from moealab.core.errors import BadInput
from moealab.core.tables.columns import has_integers
from moealab.core.tables.headers import ALGORITHM, EVALUATIONS, METHOD, PROGRESS, ROW_ID, RUN, bare_name, columns_named
from moealab.core.tables.layout import NUMBER, SPACES
from moealab.core.tables.reader import Table
from moealab.runner.study.options import MOST_SEED

#: A tool that ends a run only between generations may miss its budget by this share.
BUDGET_TOLERANCE = 0.02
#: If several columns could identify the runs, those with these names are used first.
_PREFERRED_RUN_NAMES = ("seed", "run", "set", "run id")
#: These describe a point, and so tell no runs apart.
_POINT_ATTRIBUTE = re.compile(
    r"(x|v|var|variable) ?\d+|(params|user attrs|system attrs) .+|(pareto )?(rank|front|level)|notes?|comments?"
    r"|(trial )?(state|status)|(is )?(feasible|dominated|pareto)"
)
_STATED_COUNT = re.compile(r"^(?://|#) ?(?:NFE|evaluations) ?[=:] ?(\d{1,15}(?:\.\d+)?(?:E\+?\d)?) *$", re.M | re.I)

Rows = Sequence[int]


@dataclass(frozen=True)
class ReadOptions:
    """The flags of `moealab import` that say how to read a file. None means: infer it, or stop if it is ambiguous."""

    columns: str | None = None
    constraints: str | None = None
    sets: str | None = None  # "runs", "one" or "last"
    signs: str | None = None  # "own" or "negated"
    run_column: str | None = None
    ignore_columns: str | None = None
    header: bool | None = None
    labelled: bool = True  # whether the user has named the algorithm


class Run(NamedTuple):
    algorithm: str  # empty if the file does not say
    seed: int | None
    evaluations: int | None
    rows: Rows


def matches_budget(evaluations: int, budget: int) -> bool:
    """Whether a number of evaluations is within the tolerance of a budget."""
    return abs(evaluations - budget) <= BUDGET_TOLERANCE * budget


@dataclass
class RunSplitter:
    """Splits a table into its runs."""

    table: Table
    options: ReadOptions
    free: list[int]  # the columns that are not yet used for anything; a column is removed when it is used
    points: Callable[[Rows], int]  # counts the distinct, feasible, non-dominated points among some rows
    notes: list[str]

    def runs(self, run_columns: Sequence[int]) -> list[Run]:
        """The runs in the table. `run_columns` are the columns that the user named with --run-column."""
        runs = [Run("", None, None, range(len(self.table.rows)))]
        naming = self._named(ALGORITHM) or ([] if self.options.labelled else self._named(METHOD))
        for column in naming[:1]:
            runs = [run._replace(algorithm=text) for text, run in self._split(runs, column)]
        by_columns = None if self.options.sets == "one" else self._by_columns(runs, run_columns)
        runs = self._last_generations(by_columns or self._by_gaps(runs), by_columns is not None)
        self._check_unused_columns(runs)
        self._check_budgets(runs)
        return runs

    def _named(self, pattern: re.Pattern[str]) -> list[int]:
        return [column for column in columns_named(pattern, self.table.names) if column in self.free]

    def _name(self, column: int) -> str:
        named = self.table.names and self.table.names[column]
        return f"column {column + 1} ({named})" if named else f"column {column + 1}"

    def _groups(self, runs: Sequence[Run], column: int) -> list[dict[str, list[int]]]:
        """Each run's rows by their cell in a column."""
        texts, found = list(self.table.cells(column)), [dict[str, list[int]]() for _ in runs]
        for run, groups in zip(runs, found, strict=True):
            for row in run.rows:
                groups.setdefault(texts[row], []).append(row)
        return found

    def _split(self, runs: Sequence[Run], column: int) -> Iterator[tuple[str, Run]]:
        self.free = [other for other in self.free if other != column]
        for run, groups in zip(runs, self._groups(runs, column), strict=True):
            for text, rows in groups.items():
                if not text:
                    raise self.table.error(self.table.lines[rows[0]], f"{self._name(column)} is empty")
                yield text, run._replace(rows=rows)

    def _by_columns(self, runs: list[Run], given: Sequence[int]) -> list[Run] | None:
        """Split the runs by the columns that identify runs. None if there is no such column."""
        names, used = [bare_name(name) for name in self.table.names] or [""] * self.table.width, list[int]()
        order = {name: place for place, name in enumerate(_PREFERRED_RUN_NAMES)}
        for column in given or sorted(self._named(RUN), key=lambda at: order.get(names[at], len(order))):
            groups = self._groups(runs, column)
            # Optuna and Ax call one evaluation a trial.
            each_row = all(len(rows) == 1 for found in groups for rows in found.values())
            one_each = each_row and (bool(used) or names[column].startswith("trial"))
            if given or not (one_each or (used and max(map(len, groups)) == 1)):
                split = list(self._split(runs, column))
                seeded = names[column] == "seed" and not used
                kept = len(split) == len(runs)  # a seed that several runs share numbers none of them
                runs = [
                    run._replace(seed=self._seed(text, run) if seeded else run.seed if kept else None)
                    for text, run in split
                ]
                used.append(column)
        if used and [names[column] for column in used] != ["seed"]:
            self.notes.append(f"Each value of {' and '.join(map(self._name, used))} is taken for a run.")
        return runs if used else None

    def _seed(self, text: str, run: Run) -> int:
        if not ((whole := re.fullmatch(r"(0|[1-9]\d{0,18})(\.0)?", text)) and int(whole[1]) <= MOST_SEED):
            cause = f"the seed {text[:40]!r} must be a whole number of at least 0"
            raise self.table.error(self.table.lines[run.rows[0]], cause)
        return int(whole[1])

    def _by_gaps(self, runs: list[Run]) -> list[Run]:
        """Split the runs at blank lines, or where the row numbers restart, as far as --sets allows."""
        table, sets = self.table, self.options.sets
        blocks = [range(len(table.rows))[rows] for rows in table.sets]
        stated = [int(float(number)) for number in _STATED_COUNT.findall(table.comments)]
        if len(blocks) == 1 and (restarts := self._restarts()):
            blocks = restarts
        if sets is None and len(blocks) > 1:
            sets = "runs" if len(stated) == len(blocks) else self._meaning_of_gaps(blocks)
            self.notes.append(
                "Each set between blank lines is taken for a run; --sets one would join them."
                if sets == "runs"
                else "The rows are taken for one run; --sets runs would end a run at each empty row or new count."
            )
        if sets == "one" or len(blocks) == 1:
            return [run._replace(evaluations=max(stated, default=0) or None) for run in runs]
        evaluations = stated if len(stated) == len(blocks) else [max(stated, default=0)] * len(blocks)
        # Where the evaluations start anew, so does a run.
        ends = [before > after for before, after in itertools.pairwise(evaluations)] + [True]
        found = []
        for run in runs:
            own = set(run.rows)
            parts = [
                ([row for row in rows if row in own], nfe, end)
                for rows, nfe, end in zip(blocks, evaluations, ends, strict=True)
            ]
            parts = [part for part in parts if part[0] or not run.algorithm]
            last = [part for part in parts if part[2] or part is parts[-1]]
            found += [
                run._replace(rows=rows, evaluations=nfe or None) for rows, nfe, _ in (last if sets == "last" else parts)
            ]
        return found

    def _restarts(self) -> list[range]:
        """The blocks of rows between restarts of a row counter, which show that several tables were joined."""
        unnamed = [column for column in self.free if self.table.names and not self.table.names[column]]
        for column in (*unnamed, *self._named(ROW_ID)):
            cells = list(self.table.cells(column))
            starts = [row for row, cell in enumerate(cells) if cell == cells[0] and cell in ("0", "1")]
            blocks = list(itertools.starmap(range, itertools.pairwise([*starts, len(cells)])))
            counts = [str(n) for rows in blocks for n, _ in enumerate(rows, int(cells[0]))]
            if 1 < len(blocks) <= len(cells) / 2 and cells == counts:
                self.free.remove(column)
                return blocks
        return []

    def _meaning_of_gaps(self, blocks: Sequence[range]) -> str:
        """Blank lines separate runs in the tables of moocore and MOEA Framework, and mean nothing in a spreadsheet."""
        table = self.table
        spreadsheet = table.layout.separator != SPACES or {".csv", ".tsv"} & set(map(str.lower, table.path.suffixes))
        if not spreadsheet and len(table.sets) > 1 and (len(table.rows) != len(blocks) or not all(blocks)):
            return "runs"
        if not self._joining_loses_points(blocks):
            return "one"
        what = "this gap may be an empty row or" if len(table.sets) > 1 else "the rows are counted anew, which may be"
        raise table.error(
            table.lines[max(blocks[0].stop, 1) - 1] + 1,
            f"{what} the end of a run. Give --sets one if all rows are of one run, or else --sets runs",
        )

    def _joining_loses_points(self, pieces: Sequence[Rows]) -> bool:
        """Whether joining the pieces removes points. It does not for parts of one front, but does for several runs."""
        return self.points([row for rows in pieces for row in rows]) < sum(map(self.points, pieces))

    def _last_generations(self, runs: list[Run], by_columns: bool) -> list[Run]:
        """With --sets last, keep only each run's last generation. Without it, refuse what looks like several."""
        last, followed = self.options.sets == "last", False
        for column in self._named(PROGRESS):
            found, name = self._groups(runs, column), self._name(column)
            if not all(re.fullmatch(r"\d{1,15}(\.\d*)?(e\+?0?\d)?", text) for groups in found for text in groups):
                continue
            self.free.remove(column)
            for place, groups in enumerate(found):
                if len(groups) > 1 and not last:
                    strict = bare_name(self.table.names[column]) == "generation"
                    if self.options.sets != "one" and (strict or self._looks_grouped(list(groups.values()))):
                        raise BadInput(
                            f"{self.table.path} has {len(groups):,} values in {name} within one run. Give --sets last "
                            f"to take each run's last, or --ignore-columns {column + 1} to take all its rows."
                        )
                    self.notes.append(f"A run has its rows of all values in {name}; --sets last would take the last.")
                elif groups:
                    final, followed = max(groups, key=float), followed or len(groups) > 1
                    count = int(float(final)) if EVALUATIONS.fullmatch(bare_name(self.table.names[column])) else None
                    runs[place] = runs[place]._replace(rows=groups[final], evaluations=count or runs[place].evaluations)
        if last and by_columns and not followed:
            return list({run.algorithm: run for run in runs}.values())
        return runs

    def _looks_grouped(self, pieces: Sequence[Rows]) -> bool:
        """Whether the pieces look like separate runs: they overlap, and each is contiguous or is a front itself."""
        if 3 * len(pieces) > 2 * sum(map(len, pieces)) or not self._joining_loses_points(pieces):
            return False
        together = all(rows[-1] - rows[0] < len(rows) for rows in pieces)
        return together or all(self.points(rows) == len(rows) for rows in pieces)

    def _check_unused_columns(self, runs: Sequence[Run]) -> None:
        """Warn or stop if an unused column may distinguish runs or algorithms that are about to be merged."""
        if self.options.sets == "one" or not self.free:
            return
        for column, first in enumerate(self.table.first()):
            if column not in self.free or column in self._named(_POINT_ATTRIBUTE):
                continue
            if not first or (NUMBER.fullmatch(first) and not has_integers(self.table, column)):
                continue
            for groups in self._groups(runs, column):
                pieces, name, number = list(groups.values()), self._name(column), column + 1
                if "" in groups or not 3 < 3 * len(pieces) <= 2 * sum(map(len, pieces)):
                    continue
                method = column in self._named(METHOD)
                answer = "Leave out algorithm=" if method else f"Give --run-column {number}"
                question = f"{name} may tell {'algorithms' if method else 'runs'} apart. {answer} if it does"
                if (method or NUMBER.fullmatch(first)) and self._looks_grouped(pieces):
                    raise BadInput(f"{self.table.path}: {question}, or else give --ignore-columns {number}.")
                self.notes.append(f"Rows are joined, though {question}.")

    def _check_budgets(self, runs: Sequence[Run]) -> None:
        for _, own in itertools.groupby(runs, key=lambda run: run.algorithm):
            counts = [run.evaluations for run in own if run.evaluations]
            if counts and not matches_budget(max(counts), min(counts)) and self.options.sets != "runs":
                course = "" if self.options.sets else " Give --sets last if they are the course of one run."
                raise BadInput(
                    f"{self.table.path} has sets from {min(counts):,} to {max(counts):,} evaluations.{course} Give "
                    "--sets runs if each is the end of a run, and some ended early."
                )
