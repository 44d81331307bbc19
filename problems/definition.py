"""What a shipped problem provides."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, NamedTuple, Self

from .problem import Problem

#: The mark of an instance that was made up because no file was given.
GENERATED = "generated"


class Data(NamedTuple):
    """What tells the instance of a problem that has instances from all others."""

    digest: str  # of its content
    mark: str  # for the problem's label, unless it is the instance that the name or the file stands for


@dataclass(frozen=True)
class Definition(ABC):
    """A shipped problem's settings. The first line of a subclass's docstring is what `moealab list` shows."""

    #: Raised when a fix changes results or the true front, so that stored runs are not taken for current ones.
    revision: ClassVar[int] = 1
    #: The settings that name files. It is their content, by way of `data`, that counts in a run's id.
    paths: ClassVar[tuple[str, ...]] = ()

    def loaded(self, data_dir: Path | None) -> Self:
        """These settings together with the content of the files that they need."""
        return self

    def data(self) -> Data | None:
        """Which instance this is, if the settings alone do not say."""
        return None

    def notes(self) -> list[str]:
        """Sentences on how its files were read, which are shown before the run and in the report."""
        return []

    @abstractmethod
    def build(self) -> Problem:
        """The problem with these settings."""
