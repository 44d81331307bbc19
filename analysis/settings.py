"""What a study says of its report."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from ..problems.errors import unknown
from ..problems.settings import setting
from .sections import NAMES

IndicatorName = Literal["igd_norm", "igd_plus_norm", "igd", "igd_plus", "hv", "offset"]
TestName = Literal["rank_sum", "signed_rank", "welch", "paired_t"]
Summary = Literal["mean", "median"]
#: The sections that compare algorithms by the first indicator.
GENERAL = ("indicators", "friedman", "targets", "sweeps", "convergence", "boxes", "fronts", "attainment")


@dataclass(frozen=True)
class ReportSettings:
    write: bool = setting(True, "write the report when the runs are done")
    indicators: tuple[IndicatorName, ...] = setting(
        ("igd", "igd_plus", "hv"), "the indicators to tabulate; the first gives the answer, the ranks and the figures"
    )
    baseline: str | None = setting(None, "the algorithm that the others are tested against; null is the first")
    summary: Summary = setting("mean", "the tables show the mean and deviation, or the median and interquartile range")
    test: TestName = setting("rank_sum", "how two algorithms are compared; signed_rank and paired_t pair runs by seed")
    front: Literal["median", "best"] = setting("median", "which run's front is drawn")
    front_problems: tuple[str, ...] | None = setting(
        None, "the problems whose fronts are drawn, if the study has any of them; null is all that get figures"
    )
    most_drawn: int = setting(24, "how many problems get figures; of more, an evenly spaced choice does", least=0)
    region_width: float = setting(0.2, "Delta, the width of the region that R-HV and R-IGD score", least=0)
    region_scale: Literal["ranges", "units"] = setting(
        "ranges", "R-HV and R-IGD divide the objectives by the reference front's ranges, or keep their units"
    )
    sections: tuple[str, ...] = setting(
        ("preference", *GENERAL, "coverage", "cpu", "explorer"),
        f"the report's sections, in order, from {', '.join(NAMES)}",
    )

    def __post_init__(self) -> None:
        for name in set(self.sections) - set(NAMES):
            raise unknown("section in report.sections", name, NAMES)


def brought_up_to_date(stored: Mapping[str, Any]) -> dict[str, Any]:
    """A manifest's settings. One from before `report.test` could not name the sections that came with it."""
    if "test" in stored or "sections" not in stored:
        return dict(stored)
    general = GENERAL if {"indicators", "ranking"} & set(stored["sections"]) else ()
    own = [name for name in stored["sections"] if name in ("preference", "knapsack", "symmetry", "ranking")]
    return {**stored, "sections": list(dict.fromkeys([*own, *general, *stored["sections"], "explorer"]))}
