"""The base of the groups of settings that an algorithm has, such as its variation, weights and neighbourhood."""

from dataclasses import dataclass
from typing import ClassVar, Self

from moealab.core.errors import BadInput
from moealab.core.settings import Group
from moealab.problems import Problem


class Unsuited(BadInput):
    """An algorithm cannot work on a kind of problem. The message will be followed by the algorithms that can."""


@dataclass(frozen=True)
class Component(Group):
    """Users type its settings as the algorithm's own. The algorithm's methods of the same names call those below."""

    paths: ClassVar[tuple[str, ...]] = ()

    def loaded(self) -> Self:
        return self

    def digests(self) -> dict[str, str]:
        return {}

    def notes(self) -> list[str]:
        return []

    def size(self, problem: Problem, population: int | None) -> int | None:
        """The population size that these settings require, if any. `population` is what the user asked for."""
        return None

    def resolved(self, problem: Problem, size: int) -> Self:
        return self

    def check(self, problem: Problem, size: int) -> None:
        pass
