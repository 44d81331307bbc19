"""The folder of a report. It keeps a list of the files that it was given, and never touches another."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

from moealab.core.confined_files import check_folder, inside, read_file, write_file
from moealab.core.errors import BadInput

LISTING = ".files"


class ReportFolder:
    """Takes a report's files. When all are written, those of the report before that were not replaced are removed."""

    def __init__(self, path: Path, is_own: bool) -> None:
        """`is_own` says that the folder lies in the results, where it must not be a link and may lack its list."""
        self.path, self._names, self._earlier = path, set[str](), set[str]()
        with self._explained():
            if is_own:
                check_folder(path)
            try:
                self._earlier = set(read_file(path / LISTING).decode(errors="replace").split())
            except OSError:
                if not is_own and path.exists() and any(path.iterdir()):
                    raise BadInput(f"output={path} is not empty, and holds no report. Choose another folder.") from None
            path.mkdir(parents=True, exist_ok=True)
        self._list(self._earlier)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, *_: object) -> None:
        with self._explained():
            for file in self.path.iterdir() if kind is None else ():
                if file.name in self._earlier - self._names and not file.is_dir():
                    file.unlink(missing_ok=True)
        with suppress(BadInput):  # a full disk has been reported already
            self._list(self._names if kind is None else self._names | self._earlier)

    def write(self, name: str, content: str | bytes) -> Path:
        """A file appears whole or not at all."""
        path = inside(self.path, name)
        with self._explained():
            self._names.add(name)
            write_file(path, content.encode(errors="replace") if isinstance(content, str) else content)
        return path

    def _list(self, names: set[str]) -> None:
        with self._explained():
            write_file(self.path / LISTING, "\n".join(sorted(names)).encode(errors="replace"))

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise BadInput(f"cannot write the report in {self.path}: {error.strerror}.") from None
