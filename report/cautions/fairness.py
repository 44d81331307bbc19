"""The cautions on what the indicators can be trusted to say: of set sizes, reference fronts and units."""

from collections.abc import Iterator

import moocore
import numpy as np

from moealab.analysis.indicators.normalisation import flat_objectives, ranges_of
from moealab.analysis.indicators.registry import INDICATORS
from moealab.core.wording import listed
from moealab.report.evidence import Evidence
from moealab.report.settings import has_the_former_default
from .scaling import MOST_RATIO, range_ratio

#: Sets whose median sizes differ by more than this factor are pointed out.
MOST_SIZE_RATIO = 2
#: A volume with about this many digits, before or after the point, is at the end of the range of doubles.
MOST_DIGITS = 300
NORMALISED = {"igd_norm", "igd_plus_norm"}


def unlike_sizes(evidence: Evidence) -> Iterator[str]:
    """Sets of very unlike sizes that are compared all the same. The answer speaks of those that are not."""
    found = {}
    sizes = evidence.facts[evidence.facts.points > 0].groupby(["problem", "algorithm"], sort=False).points.median()
    for problem, own in sizes.groupby("problem", sort=False):
        medians = own.droplevel("problem")
        for other in True, False:
            like = medians[[evidence.archives[name, problem] is not other for name in medians.index]]
            if len(like) and like.max() > MOST_SIZE_RATIO * like.min():
                counts = f"{like.idxmax()} has {like.max():,.0f} and {like.idxmin()} {like.min():,.0f}"
                found[problem] = like.max() / like.min(), counts
    if found:
        widest = max(found, key=lambda problem: found[problem])
        yield (
            f"The sets differ widely in size on {listed(list(found), 3)}, and more points alone improve IGD and the "
            f"hypervolume. Counting the points of a median run{f' on {widest}' * (len(found) > 1)}, {found[widest][1]}."
        )


def odd_fronts(evidence: Evidence) -> Iterator[str]:
    """Reference fronts and points that do not give the indicators their usual meaning."""
    names, known = set(evidence.settings.indicators), evidence.yardsticks
    fronts = {problem: against.front for problem, against in known.items() if against.front is not None}
    if (flat := [name for name, front in fronts.items() if flat_objectives(front).any()]) and names & NORMALISED:
        yield (
            f"On {listed(flat, 3)} the reference front has no range in some objective. The normalised indicators "
            "divide that objective by the size of its one value instead, or by 1 if that is 0."
        )
    given = [name for name in fronts if name not in evidence.pooled and "code" in evidence.records[name].identity]
    if dominated := [
        name
        for name in given
        if not moocore.is_nondominated(fronts[name], maximise=known[name].maximise, keep_weakly=True).all()
    ]:
        yield (
            f"On {listed(dominated, 3)} the stored reference front has dominated points, which count in IGD and in the "
            "default reference point. A study in a new folder drops them."
        )
    extreme = [name for name, front in fronts.items() if abs(np.log10(ranges_of(front)).sum()) > MOST_DIGITS]
    if extreme and "hv" in names:
        yield f"On {listed(extreme, 3)} the hypervolume may be too large or too small for a number. Choose other units."


def unit_dependence(evidence: Evidence) -> Iterator[str]:
    """Whether the answer depends on the units of the objectives."""
    if has_the_former_default(evidence.manifest) and "indicators" not in evidence.changes:
        yield (
            "This folder was begun when the answer rested on IGD by default. It now rests on normalised IGD, which is "
            "the same in any units; --indicator igd gives the earlier one."
        )
    fronts = {problem: against.front for problem, against in evidence.yardsticks.items()}
    unlike = [name for name, front in fronts.items() if front is not None and range_ratio(front) > MOST_RATIO]
    if unlike and INDICATORS[evidence.primary].depends_on_units:
        yield (
            f"{INDICATORS[evidence.primary].title} is in the objectives' own units, so on {listed(unlike, 3)} the "
            "objective with the widest range decides the answer. --indicator igd_norm is the same in any units."
        )
