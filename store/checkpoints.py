"""Saves, signs and loads checkpoints: one file in a results folder for each run that has begun and is not stored yet.

A file has a line with a digest of the rest and a signature, a line of JSON, and the run's state. The state is a pickle,
which can run any code, so it leaves this module only if the user has signed it or has asked to trust it. Owning the
file would prove nothing, as unpacking someone else's archive makes the user its owner.
"""

import errno
import functools
import hashlib
import hmac
import json
import os
import secrets
import sys
import tempfile
from collections.abc import Callable, Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from moealab import algorithms
from moealab.core.confined_files import inside, read_file
from moealab.core.wording import counted
from . import writer
from .ids import run_id
from .json_files import MALFORMED, typed
from .manifest import CHECKPOINTS

#: The variables that give the secret itself, and the place of its file. The first wins.
SECRET, SECRET_FILE = "MOEALAB_SECRET", "MOEALAB_SECRET_FILE"
SHORTEST_SECRET = 16
#: The fallback for a user whose secret cannot be stored. It lasts as long as this process.
_PROCESS_SECRET = secrets.token_bytes(32)


class Progress(NamedTuple):
    """How far a run has come. Runs of one cell with the same progress can be resumed in one batch."""

    spent: int = 0  # evaluations
    generation: int = 0


class Checkpoint(NamedTuple):
    progress: Progress
    cpu_seconds: float
    state: bytes


class NotSigned(ValueError):
    """A checkpoint is intact, but nothing shows that this user wrote it."""


class Checkpoints:
    """A folder's checkpoints, for runs with this `record.every` and `record.variables`. `trusted` waives signatures."""

    def __init__(self, folder: Path, every: int, variables: bool, trusted: bool, say: Callable[[str], None]) -> None:
        self._folder, self._trusted, self._say, self._signer = folder, trusted, say, Signer(say)
        self._recording = every, variables
        self._latest: dict[str, Path] = {}  # by the run's id
        self._unused: set[Path] = set()

    def find(self, seeds: Mapping[str, Sequence[int]]) -> dict[str, dict[int, Progress]]:
        """The furthest saved progress of these runs, by cell key and seed. Unusable checkpoints are reported."""
        present: dict[str, list[Path]] = {}
        for path in sorted(inside(self._folder, CHECKPOINTS).glob("*")):
            if named := writer.CHECKPOINT_FILES.fullmatch(path.name):
                present.setdefault(named[1], []).append(path)
        found: dict[str, dict[int, Progress]] = {}
        unsigned = set[str]()
        for cell_key in seeds if present else ():
            furthest = found[cell_key] = {}
            for seed in seeds[cell_key]:
                for path in present.get(run := run_id(cell_key, seed), ()):
                    try:
                        if (progress := self._read(path, run).progress) > furthest.get(seed, Progress()):
                            furthest[seed], self._latest[run] = progress, path
                        continue
                    except NotSigned:
                        unsigned.add(run)
                    except MALFORMED as error:
                        if path.name == run:  # one that was set aside has been reported before
                            self._say(f"{path} is of no use, so its run starts afresh: {error}.")
                    self._unused.add(path)
        if unsigned:
            self._say(
                f"Not using the checkpoints of {counted(len(unsigned), 'run')}: they are not signed with your secret, "
                "and loading a checkpoint can run any code. If they are yours, as from a machine with another home, "
                "stop this command and give it again with trust_checkpoints=true. Each is kept until its run ends."
            )
        return found

    def load(self, run_ids: Sequence[str]) -> tuple[Checkpoint, ...]:
        """The checkpoints of all these runs, or none if any has gone or changed since `find`."""
        try:
            return tuple(self._read(self._latest[run], run) for run in run_ids)
        except MALFORMED:
            return ()

    def save(self, run: str, checkpoint: Checkpoint) -> None:
        """Write a run's checkpoint. One that this command could not use is set aside first, for another command."""
        path = inside(self._folder, CHECKPOINTS, run)
        if path in self._unused:
            writer.move(path, path.with_suffix(f".{secrets.token_hex(4)}"))
            self._unused.remove(path)
        head = {"terms": self._terms(), **checkpoint.progress._asdict(), "cpu_seconds": checkpoint.cpu_seconds}
        content = json.dumps(head).encode() + b"\n" + checkpoint.state
        digest = _digest(content)
        writer.write(path, f"{digest} {self._signer.sign(_statement(run, digest))}\n".encode() + content)
        self._latest[run] = path

    def _read(self, path: Path, run: str) -> Checkpoint:
        first, _, content = read_file(path).partition(b"\n")
        stated, _, signature = first.partition(b" ")
        if stated != (digest := _digest(content)).encode():
            raise ValueError("it is damaged")
        line, _, state = content.partition(b"\n")
        if not isinstance(head := json.loads(line), dict) or head.get("terms") != self._terms():
            raise ValueError("it was made with other versions or another recording")
        typed(head, {"spent": int, "generation": int, "cpu_seconds": float})
        if not (self._trusted or self._signer.has_signed(_statement(run, digest), signature)):
            raise NotSigned
        return Checkpoint(Progress(head["spent"], head["generation"]), head["cpu_seconds"], state)

    def _terms(self) -> list[object]:
        """What a checkpoint depends on, apart from its run's id."""
        return [*self._recording, _versions()]


def _statement(run: str, digest: str) -> str:
    """The text that is signed. It has the run's id, so that a checkpoint cannot pass for that of another run."""
    return f"checkpoint {run} {digest}"


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


@functools.cache
def _versions() -> str:
    """The versions, with a digest of the algorithms' source: an install from a repository changes no version number."""
    code = _digest(b"".join(path.read_bytes() for path in sorted(Path(algorithms.__file__).parent.rglob("*.py"))))
    return " ".join([*map(version, ("moealab", "numpy", "numba")), *map(str, sys.version_info[:2]), code])


class Signer:
    """Signs with the user's secret, which is made when it is first needed. `say` is told if it cannot be kept.

    The secret is in the home, which a cluster's nodes usually share. The kernel cache may be local, or open to others.
    """

    def __init__(self, say: Callable[[str], None]) -> None:
        # The environment is read now, as the home is a private folder while a local Ray starts.
        self._say, self._given, self._chosen = say, os.environ.get(SECRET), os.environ.get(SECRET_FILE)
        usual = Path(os.environ.get("XDG_CONFIG_HOME") or "~/.config", "moealab", "secret")
        path = Path(os.path.expanduser(self._chosen or usual))  # noqa: PTH111
        self._path = path.absolute() if self._chosen else path
        self._secret: bytes | None = None

    def sign(self, text: str) -> str:
        return hmac.new(self.secret(), text.encode(errors="surrogatepass"), "sha256").hexdigest()

    def has_signed(self, text: str, signature: bytes) -> bool:
        return hmac.compare_digest(self.sign(text).encode(), signature)

    def secret(self) -> bytes:
        try:
            self._secret = self._secret or (os.fsencode(self._given) if self._given else self._stored())
            if len(self._secret) < SHORTEST_SECRET:
                raise OSError(errno.EINVAL, f"it has fewer than {SHORTEST_SECRET} characters")
        except OSError as error:
            self._say(
                f"The secret that signs your checkpoints, {SECRET if self._given else self._path}, cannot be used: "
                f"{error.strerror}. A later command will resume from them only with trust_checkpoints=true. To avoid "
                f"that, set {SECRET_FILE} to a private place outside the results folder."
            )
            self._secret = _PROCESS_SECRET
        return self._secret

    def _stored(self) -> bytes:
        if not self._path.is_absolute():  # the present folder may be someone else's
            raise OSError(errno.ENOENT, "there is no home folder")
        if not self._path.exists():
            _create(self._path)
        if not self._chosen and os.name == "posix" and self._path.stat().st_uid not in (0, os.geteuid()):
            raise OSError(errno.EPERM, "it belongs to another user")  # as it may where HOME is /tmp
        return read_file(self._path, follow=True).strip()


def _create(path: Path) -> None:
    """A new secret, which only its owner can read. Of drivers that start together, the first one's is kept."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    descriptor, name = tempfile.mkstemp(dir=path.parent)
    scratch = Path(name)
    try:
        with os.fdopen(descriptor, "w") as file:
            file.write(f"{secrets.token_hex(32)}\n")
            file.flush()
            os.fsync(descriptor)
        try:
            path.hardlink_to(scratch)
        except OSError:
            if not os.path.lexists(path):  # the file system has no hard links
                scratch.rename(path)
    finally:
        scratch.unlink(missing_ok=True)
