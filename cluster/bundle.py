"""A bundle: a study with all the files that it needs to start on a machine that shares no disk with this one."""

import inspect
import os
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from moealab.core.errors import BadInput
from . import release
from .remote_paths import remote_path
from .rendering import render

#: The script that starts the study. No user's text is in the command that runs it.
START = "moealab_start.py"
#: The Jobs server takes 100 MiB at most.
MOST_BYTES = 100_000_000


@dataclass(frozen=True)
class Bundle:
    name: str
    study: str  # the text of a study file, whose paths start at `origin`
    files: Sequence[Path]
    origin: Path  # the folder from which the user submits
    output: str  # the results folder on the head
    overrides: Sequence[str] = ()  # for the driver's command line
    variables: Mapping[str, str] = field(default_factory=dict)  # for the driver, unless the head sets them

    def __post_init__(self) -> None:
        if self.size > MOST_BYTES:
            largest = max(self.files, key=lambda path: path.stat().st_size)
            raise BadInput(
                f"the study's files have {self.size:,} bytes, and at most {MOST_BYTES:,} can be sent. The largest is "
                f"{largest}. Keep large data on the cluster, and read it there by its absolute path."
            )

    @property
    def size(self) -> int:
        return sum(path.stat().st_size for path in self.files)

    def write(self, folder: Path) -> Path:
        """Write the bundle into a folder, and return the path of its study file."""
        for path in self.files:
            copy = folder / remote_path(Path(os.path.normpath(path)))
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(path, copy)
        study = folder / remote_path(self.origin) / "study.yaml"
        while study.exists():
            study = study.with_name(f"_{study.name}")
        study.parent.mkdir(parents=True, exist_ok=True)
        study.write_text(self.study, encoding="utf-8")
        places = {"output": self.output, "folder": remote_path(self.origin), "study": study.name}
        script = render(
            "start.py", release=release.release(), overrides=self.overrides, variables=self.variables, **places
        )
        (folder / START).write_text(script)
        (folder / "moealab_release.py").write_text(inspect.getsource(release))
        return study
