"""Carries a study from its overrides to its report."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from moealab.algorithms.engine.process_guard import set_warning_filters
from moealab.core.wording import counted
from moealab.report.cautions.notes import observed_notes
from moealab.runner.console.progress import showing_progress
from moealab.runner.console.terminal import console
from moealab.runner.execution.dispatcher import Dispatcher
from moealab.runner.execution.signals import stopping_on_signals
from moealab.runner.study.grid import Cell, with_mean_weights
from moealab.runner.study.plan import Plan, check_study, make_plan
from moealab.runner.study.study import compose_study
from moealab.runner.usercode.problems import UserProblem
from moealab.store import writer

if TYPE_CHECKING:
    from moealab.store.reader import Results


class RunsFailed(RuntimeError):
    """Some runs failed. The rest are stored: `results` has them, and `results.failures` the tracebacks."""

    def __init__(self, message: str, results: "Results") -> None:
        super().__init__(message)
        self.results = results


def plan_study(overrides: Mapping[str, Sequence[Any]], command: str) -> Plan:
    """The plan, with nothing run and nothing written."""
    study = compose_study(overrides)
    cells = check_study(study)
    writer.check_usable(study.output)
    return make_plan(study, cells, writer.read_contents(study.output), command)


def run_study(overrides: Mapping[str, Sequence[Any]], command: str, quiet: bool = False) -> "Results":
    """Run what the study's folder lacks, then write the report and print its summary."""
    study = compose_study(overrides)
    cells, folder = check_study(study), study.output.absolute()
    log, first, failed = console(quiet=quiet, stderr=True), None, 0
    log.file = log.file  # not whatever a user's function puts in the place of sys.stderr
    with stopping_on_signals(log.print), writer.locked(study.output):
        held = writer.read_contents(study.output)
        plan = make_plan(study, cells, held, command)
        fronts = {
            c.target.record.key: front for c in plan.cells if (front := c.target.reference_data.front) is not None
        }
        writer.set_aside(folder, held.damaged)
        if held.runs and any(isinstance(cell.target.source, UserProblem) for cell in cells):
            from moealab.runner.study.objective_order import with_stored_objective_order

            plan = with_stored_objective_order(plan, folder)
        writer.remove_leftovers(folder, held.runs)
        writer.begin(folder, with_mean_weights(plan.manifest, plan.cells), study.text(), fronts)
        for line in (*plan.notices, headline(plan)):
            log.print(line)
        if plan.to_run:
            with showing_progress(plan.to_run, log) as count:
                study.executor.execute(dispatcher := Dispatcher(plan, folder, count))
            first, failed = dispatcher.first_failure, count.failed
        from moealab.runner.console.summary import conclude

        stopped = bool(first and study.options.fail_fast)
        reports = study.report.write and not stopped
        with _leniency():
            results = conclude(study.output, reports, console(quiet=quiet))
        if not (reports or quiet) and any(map(_may_be_remarked_on, cells)):
            for line in observed_notes(results):
                log.print(line)
    if first:
        raise RunsFailed(
            f"{counted(failed, 'run')} failed, the first with {first.error}. "
            f"{'The study stopped there, as fail_fast=true asks. ' * stopped}"
            f"The tracebacks are in {study.output / 'failures'}; running the study again retries them.",
            results,
        )
    return results


@contextmanager
def _leniency() -> Iterator[None]:
    """For the report. A script may have made errors of warnings for its own functions, before it called `run`."""
    with np.errstate(divide="warn", over="warn", under="ignore", invalid="warn"), warnings.catch_warnings():
        set_warning_filters([entry for entry in warnings.filters if entry[0] != "error"])
        yield


def _may_be_remarked_on(cell: Cell) -> bool:
    """Whether its runs can have shown anything. If not, a large folder need not be read."""
    return isinstance(cell.target.source, UserProblem) or bool(cell.target.problem.constraints)


def headline(plan: Plan) -> str:
    """The size of the study and of what is left of it."""
    size = f"{plan.study.name}: {counted(plan.runs, 'run')}"
    if not plan.to_run:
        return f"{size}, all done already, in {plan.study.output}."
    done = f"{plan.runs - plan.to_run:,} done already; " if plan.to_run < plan.runs else ""
    place = plan.study.executor.place(plan.study.options)
    return f"{size}; {done}{plan.to_run:,} to run {place}, into {plan.study.output}."
