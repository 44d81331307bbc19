"""Tells the user how a study is getting on: a bar on a terminal, and plain lines elsewhere."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from datetime import timedelta
from time import monotonic

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from ..problems.kernel_cache import Overhead, last_build
from .jobs import Delivery

SECONDS_BETWEEN_LINES = 10
MOST_FAILURES_SHOWN = 10


class Tally:
    """Counts runs, and estimates the time left from the pace since the first work was reported."""

    def __init__(self, total: int, out: Console, bar: Progress) -> None:
        self.total, self.done, self.failed = total, 0, 0
        self._out, self._bar = out, bar
        self._task = bar.add_task(f"0/{total:,} runs", total=total, left="")
        self._started = self._printed = monotonic()
        self._first: tuple[float, float] | None = None
        self._last_build, self._told_of_compiling = last_build(), False

    def compiling(self) -> None:
        if not self._told_of_compiling:
            self._out.print("Compiling: 10 to 20 seconds an algorithm, and only the first time it is used.")
        self._told_of_compiling, self._first = True, None

    def delivered(self, delivery: Delivery) -> None:
        for failure in delivery.failures[: max(0, MOST_FAILURES_SHOWN - self.failed)]:
            self._out.print(f"Failed: {failure.algorithm} on {failure.problem}, seed {failure.seed}: {failure.error}")
        self.done += len(delivery.run_ids)
        self.failed += len(delivery.failures)
        self.under_way(0)

    def under_way(self, runs: float) -> None:
        now, reached = monotonic(), self.done + self.failed + runs
        if (latest := last_build()) != self._last_build:  # a worker is at it
            self._last_build = latest
            self.compiling()
        if self._first is None and reached:
            self._first = now, reached
        left = ""
        if self._first and self._first[1] < reached < self.total and now > self._first[0] + 0.5:
            seconds = (self.total - reached) * (now - self._first[0]) / (reached - self._first[1])
            left = f"about {timedelta(seconds=round(seconds))} left"
        counts = f"{self.done:,}/{self.total:,} runs" + (f", {self.failed:,} failed" if self.failed else "")
        self._bar.update(self._task, completed=reached, description=counts, left=left)
        ended = self.done + self.failed == self.total
        if self._bar.disable and (ended or now > self._printed + SECONDS_BETWEEN_LINES):
            self._out.print(", ".join(filter(None, [f"{counts} after {now - self._started:.0f} s", left])))
            self._printed = now


@contextmanager
def tally(total: int, out: Console) -> Iterator[Tally]:
    columns = TextColumn("{task.description}"), BarColumn(), TimeElapsedColumn(), TextColumn("{task.fields[left]}")
    bar = Progress(*columns, console=out, disable=not out.is_terminal, refresh_per_second=4)
    with nullcontext() if bar.disable else bar:
        count = Tally(total, out, bar)
        Overhead.on_build = count.compiling
        try:
            yield count
        finally:
            Overhead.on_build = None
