"""What a shipped problem provides."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from .problem import Problem


@dataclass(frozen=True)
class Definition(ABC):
    """A shipped problem's settings. The first line of a subclass's docstring is what `moealab list` shows."""

    #: Raised when a fix changes results or the true front, so that stored runs are not taken for current ones.
    revision: ClassVar[int] = 1

    @abstractmethod
    def build(self) -> Problem:
        """The problem with these settings."""
