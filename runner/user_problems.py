"""A user's own problem: loaded from a file or passed from Python, identified by content, and packed for workers."""

import hashlib
import sys
import traceback
import types
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cloudpickle

from ..problems import BadInput, Problem
from ..problems.errors import unknown
from .fingerprint import Fingerprint, is_library


@dataclass(frozen=True)
class UserProblem:
    problem: Problem
    reference: str  # how a study file names it
    label: str
    code: str  # the digest of its code and data
    modules: frozenset[str]  # the user's own, which travel by value
    folder: str | None = None  # of its file, where imports inside a function must look

    def build(self) -> Problem:
        """The problem, ready to be evaluated in this process."""
        if self.folder and self.folder not in sys.path:
            sys.path.append(self.folder)
        return self.problem

    def __reduce__(self) -> tuple[Any, ...]:
        # By value, so that a worker runs the very code that was digested, even if the file is edited meanwhile.
        with ExitStack() as stack:
            for name in self.modules & set(sys.modules) - cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(sys.modules[name])
                stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
            try:
                packed = cloudpickle.dumps(self.problem)
            except Exception as error:
                raise BadInput(
                    f"the problem {self.label} cannot be sent to the workers: {error}. Open files and connections "
                    "inside its function, or use executor=inline."
                ) from None
        return _unpack, (packed, self.reference, self.label, self.code, self.folder)


def _unpack(packed: bytes, reference: str, label: str, code: str, folder: str | None) -> UserProblem:
    return UserProblem(cloudpickle.loads(packed), reference, label, code, frozenset(), folder)


def from_object(problem: Problem) -> UserProblem:
    """A problem passed from Python."""
    function = getattr(problem.evaluate, "__name__", "")
    label = problem.name or (function if function.isidentifier() else "problem")
    mark = _fingerprint(problem)
    return UserProblem(problem, f"<python>:{label}:{mark.digest}", label, mark.digest, frozenset(mark.modules))


def from_file(reference: str, folder: Path) -> UserProblem:
    """The problem that `file.py:name` stands for. A relative path starts at `folder`."""
    file, _, name = reference.rpartition(":")
    if not file.endswith(".py") or not name:
        raise BadInput(f"problem={reference}: write the file and the name of a Problem in it, as in beam.py:beam.")
    path = (folder / Path(file).expanduser()).resolve()
    try:
        source = path.read_bytes()
    except OSError as error:
        raise BadInput(f"problem={reference}: cannot read {path}: {error.strerror}.") from None
    module = types.ModuleType(f"moealab_user_{path.stem}")
    module.__file__ = str(path)
    with _importing(module, path.parent) as neighbours:
        try:
            exec(compile(source, path, "exec"), vars(module))
            problems = {key: value for key, value in vars(module).items() if isinstance(value, Problem)}
            mark = _fingerprint(problems[name]) if name in problems else None
        except (Exception, SystemExit) as error:
            raise BadInput(f"problem={reference}: {_explained(error, path)}") from None
    if mark is None:
        if hasattr(module, name):
            kind = type(getattr(module, name)).__name__
            raise BadInput(f"problem={reference}: {name} is a {kind}, and must be a moealab.problems.Problem.")
        raise unknown(f"Problem in {file}", name, problems)
    digest = hashlib.sha256(mark.digest.encode() + source)
    for neighbour in sorted(neighbours):
        digest.update(neighbour.read_bytes())
    label, code = problems[name].name or name, digest.hexdigest()[:16]
    return UserProblem(problems[name], f"{path}:{name}", label, code, frozenset(mark.modules), str(path.parent))


def _fingerprint(problem: Problem) -> Fingerprint:
    box = problem.lower, problem.upper, problem.integer
    parts = [problem.evaluate, problem.constraints, problem.vectorised, problem.maximise, box, problem.front]
    # Like a setting at its default, an argument that is not used leaves no mark, so that a release may add one.
    optional = {"bits": problem.bits, "repair": problem.repair}
    return Fingerprint(*parts, *(item for item in optional.items() if item[1] is not None))


@contextmanager
def _importing(module: types.ModuleType, folder: Path) -> Iterator[list[Path]]:
    """Let a file import its neighbours, and list them. They are forgotten afterwards, so the next load is fresh."""
    before, neighbours = set(sys.modules), list[Path]()
    sys.modules[module.__name__] = module
    sys.path.insert(0, str(folder))
    # Bytecode is dated to the second, and would hide a quick edit.
    writing, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        yield neighbours
    finally:
        sys.dont_write_bytecode = writing
        sys.path.remove(str(folder))
        del sys.modules[module.__name__]
        for name in set(sys.modules) - before:
            if not is_library(name) and (path := Path(str(sys.modules[name].__file__))).is_relative_to(folder):
                neighbours.append(path)
                del sys.modules[name]


def _explained(error: BaseException, path: Path) -> str:
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
    what = str(error) if isinstance(error, BadInput) else f"{type(error).__name__}: {error}"
    return f"line {lines[-1]} of {path.name}: {what}" if lines else what
