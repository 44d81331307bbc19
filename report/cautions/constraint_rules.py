"""The caution on stored runs that used a published rule for constraints without naming it."""

from collections.abc import Iterable

from moealab.core.wording import FEW_NAMED, listed
from moealab.store.manifest import CellRecord

#: These algorithms' runs used the published rule if their settings have no `constraint_rule`. Only the name can
#: tell, as the settings of algorithms that have no such rule lack the key too. No later algorithm belongs here.
ALGORITHMS = ("rvea", "moead_dd")
#: The shipped problems on which such runs can have met infeasible solutions. A folder does not say this of a user's.
CONSTRAINED = ("bnh", "tnk", "osy", "welded_beam", "c1dtlz1", "c1dtlz3", "c2dtlz2", "c3dtlz1", "c3dtlz4")


def constraint_rule_cautions(cells: Iterable[CellRecord]) -> list[str]:
    """A line for each algorithm's runs on the shipped constrained problems, and one for those on users' problems."""
    problems: dict[tuple[str, bool], list[str]] = {}
    for cell in cells:
        algorithm, problem = cell.config["algorithm"], cell.config["problem"]
        is_unnamed = not cell.imported and algorithm.get("name") in ALGORITHMS and "constraint_rule" not in algorithm
        if is_unnamed and ("code" in problem or problem.get("name") in CONSTRAINED):
            problems.setdefault((cell.algorithm, "code" in problem), []).append(cell.problem)
    return [
        f"The runs of {label} on {listed(names, FEW_NAMED)} used the published rule for "
        f"{'any constraints there' if is_own else 'constraints'}, which can miss most of a front. "
        "The default is algorithm.constraint_rule=feasible_first."
        for (label, is_own), names in problems.items()
    ]
