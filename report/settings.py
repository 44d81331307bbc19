"""What a study says of its report."""

from dataclasses import dataclass
from typing import Any, Literal

from moealab.core.errors import unknown
from moealab.core.settings import setting
from moealab.store.manifest import Manifest

IndicatorName = Literal["igd", "igd_plus", "hv", "offset", "igd_norm", "igd_plus_norm"]
TestName = Literal["rank_sum", "signed_rank", "welch", "paired_t"]
Summary = Literal["mean", "median"]
#: The sections that compare algorithms by the first indicator.
GENERAL = ("indicators", "friedman", "targets", "sweeps", "convergence", "boxes", "fronts", "attainment")
#: The sections that each reproduce one paper's analysis.
OF_PAPERS = ("preference", "knapsack", "symmetry", "ranking")
#: Each name is that of a module in sections/.
SECTIONS = sorted([*GENERAL, *OF_PAPERS, "sizes", "coverage", "cpu", "explorer"])


@dataclass(frozen=True)
class ReportSettings:
    write: bool = setting(True, "write the report when the runs are done")
    indicators: tuple[IndicatorName, ...] = setting(
        ("igd_norm", "igd_plus_norm", "hv", "igd", "igd_plus"),
        "the indicators to tabulate; the first gives the answer, the ranks and the figures",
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
        ("preference", *GENERAL, "sizes", "coverage", "cpu", "explorer"),
        f"the report's sections, in order, from {', '.join(SECTIONS)}",
    )

    def __post_init__(self) -> None:
        for name in set(self.sections) - set(SECTIONS):
            raise unknown("section in report.sections", name, SECTIONS)


def stored_settings(manifest: Manifest) -> dict[str, Any]:
    """A manifest's settings. It spells out the defaults of its day, so an early one lacks what came later."""
    stored = dict(manifest.report)
    if "test" not in stored and "sections" in stored:
        general = GENERAL if {"indicators", "ranking"} & set(stored["sections"]) else ()
        own = [name for name in stored["sections"] if name in OF_PAPERS]
        stored["sections"] = list(dict.fromkeys([*own, *general, *stored["sections"], "explorer"]))
    if manifest.format == 1 and "indicators" in stored.get("sections", ()):
        stored["sections"] = list(dict.fromkeys([*stored["sections"], "sizes"]))
    if has_the_former_default(manifest):
        del stored["indicators"]
    return stored


def has_the_former_default(manifest: Manifest) -> bool:
    """Whether a folder names IGD first only because that was the default, and not for a paper or by a command."""
    asked = manifest.source or any("report.indicators" in command for command in manifest.commands)
    return manifest.format == 1 and manifest.report.get("indicators") == ["igd", "igd_plus", "hv"] and not asked
