"""Instances of the multi-objective 0/1 knapsack problem: their file formats, and the recipe that makes them.

The recipe and the first format are from Zitzler and Thiele, IEEE TEVC 3(4):257-271, 1999. The other is vOptLib's.
"""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np

from moealab.core.errors import BadInput
from moealab.core.tables.decoding import read_text

MOST_ITEMS = 10_000
MOST_KNAPSACKS = 10
#: The largest weight or profit. Sums of such integers are exact, so rounding never decides whether an item fits.
MOST_AMOUNT = 10**9
MOST_BYTES = 30_000_000

#: The SHA-256 digests of the original files.
ORIGINALS = {
    "knapsack.100.2": "c0af8c0c146977b9fc645615c4c98980e170941f2cc6bc97b3d897b45278824a",
    "knapsack.100.3": "370446067bfff7650b6270bee95fa7a57fd6feccee8f577f5df16f20f2f651b7",
    "knapsack.100.4": "c0f5dbb92821fe010fee4a96b743fa096cd527c1aee43e26fadecee1ba8cda5f",
    "knapsack.250.2": "1b81f82f51553db5e81e224e1f2e02f59fcd93944ac24796ae6b996d4fb688f2",
    "knapsack.250.3": "21d8a7f360c392be077ecb60319894bf1d2d1d06dee126a1cddbd33cb9f3756c",
    "knapsack.250.4": "72a9d0dd52a2811536ef6b8c4725cac46550a5ab149824c96c141fa598fcb74f",
    "knapsack.500.2": "6ef79d4173bfefd5e6ec320e1c9770cba4b161117b8dced4ff19277bb391b692",
    "knapsack.500.3": "8ba438c3c6ffc7d1ee6a84a3e453d405649c8d57bc168c4cde74a0e966882937",
    "knapsack.500.4": "74ffec7e1866552e26f6e42acc444398ec8e2f87c1d665c4a54dfa1574650113",
    "knapsack.750.2": "b9874bc836e8b1a6e81e30d646b74adb5a2c44a251ebd9e317a2106671e99286",
    "knapsack.750.3": "8b8d5587311b4dbb430272f29c6d94d94337cc77a6629d3f31445c8895a52276",
    "knapsack.750.4": "7fe142cd6a44e790d92688a1230237f34060acf0df02fc7588fcab398d05809b",
}


@dataclass(frozen=True, eq=False)
class Instance:
    weights: np.ndarray  # (knapsacks, items), whole numbers
    profits: np.ndarray  # (knapsacks, items), whole numbers
    capacities: np.ndarray  # (knapsacks,)

    @classmethod
    def generated(cls, items: int, knapsacks: int) -> Self:
        """Weights and profits uniform from 10 to 100, and each capacity half its total weight. The size is the seed."""
        # numpy keeps a bit generator's raw stream the same in all releases, but not what `integers` makes of it.
        words = np.random.PCG64([items, knapsacks]).random_raw((2, knapsacks, items))
        weights, profits = 10 + (words % 91).astype(np.int64)
        return cls(weights, profits, weights.sum(axis=1) / 2)

    def text(self) -> str:
        """The instance as a file, laid out as the originals are."""
        lines = ["knapsack problem specification ({} knapsacks, {} items)".format(*self.weights.shape)]
        for i, capacity in enumerate(self.capacities):
            lines += ["=", f"knapsack {i + 1}:", f" capacity: +{np.format_float_positional(capacity, trim='-')}"]
            for j, (weight, profit) in enumerate(zip(self.weights[i], self.profits[i], strict=True)):
                lines += [f" item {j + 1}:", f"  weight: +{weight}", f"  profit: +{profit}"]
        return "\n".join(lines) + "\n"

    @cached_property
    def digest(self) -> str:
        """A hash of the numbers, which does not depend on the encoding or layout of their file."""
        return hashlib.sha256(self.text().encode()).hexdigest()


def read_instance(path: Path) -> Instance:
    """The instance in a file. Blank lines, indentation, letter case and comments from # on do not matter."""
    text = read_text(path, MOST_BYTES)
    numbers_alone = re.fullmatch(r"\d[\d\s,;]*", next(_Lines(path, text).rest, ""))
    return _voptlib(_Lines(path, text, r"[\s,;]+")) if numbers_alone else _original(_Lines(path, text))


def _voptlib(numbers: "_Lines") -> Instance:
    """Read vOptLib's format: three counts, then all profits, then each constraint's weights and capacity.

    If there are fewer constraints than objectives, all items weigh nothing in the remaining knapsacks.
    """
    items, objectives, constraints = (int(numbers.plain("count")) for _ in range(3))
    if not (2 <= objectives <= MOST_KNAPSACKS and 1 <= items <= MOST_ITEMS and 1 <= constraints <= objectives):
        raise numbers.error(
            f"vOptLib's layout starts with the counts of items, objectives and constraints, here {items}, {objectives} "
            f"and {constraints}. There can be 1 to {MOST_ITEMS:,} items, 2 to {MOST_KNAPSACKS} objectives, and no more "
            "constraints than objectives"
        )
    numbers.size_hint = f" The counts of items, objectives and constraints are {items}, {objectives} and {constraints}."
    profits = np.array([[numbers.plain("profit") for _ in range(items)] for _ in range(objectives)], dtype=np.int64)
    weights, capacities = np.zeros_like(profits), np.zeros(objectives)
    for i in range(constraints):
        weights[i, 0] = numbers.plain("weight")
        if i and not numbers.after_comment:  # some collections have all capacities at the end
            raise numbers.error("give each constraint's weights and then its capacity, and put a comment above each")
        weights[i, 1:] = [numbers.plain("weight") for _ in range(1, items)]
        capacities[i] = numbers.plain("capacity", whole=False)
    numbers.end()
    return Instance(weights, profits, capacities)


def _original(lines: "_Lines") -> Instance:
    title = lines.take(r".*?\(\s*(\d{1,9})\s*knapsacks?\s*,\s*(\d{1,9})\s*items?\s*\).*", "a title such as " + _TITLE)
    knapsacks, items = int(title[1]), int(title[2])
    if not (2 <= knapsacks <= MOST_KNAPSACKS and 1 <= items <= MOST_ITEMS):
        raise lines.error(f"there can be 2 to {MOST_KNAPSACKS} knapsacks and 1 to {MOST_ITEMS:,} items")
    lines.size_hint = f" The title says {knapsacks} knapsacks and {items} items."
    weights, profits = np.zeros((2, knapsacks, items), dtype=np.int64)
    capacities = np.zeros(knapsacks)
    for i in range(knapsacks):
        lines.heading("knapsack", i + 1)
        capacities[i] = lines.amount("capacity", whole=False)
        for j in range(items):
            lines.heading("item", j + 1)
            weights[i, j], profits[i, j] = lines.amount("weight"), lines.amount("profit")
    lines.end()
    return Instance(weights, profits, capacities)


_TITLE = "'knapsack problem specification (2 knapsacks, 100 items)'"


class _Lines:
    """Yields the non-empty lines of a file, or their parts between separators, and tracks the line number."""

    def __init__(self, path: Path, text: str, separator: str = "\n") -> None:
        self.path, self.number, self.size_hint = path, 1, ""
        self.after_comment = False  # whether one stands between the last two that were taken
        self.rest = self._meaningful(text, separator)

    def _meaningful(self, text: str, separator: str) -> Iterator[str]:
        for number, line in enumerate(text.split("\n"), start=1):
            content, comment, _ = line.partition("#")
            for part in filter(None, re.split(separator, content.strip().strip("=\x1a"))):
                self.number = number
                yield part
                self.after_comment = False
            self.after_comment |= bool(comment)

    def error(self, cause: str, hint: str = "") -> BadInput:
        return BadInput(f"{self.path}, line {self.number}: {cause}.{hint}")

    def take(self, pattern: str, expected: str) -> re.Match[str]:
        line = next(self.rest, None)
        if line is None:
            raise self.error(f"the file ends here, before {expected}", self.size_hint)
        if not (match := re.fullmatch(pattern, line[:1000], re.IGNORECASE)) or len(line) > 1000:
            raise self.error(f"expected {expected}, but found {line[:60]!r}", self.size_hint)
        return match

    def heading(self, word: str, number: int) -> None:
        found = int(self.take(rf"{word}\s*(\d+)\s*:", f"'{word} {number}:'")[1])
        if found != number:
            raise self.error(f"expected {word} {number}, but found {word} {found}")

    def amount(self, word: str, whole: bool = True) -> float:
        """The number after the word and a colon."""
        return self._checked(word, self.take(rf"{word}\s*:\s*(.*)", f"'{word}:' and a number")[1], whole)

    def plain(self, word: str, whole: bool = True) -> float:
        """A number that stands alone."""
        return self._checked(word, self.take(".*", f"a {word}")[0], whole)

    def _checked(self, word: str, text: str, whole: bool) -> float:
        if not re.fullmatch(r"\+?\d+(\.\d*)?([eE][-+]?\d+)?", text):
            raise self.error(f"the {word} {text[:60]!r} must be a number of at least 0, written as in 2732 or +6962.5")
        value, most = float(text), MOST_AMOUNT if whole else MOST_AMOUNT * MOST_ITEMS
        if value > most:
            raise self.error(f"the {word} {text[:60]} is over the limit of {most:,}")
        if whole and not value.is_integer():
            raise self.error(f"the {word} {text[:60]} must be a whole number", " Use a smaller unit.")
        return value

    def end(self) -> None:
        if (line := next(self.rest, None)) is not None:
            raise self.error(f"expected the end of the file, but found {line[:60]!r}", self.size_hint)
