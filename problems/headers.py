"""What the names in a table's header stand for, however they are spelt."""

import re
import unicodedata
from collections.abc import Callable, Collection, Sequence

#: These patterns are for a name's `bare` form.
NUMBERED = re.compile(r"(f|w|obj|objective|values) ?(\d{1,3})")
ROW_ID = re.compile(r"id|idx|index|row|no|nr|city|node|unnamed 0|\w+ (id|no|nr)")
RUN = re.compile(
    r"((random|rng) ?)?(seed|run|set|rep|repeat|repetition|replicate|replication|replica|trial)"
    r" ?(id|no|nr|num|number|index|idx)?"
)
ALGORITHM = re.compile(r"(algorithm|algo|alg) ?(name|id)?")
#: These may name an algorithm, or one of a design's variables.
METHOD = re.compile(r"method|solver|optimi[sz]er|sampler|approach")
PROBLEM = re.compile(r"(problem|instance|benchmark) ?(name|id)?")
CONSTRAINT = re.compile(r"(g|con|cons|constr|constraints?) ?\d+|cv|(constraint )?violation")
SPENT = re.compile(r"nfes?|fes|(n |num |function )?(evals|evaluations)|n ?eval")
PROGRESS = re.compile(rf"(n )?(generation|gen|iteration|iter)|{SPENT.pattern}")

_UNIT = re.compile(r"\s*(?:[(\[]([^()\[\]]*)[)\]]|\s(?:/|in)\s(.+))$")


def words(name: str) -> str:
    """A name's letters and digits in lower case, with one space between words.

    >>> words("Mass_[kg]"), words("fuelCost")
    ('mass kg', 'fuel cost')
    """
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", name))
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def bare(name: str) -> str:
    """`words` without the unit.

    >>> bare("Mass (kg)"), bare("drag / N"), bare("F[1]")
    ('mass', 'drag', 'f 1')
    """
    return words(_UNIT.sub("", name) if unit(name) else name)


def unit(name: str) -> str:
    """The unit that follows a name, if there is one. A number in brackets is an index."""
    found = _UNIT.search(name)
    text = (found[1] or found[2] or "").strip() if found else ""
    return "" if text.isdigit() else text


def having(pattern: re.Pattern[str], header: Sequence[str]) -> list[int]:
    """The columns whose names are of this kind."""
    return [column for column, name in enumerate(header) if pattern.fullmatch(bare(name))]


def matched(header: Sequence[str], names: Sequence[str], loosely: Collection[int] = ()) -> list[int | None]:
    """Each name's column, where just one has it. In the columns `loosely` it may stand among other words."""
    found: list[int | None] = [None] * len(names)
    tests: list[Callable[[int, str], bool]] = [
        lambda at, name: header[at] == name,
        lambda at, name: header[at].casefold() == name.casefold(),
        lambda at, name: _run_together(words(header[at])) == _run_together(words(name)) != "",
        lambda at, name: _run_together(bare(header[at])) == _run_together(bare(name)) != "",
        lambda at, name: bare(header[at]) == f"values {bare(name)}",  # Optuna's
        lambda at, name: at in loosely and bool(bare(name)) and f" {bare(name)} " in f" {words(header[at])} ",
        lambda at, name: at in loosely and _is_name_alone(header[at], name),
    ]
    for test in tests:
        free = [at for at in range(len(header)) if at not in found]
        hits = {n: [at for at in free if test(at, name)] for n, name in enumerate(names) if found[n] is None}
        for n, columns in hits.items():
            if len(columns) == 1 and list(hits.values()).count(columns) == 1:
                found[n] = columns[0]
    return found


def _run_together(text: str) -> str:
    return text.replace(" ", "")


def _is_name_alone(heading: str, name: str) -> bool:
    """As `mass` is of `mass_kg`."""
    return len(bare(heading)) > 1 and words(name).startswith(f"{bare(heading)} ")
