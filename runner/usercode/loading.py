"""A user's own object: loaded from a file or passed from Python, identified by content, and packed for workers."""

import hashlib
import sys
import traceback
import types
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, NamedTuple, Self, TypeVar

import cloudpickle

from moealab.algorithms.custom.space import AlgorithmError
from moealab.cluster.remote_paths import original_path
from moealab.core.errors import BadInput, unknown
from .attachments import Attachments, Laden, Lodging, imported_beside
from .fingerprint import Fingerprint, is_library
from .isolation import Isolation

T = TypeVar("T")


class Wanted(NamedTuple):
    """The kind of object that a key takes."""

    key: str
    noun: str
    described: str
    example: str
    fits: Callable[[Any], bool]
    fingerprint: Callable[[Any], Fingerprint]


@dataclass(frozen=True, eq=False)
class UserCode(Generic[T]):
    content: T
    key: str  # "problem" or "algorithm"
    reference: str  # how a study file names it
    label: str
    code: str  # the digest of its code and data
    modules: frozenset[str]  # the user's own, which travel by value
    files: tuple[Path, ...] = ()  # its own, if it has one, and then the neighbours that this imports
    luggage: Attachments | None = None  # until it has travelled
    lodging: Lodging | None = None  # from then on
    surroundings: Isolation = field(default_factory=Isolation)

    def build(self) -> T:
        """The object, ready for use in this process."""
        # Imports inside a function must look beside the file.
        if self.lodging:
            self.lodging.enter()
        elif self.luggage:
            self.luggage.home._replace(working=None).enter()
        elif self.files and (folder := str(self.files[0].parent)) not in sys.path:
            sys.path.append(folder)
        return self.content

    def running(self) -> AbstractContextManager[None]:
        """Within this the code finds the process as it last left it, and what it changes goes no further."""
        return self.surroundings.entered()

    def check_beside(self, other: "UserCode[Any]") -> None:
        """Refuse code that would need another module under the same name during the same run."""
        if self.luggage and other.luggage and (ours := self.luggage.home).folder != other.luggage.home.folder:
            for name in set(ours.modules) & set(other.luggage.home.modules):
                raise BadInput(f"each imports its own {name} inside a function. Rename one, or import it at the top.")

    def __deepcopy__(self, _: Any) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        # By value, so that a worker runs the very code that was digested, even if the file is edited meanwhile.
        with self.running(), ExitStack() as stack:  # it may have raised the recursion limit for this
            for name in self.modules & set(sys.modules) - cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(sys.modules[name])
                stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
            try:
                packed = cloudpickle.dumps(Laden(self.content, self.luggage) if self.luggage else self.content)
            except Exception as error:
                raise BadInput(
                    f"the {self.key} {self.label} cannot be sent to the workers: {error}. Open files and connections "
                    "inside its function, or use executor=inline."
                ) from None
        fields = {name: getattr(self, name) for name in ("key", "reference", "label", "code", "files", "surroundings")}
        return _unpack, (type(self), fields, packed, self.luggage is not None)

    @classmethod
    def of(cls, wanted: Wanted, content: T, label: str) -> Self:
        """An object passed from Python."""
        with (surroundings := Isolation()).entered():  # a problem's front may be a function
            mark = wanted.fingerprint(content)
        reference, modules = f"<python>:{label}:{mark.digest}", frozenset(mark.modules)
        return cls(content, wanted.key, reference, label, mark.digest, modules, surroundings=surroundings)

    @classmethod
    def load(cls, wanted: Wanted, reference: str, folder: Path) -> Self:
        """What `file.py:name` stands for, labelled with that name. A relative path starts at `folder`."""
        file, _, name = reference.rpartition(":")
        given = f"{wanted.key}={reference}"
        if not file.endswith(".py") or not name:
            raise BadInput(f"{given}: write the file and the name of a {wanted.noun} in it, as in {wanted.example}.")
        path = (folder / Path(file).expanduser()).resolve()
        try:
            source = path.read_bytes()
        except OSError as error:
            raise BadInput(f"{given}: cannot read {path}: {error.strerror}.") from None
        module = types.ModuleType(f"moealab_user_{path.stem}")
        module.__file__ = str(path)
        with (surroundings := Isolation()).entered(), _importing(module, path.parent) as neighbours:
            try:
                exec(compile(source, path, "exec"), vars(module))
                found = {key: value for key, value in vars(module).items() if wanted.fits(value)}
                mark = wanted.fingerprint(found[name]) if name in found else None
            except (Exception, SystemExit) as error:
                raise BadInput(f"{given}: {explained(error)}") from None
        if mark is None:
            if hasattr(module, name):
                kind = "class" if isinstance(value := getattr(module, name), type) else type(value).__name__
                raise BadInput(f"{given}: {name} is a {kind}, and must be {wanted.described}.")
            raise unknown(f"{wanted.noun} in {file}", name, found)
        digest = hashlib.sha256(mark.digest.encode() + source)
        for neighbour in sorted(neighbours):
            digest.update(neighbour.read_bytes())
        # The neighbours that were imported with the file travel inside the pickle.
        later = [module for module in imported_beside(path) if module not in neighbours]
        return cls(
            found[name],
            wanted.key,
            f"{original_path(str(path))}:{name}",
            name,
            digest.hexdigest()[:16],
            frozenset(mark.modules),
            (path, *sorted(neighbours), *later),
            Attachments.of(path.parent, {}, later) if later else None,
            surroundings=surroundings,
        )


@contextmanager
def running(algorithm: object, source: object) -> Iterator[None]:
    """`UserCode.running` for an algorithm and the source of a problem, as far as they are a user's."""
    with ExitStack() as stack:
        for code in (getattr(algorithm, "code", None), source):
            if isinstance(code, UserCode):
                stack.enter_context(code.running())
        yield


def _unpack(kind: type[UserCode[Any]], fields: dict[str, Any], packed: bytes, is_laden: bool) -> UserCode[Any]:
    with fields["surroundings"].entered():  # the libraries that it imports may need them
        content, lodging = cloudpickle.loads(packed) if is_laden else (cloudpickle.loads(packed), None)
    return kind(content, **fields, modules=frozenset(), lodging=lodging)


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
        with suppress(ValueError):  # the file has taken it out itself
            sys.path.remove(str(folder))
        del sys.modules[module.__name__]
        for name in set(sys.modules) - before:
            if not is_library(name) and (path := Path(str(sys.modules[name].__file__))).is_relative_to(folder):
                neighbours.append(path)
                del sys.modules[name]


def explained(error: BaseException) -> str:
    """An error in one line, with the last place in the user's own code that it passed."""
    what = str(error) if isinstance(error, BadInput | AlgorithmError) else f"{type(error).__name__}: {error}"
    places = [
        f"line {line} of {Path(frame.f_code.co_filename).name}: "
        for frame, line in traceback.walk_tb(error.__traceback__)
        if not is_library(frame.f_globals.get("__name__")) and frame.f_code.co_filename != "<string>"
    ]
    return "".join(places[-1:]) + "\n".join([what, *getattr(error, "__notes__", ())])
