"""The checkpoints in a results folder: a file for each run that has begun and is not stored yet.

A file has a line with a digest of the rest and a signature, a line of JSON, and the run's state. The state is a pickle,
which can run any code, so it leaves this module only if the user has signed it or has asked to trust it.
"""

import functools
import hashlib
import json
import secrets
import sys
from collections.abc import Callable, Sequence
from importlib.metadata import version
from pathlib import Path

from moealab import algorithms
from moealab.core.confined_files import inside, read_file
from moealab.core.wording import counted
from moealab.runner.execution.messages import Checkpoint, Job, Point
from . import writer as store
from .ids import run_id
from .json_files import MALFORMED, typed
from .manifest import CHECKPOINTS
from .signing import Signer


class NotSigned(ValueError):
    """A checkpoint is sound, but nothing shows that this user wrote it."""


class Checkpoints:
    """Those of one command. With `trusted`, it needs no signature."""

    def __init__(self, folder: Path, trusted: bool, say: Callable[[str], None]) -> None:
        self._folder, self._trusted, self._say, self._signer = folder, trusted, say, Signer(say)
        self._latest: dict[str, Path] = {}  # by the run's id
        self._unused: set[Path] = set()

    def survey(self, jobs: Sequence[Job]) -> list[dict[int, Point]]:
        """For each job, the furthest point of each seed that has a checkpoint. Those that are not used are named."""
        present: dict[str, list[Path]] = {}
        for path in sorted(inside(self._folder, CHECKPOINTS).glob("*")):
            if named := store.CHECKPOINT_FILES.fullmatch(path.name):
                present.setdefault(named[1], []).append(path)
        found: list[dict[int, Point]] = [{} for _ in jobs]
        unsigned = set[str]()
        for job, points in zip(jobs if present else (), found, strict=False):
            for seed in job.seeds:
                for path in present.get(run := run_id(job.cell.key, seed), ()):
                    try:
                        if (point := self._read(path, job, run).point) > points.get(seed, Point()):
                            points[seed], self._latest[run] = point, path
                        continue
                    except NotSigned:
                        unsigned.add(run)
                    except MALFORMED as error:
                        if path.name == run:  # one that was set aside has been named before
                            self._say(f"{path} is of no use, so its run starts afresh: {error}.")
                    self._unused.add(path)
        if unsigned:
            self._say(
                f"Not using the checkpoints of {counted(len(unsigned), 'run')}: they are not signed with your secret, "
                "and loading a checkpoint can run any code. If they are yours, as from a machine with another home, "
                "stop this command and give it again with trust_checkpoints=true. Each is kept until its run ends."
            )
        return found

    def load(self, job: Job) -> tuple[Checkpoint, ...]:
        """Those of all the job's runs, or none if any has gone or changed since the survey."""
        runs = [run_id(job.cell.key, seed) for seed in job.seeds]
        try:
            return tuple(self._read(self._latest[run], job, run) for run in runs)
        except MALFORMED:
            return ()

    def save(self, job: Job, seed: int, checkpoint: Checkpoint) -> None:
        """One that this command could not use is set aside first, as another command may be able to."""
        path = inside(self._folder, CHECKPOINTS, run := run_id(job.cell.key, seed))
        if path in self._unused:
            store.move(path, path.with_suffix(f".{secrets.token_hex(4)}"))
            self._unused.remove(path)
        head = {"terms": _terms(job), **checkpoint.point._asdict(), "cpu_seconds": checkpoint.cpu_seconds}
        content = json.dumps(head).encode() + b"\n" + checkpoint.state
        digest = _digest(content)
        store.write(path, f"{digest} {self._signer.sign(_statement(run, digest))}\n".encode() + content)
        self._latest[run] = path

    def _read(self, path: Path, job: Job, run: str) -> Checkpoint:
        first, _, content = read_file(path).partition(b"\n")
        stated, _, signature = first.partition(b" ")
        if stated != (digest := _digest(content)).encode():
            raise ValueError("it is damaged")
        line, _, state = content.partition(b"\n")
        if not isinstance(head := json.loads(line), dict) or head.get("terms") != _terms(job):
            raise ValueError("it was made with other versions or another recording")
        typed(head, {"spent": int, "generation": int, "cpu_seconds": float})
        if not (self._trusted or self._signer.has_signed(_statement(run, digest), signature)):
            raise NotSigned
        return Checkpoint(Point(head["spent"], head["generation"]), head["cpu_seconds"], state)


def _statement(run: str, digest: str) -> str:
    """What is signed. With the id in it, a checkpoint cannot pass for that of another run."""
    return f"checkpoint {run} {digest}"


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _terms(job: Job) -> list[object]:
    """What a checkpoint depends on, beyond its run's id."""
    return [job.record.every, job.record.variables, _versions()]


@functools.cache
def _versions() -> str:
    """With the algorithms' sources, whose states these are: an install from a repository changes no version."""
    code = _digest(b"".join(path.read_bytes() for path in sorted(Path(algorithms.__file__).parent.rglob("*.py"))))
    return " ".join([*map(version, ("moealab", "numpy", "numba")), *map(str, sys.version_info[:2]), code])
