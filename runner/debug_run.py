"""A study under `--debug`, whose runs are all made anew in this process, away from its results folder."""

import atexit
import shutil
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from moealab.core.wording import counted
from moealab.runner.execution.executors import Inline
from moealab.runner.study.study import Study


@dataclass(frozen=True)
class DebuggedStudy(Study):
    """Its results folder is temporary, and lasts as long as this process. It writes no report."""

    usual_output: Path

    @classmethod
    def of(cls, study: Study) -> Self:
        """The runs are made one by one, unless the study has a batch size, and stop at the first that fails."""
        folder = tempfile.mkdtemp(prefix="moealab-debug-")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        batch_size = study.options.batch_size or 1
        options = replace(study.options, output=folder, time_limit=None, fail_fast=True, batch_size=batch_size)
        changed = replace(study, executor=Inline(), options=options, report=replace(study.report, write=False))
        return cls(**vars(changed), usual_output=study.output)

    def headline(self, runs: int) -> str:
        return (
            f"Debugging {self.name}: {counted(runs, 'run')} in this process, with kernels as plain Python, which is "
            f"slow. {self.usual_output} is neither read nor changed, and no results are kept."
        )
