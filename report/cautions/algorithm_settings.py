"""Tells the user when an algorithm compares objectives whose ranges are far apart."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from moealab.analysis.indicators.normalisation import flat_objectives
from moealab.core.wording import FEW_NAMED, listed
from moealab.store.manifest import CellRecord

#: Ranges that differ by more than this factor are pointed out.
MOST_RATIO = 10
#: Likewise for an algorithm that adapts to the ranges without `normalise`, as RVEA does.
MOST_ADAPTED_RATIO = 10_000


def scale_notices(cells: Iterable[CellRecord], fronts: Mapping[str, np.ndarray | None]) -> list[str]:
    """A line for each problem, by whose label `fronts` has its true or pooled front, that needs `normalise`."""
    exposed: dict[str, dict[str, float]] = {}
    for cell in cells:
        if cell.config.get("needs_like_ranges") or cell.config["algorithm"].get("normalise") is False:
            most = MOST_RATIO if cell.config.get("needs_like_ranges") else MOST_ADAPTED_RATIO
            exposed.setdefault(cell.problem, {})[cell.algorithm] = most
    lines = []
    for problem, limits in exposed.items():
        ratio = 1.0 if (front := fronts.get(problem)) is None else range_ratio(front)
        if labels := [label for label, most in limits.items() if ratio > most]:
            who = ", ".join(labels) if len(labels) <= FEW_NAMED else f"{len(labels)} of the algorithms"
            lines.append(
                f"{problem}: the objectives' ranges on the front differ by a factor of {_rounded(ratio)}, "
                f"so the widest will outweigh the others in {who}. Set algorithm.normalise=true."
            )
    return lines


def range_ratio(front: np.ndarray) -> float:
    """Of the widest range to the narrowest. An objective that is constant, but for rounding, has none."""
    ranges = np.ptp(front, axis=0)[~flat_objectives(front)]
    return float(ranges.max()) / float(ranges.min()) if len(ranges) else 1.0


def _rounded(ratio: float) -> str:
    return f"{float(f'{ratio:.2g}'):,.0f}" if ratio < 1e12 else f"{ratio:.2g}"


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


def neighbourhood_bias_cautions(cells: Sequence[CellRecord]) -> list[str]:
    biased = [cell for cell in cells if len(cell.mean_weights or ()) == 2 and cell.mean_weights != ["1/2", "1/2"]]
    if not biased:
        return []
    labels = list(dict.fromkeys(cell.algorithm for cell in biased))
    who = ", ".join(labels) if len(labels) <= 3 else f"{len(labels)} of the algorithms"
    return [
        f"The neighbourhoods of {who} are biased towards one objective, because ties for their last place always go "
        "the same way. algorithm.ties=all, algorithm.ties=random or an odd algorithm.neighbours removes it."
    ]
