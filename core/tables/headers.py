"""Recognises column names and their units, whatever their letter case and punctuation."""

import re
import unicodedata
from collections.abc import Callable, Collection, Sequence

#: The usual names of each kind of column. The patterns match the result of `bare_name`.
NUMBERED = re.compile(r"(f|w|obj|objective|values) ?(\d{1,3})")
ROW_ID = re.compile(r"id|idx|index|row|no|nr|city|node|unnamed 0|\w+ (id|no|nr)")
RUN = re.compile(
    r"((random|rng) ?)?(seed|run|set|rep|repeat|repetition|replicate|replication|replica|trial)"
    r" ?(id|no|nr|num|number|index|idx)?"
)
ALGORITHM = re.compile(r"(algorithm|algo|alg) ?(name|id)?")
#: A column with such a name may give the algorithm, but it may also be a decision variable.
METHOD = re.compile(r"method|solver|optimi[sz]er|sampler|approach")
PROBLEM = re.compile(r"(problem|instance|benchmark) ?(name|id)?")
CONSTRAINT = re.compile(r"(g|con|cons|constr|constraints?) ?\d+|cv|(constraint )?violation")
EVALUATIONS = re.compile(r"nfes?|fes|(n |num |function )?(evals|evaluations)|n ?eval")
PROGRESS = re.compile(rf"(n )?(generation|gen|iteration|iter)|{EVALUATIONS.pattern}")

#: A unit stands in brackets, which may hold a further pair, or else after a slash or the word "in".
_UNITS = (
    re.compile(r"(?<!/)[(\[]((?:[^()\[\]]|[(\[][^()\[\]]*[)\]])*)[)\]]$"),
    re.compile(r"(?:\s(?:/|in)\s|/(?=[(\[].*[)\]]$))(.+)$"),
)
#: What makes no difference to a unit: spaces, brackets, and the marks of products and powers.
_UNIT_MARKS = re.compile(r"[\s_.*^·⋅()\[\]]|-(?!\d)")
#: A unit whose prefix means one thing in lower case and another in upper case: milli or mega, pico or peta.
_CASED_PREFIX = re.compile(r"[mMpP]([A-Z\u03a9\u2126]\w*|[gmstl]|eV|bar|bit|bps)")


def words(name: str) -> str:
    """A name's letters and digits in lower case, with one space between words.

    >>> words("Mass_[kg]"), words("fuelCost")
    ('mass kg', 'fuel cost')
    """
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", name))
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def compact_name(name: str) -> str:
    """A name's letters and digits in lower case, without spaces.

    >>> compact_name("Fuel_cost"), compact_name("ZDT-1")
    ('fuelcost', 'zdt1')
    """
    return words(name).replace(" ", "")


def bare_name(name: str) -> str:
    """The `words` of a name, without its unit.

    >>> bare_name("Mass (kg)"), bare_name("drag / N"), bare_name("F[1]")
    ('mass', 'drag', 'f 1')
    """
    return words(name_and_unit(name)[0])


def name_and_unit(label: str) -> tuple[str, str]:
    """A label's name, and the unit that follows it, if there is one. A number in brackets is an index.

    >>> name_and_unit("time in queue (s)"), name_and_unit("mass in kg"), name_and_unit("F[1]")
    (('time in queue', 's'), ('mass', 'kg'), ('F[1]', ''))
    """
    for pattern in _UNITS:
        if (found := pattern.search(label.rstrip())) and (unit := found[1].strip()) and not unit.isdigit():
            return label[: found.start()].rstrip(), unit
    return label, ""


def units_differ(label: str, other: str) -> bool:
    """Whether two labels of one quantity give different units. Letter case counts only in a prefix, as in mW and MW."""
    (name, unit), (other_name, other_unit) = name_and_unit(label), name_and_unit(other)
    # Beside `time in queue (s)`, the end of `time in queue` is no unit.
    names = compact_name(name), compact_name(other_name)
    if names[0] != names[1] and (compact_name(label) == names[1] or compact_name(other) == names[0]):
        return False
    symbols = zip(re.findall(r"[^\W\d_]+", unit), re.findall(r"[^\W\d_]+", other_unit), strict=False)
    rescaled = any(_CASED_PREFIX.fullmatch(one) and two == one[0].swapcase() + one[1:] for one, two in symbols)
    return rescaled or (bool(unit and other_unit) and _compact_unit(unit) != _compact_unit(other_unit))


def columns_named(pattern: re.Pattern[str], header: Sequence[str]) -> list[int]:
    """The indices of the columns whose names match one of the patterns above."""
    return [column for column, name in enumerate(header) if pattern.fullmatch(bare_name(name))]


def match_columns(header: Sequence[str], names: Sequence[str], loosely: Collection[int] = ()) -> list[int | None]:
    """The column of each name, or None if there is no unique match. Stricter ways to match are tried first.

    In `loosely`, a heading also matches if it has further words, or only the first words of the name.
    """
    found: list[int | None] = [None] * len(names)
    tests: list[Callable[[int, str], bool]] = [
        lambda at, name: header[at] == name,
        lambda at, name: header[at].casefold() == name.casefold(),
        lambda at, name: compact_name(header[at]) == compact_name(name) != "",
        lambda at, name: bool(_spellings(header[at]) & _spellings(name)),
        lambda at, name: bare_name(header[at]) == f"values {bare_name(name)}",  # Optuna's
        lambda at, name: at in loosely and bool(bare_name(name)) and f" {bare_name(name)} " in f" {words(header[at])} ",
        lambda at, name: at in loosely and _is_name_alone(header[at], name),
    ]
    for test in tests:
        free = [at for at in range(len(header)) if at not in found]
        hits = {n: [at for at in free if test(at, name)] for n, name in enumerate(names) if found[n] is None}
        for n, columns in hits.items():
            if len(columns) == 1 and list(hits.values()).count(columns) == 1:
                found[n] = columns[0]
    return found


def _spellings(label: str) -> set[str]:
    """The compact forms of a label, with and without its unit."""
    return {compact_name(label), compact_name(bare_name(label))} - {""}


def _compact_unit(unit: str) -> str:
    return _UNIT_MARKS.sub("", unicodedata.normalize("NFKC", unit).casefold().replace("\u2212", "-"))


def _is_name_alone(heading: str, name: str) -> bool:
    """Whether a heading is the start of a name, as `mass` is of `mass_kg`."""
    return len(bare_name(heading)) > 1 and words(name).startswith(f"{bare_name(heading)} ")
