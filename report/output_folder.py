"""The folder that a report is written to. It lists the report's files, so that no other file is ever removed."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

from moealab.core.confined_files import check_folder, inside, read_file, write_file
from moealab.core.errors import BadInput

LISTING = ".files"


class ReportFolder:
    """Writes a report's files. When all are written, it removes the previous report's remaining files."""

    def __init__(self, path: Path, in_results: bool) -> None:
        """A folder that is `in_results` must not be a link, and may lack its list of files."""
        self.path, self._names, self._earlier = path, set[str](), set[str]()
        with self._explained():
            if in_results:
                check_folder(path)
            try:
                self._earlier = set(read_file(path / LISTING).decode(errors="replace").split())
            except OSError:
                if not in_results and path.exists() and any(path.iterdir()):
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
        """Write one file, which appears whole or not at all."""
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
