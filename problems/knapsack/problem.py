"""The multi-objective 0/1 knapsack problem (Zitzler and Thiele, IEEE TEVC 3(4):257-271, 1999).

A chosen item goes into every knapsack, and has a weight and a profit in each. Each knapsack's profit is maximised.
"""

from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import ClassVar, Self

import numpy as np

from moealab.core.errors import BadInput
from moealab.core.settings import setting
from moealab.problems.compiled import CompiledObjectives, CompiledRepair
from moealab.problems.definition import GENERATED, Definition, InstanceId
from moealab.problems.problem import Problem
from .instance import MOST_ITEMS, MOST_KNAPSACKS, ORIGINALS, Instance, read_instance
from .relaxation import reference_set
from .repair import profits_of, repair, repair_parameters

USUAL_SIZE = {"items": 250, "objectives": 2}


class _Relaxed(Problem):
    """A problem whose reference set is not filtered, since rounding lets some points dominate near copies."""

    @property
    def can_be_infeasible(self) -> bool:
        return False  # the repair leaves no knapsack overloaded

    def reference_front(self) -> tuple[np.ndarray | None, list[str]]:
        return np.asarray(self._front()) if callable(self._front) else None, []


@dataclass(frozen=True)
class Knapsack(Definition):
    """The 0/1 knapsack problem with one knapsack for each objective, from your own file or of any size."""

    paths: ClassVar[tuple[str, ...]] = ("file",)

    items: int | None = setting(None, "n, the items; null takes the file's, or 250", least=1, most=MOST_ITEMS)
    objectives: int | None = setting(
        None, "m, the knapsacks; null takes the file's, or 2", least=2, most=MOST_KNAPSACKS
    )
    file: str | None = setting(
        None, "an instance file; null reads knapsack.<n>.<m> in data_dir, or with no data_dir generates an instance"
    )
    refill: bool = setting(True, "after removing items, the repair adds those that still fit")
    #: What `loaded` read. It travels with the settings, so that a worker needs no file.
    instance: Instance | None = field(default=None, repr=False, compare=False)

    def loaded(self, data_dir: Path | None) -> Self:
        if self.file is not None:
            path = Path(self.file)
        elif data_dir is None:
            return self
        elif not (path := data_dir / self._file_name).is_file():
            advice = f" `moealab download {data_dir}` fetches it." if self._file_name in ORIGINALS else ""
            raise BadInput(f"data_dir={data_dir} has no file {self._file_name}.{advice}")
        instance = read_instance(path)
        for key, found in zip(("objectives", "items"), instance.weights.shape, strict=True):
            if (wanted := getattr(self, key) if self.file else self._size(key)) not in (None, found):
                raise BadInput(f"{path} has {found} {key}, but problem.{key}={wanted}.")
        return replace(self, instance=instance)

    def data(self) -> InstanceId:
        digest = self._instance().digest
        if self.instance is None:
            return InstanceId(digest[:16], GENERATED)
        return InstanceId(digest[:16], "" if self.file or digest == ORIGINALS.get(self._file_name) else digest[:6])

    def build(self) -> Problem:
        instance = self._instance()
        knapsacks, items = instance.weights.shape
        note = "a generated instance, to which no published value applies. data_dir reads the original ones."
        return _Relaxed(
            CompiledObjectives(profits_of, knapsacks, instance.profits.ravel(), np.uint8),
            objectives=knapsacks,
            bits=items,
            repair=CompiledRepair(repair, repair_parameters(instance, self.refill), np.uint8),
            constraints=partial(_overloads, instance),
            maximise=True,
            front=partial(reference_set, instance),
            front_note=note if self.instance is None else "",
        )

    def _size(self, key: str) -> int:
        return int(getattr(self, key) or USUAL_SIZE[key])

    @property
    def _file_name(self) -> str:
        return f"knapsack.{self._size('items')}.{self._size('objectives')}"

    def _instance(self) -> Instance:
        if self.file is not None and self.instance is None:
            raise RuntimeError("a knapsack problem with a file is built only after `loaded`")
        return self.instance or Instance.generated(self._size("items"), self._size("objectives"))


def _overloads(instance: Instance, X: np.ndarray) -> np.ndarray:
    # Whole numbers, so the order in which the product adds them does not matter.
    return X @ instance.weights.T - instance.capacities
