"""Carries a study from its overrides to its report."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from typing import TYPE_CHECKING, Any

from ..analysis.blocks import counted
from . import store
from .plan import Plan, check_study, make_plan
from .progress import tally
from .study import compose_study
from .terminal import console

if TYPE_CHECKING:
    from ..analysis.results import Results


class RunsFailed(RuntimeError):
    """Some runs failed. The rest are stored: `results` has them, and `results.failures` the tracebacks."""

    def __init__(self, message: str, results: "Results") -> None:
        super().__init__(message)
        self.results = results


def preview(overrides: Mapping[str, Sequence[Any]], command: str) -> Plan:
    """The plan, with nothing run and nothing written."""
    study = compose_study(overrides)
    cells = check_study(study)
    store.check_usable(study.output)
    return make_plan(study, cells, store.holdings(study.output), command)


def carry_out(overrides: Mapping[str, Sequence[Any]], command: str, quiet: bool = False) -> "Results":
    """Run what the study's folder lacks, then write the report and print its summary."""
    study = compose_study(overrides)
    cells, folder = check_study(study), study.output.absolute()
    with store.locked(study.output):
        plan = make_plan(study, cells, store.holdings(study.output), command)
        fronts = {c.target.record.key: front for c in plan.cells if (front := c.target.yardstick.front) is not None}
        store.begin(folder, plan.manifest, study.text(), fronts)
        log = console(quiet=quiet, stderr=True)
        for line in (*plan.notices, headline(plan)):
            log.print(line)
        failed = 0
        if plan.jobs:
            with (
                tally(plan.to_run, log) as count,
                closing(study.executor.execute(plan.jobs, plan.workers, count.under_way)) as deliveries,
            ):
                for delivery in deliveries:
                    store.commit(folder, delivery)
                    count.delivered(delivery)
            failed = count.failed
        from .summary import conclude

        results = conclude(study.output, study.report.write, console(quiet=quiet))
    if failed:
        raise RunsFailed(
            f"{counted(failed, 'run')} failed, the first with {results.failures.error.iloc[0]}. The tracebacks are in "
            f"{study.output / 'failures'}; running the study again retries them.",
            results,
        )
    return results


def headline(plan: Plan) -> str:
    """The size of the study and of what is left of it."""
    size = f"{plan.study.name}: {counted(plan.runs, 'run')}"
    if not plan.jobs:
        return f"{size}, all done already, in {plan.study.output}."
    done = f"{plan.runs - plan.to_run:,} done already; " if plan.to_run < plan.runs else ""
    batches = f"{len(plan.jobs):,} batch{'es' * (len(plan.jobs) > 1)}"
    place = plan.study.executor.place(plan.jobs, plan.workers)
    return f"{size}; {done}{plan.to_run:,} to run in {batches} {place}, into {plan.study.output}."
