"""Shows a study's progress: as a bar on a terminal, and as plain lines elsewhere."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from datetime import timedelta
from time import monotonic

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from moealab.core.kernel_cache import Overhead, last_build
from moealab.store.status import Failure

SECONDS_BETWEEN_LINES = 10
#: After this many warnings of one kind, at most one more is shown every `SECONDS_BETWEEN_LINES`.
MOST_WARNINGS = 10


def time_left(seconds: float) -> str:
    return f"about {timedelta(seconds=round(min(seconds, 1e10)))} left"


class StudyProgress:
    """Counts the finished and failed runs of one command, and prints its progress and warnings."""

    def __init__(self, total: int, out: Console, bar: Progress) -> None:
        self.total, self.done, self.failed = total, 0, 0
        self._out, self._bar = out, bar
        self._task = bar.add_task(f"0/{total:,} runs", total=1, left="")
        self._started = self._printed = self._warned = monotonic()
        self._warnings, self._ended = Counter[str](), False
        self._last_build, self._told_of_compiling = last_build(), False

    def say(self, line: str) -> None:
        self._out.print(line)

    def warn(self, kind: str, line: str) -> None:
        self._warnings[kind] += 1
        if self._warnings[kind] <= MOST_WARNINGS or monotonic() > self._warned + SECONDS_BETWEEN_LINES:
            self.say(line)
            self._warned = monotonic()

    def fail(self, failure: Failure) -> None:
        self.failed += 1
        self.warn("failure", f"Failed: {failure.algorithm} on {failure.problem}, seed {failure.seed}: {failure.error}")

    def compiling(self) -> None:
        if not self._told_of_compiling:
            self.say("Compiling: about 10 seconds an algorithm, and only the first time it is used.")
        self._told_of_compiling = True

    def show(self, share: float, seconds_left: float | None) -> None:
        if last_build() != self._last_build:  # a worker is compiling
            self.compiling()
        now, left = monotonic(), "" if seconds_left is None else time_left(seconds_left)
        counts = f"{self.done:,}/{self.total:,} runs" + (f", {self.failed:,} failed" if self.failed else "")
        self._bar.update(self._task, completed=share, description=counts, left=left)
        ended = self.done + self.failed == self.total
        if self._bar.disable and not self._ended and (ended or now > self._printed + SECONDS_BETWEEN_LINES):
            self.say(", ".join(filter(None, [f"{counts} after {now - self._started:.0f} s", left])))
            self._printed, self._ended = now, ended


@contextmanager
def showing_progress(total: int, out: Console, with_bar: bool = True) -> Iterator[StudyProgress]:
    columns = TextColumn("{task.description}"), BarColumn(), TimeElapsedColumn(), TextColumn("{task.fields[left]}")
    bar = Progress(*columns, console=out, disable=not (with_bar and out.is_terminal), refresh_per_second=4)
    with nullcontext() if bar.disable else bar:
        progress = StudyProgress(total, out, bar)
        Overhead.on_build = progress.compiling
        try:
            yield progress
        finally:
            Overhead.on_build = None
