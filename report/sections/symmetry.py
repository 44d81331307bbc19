"""Whether reversing the order of MOEA/D's weights moves its set, and which objective the standard order favours."""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial

import pandas as pd

from moealab.analysis.statistics import LEVEL
from moealab.core.wording import number, span
from moealab.report.blocks import Figure, Section, Table, Text
from moealab.report.evidence import Evidence
from moealab.report.figures import symmetry_plots
from moealab.report.studies.symmetry import NOT_TESTABLE, RAW_ONLY, SIGNIFICANT, Pair, closed_form, pairs_of

TITLE = "Symmetry"
METHOD = (
    "S is the mean of (f2 − f1)/√2 over a run's set, and Δ is S with reversed weights less S with standard ones, for "
    "runs of the same seed. So Δ < 0 means that the standard order favours the first objective. Student's two-sided "
    f"t-test at {LEVEL:g}; Holm's correction is over the generations of a row. The CSV has every generation."
)


def section(evidence: Evidence) -> Section:
    pairs = pairs_of(evidence)
    if not pairs:
        missing = (
            "Nothing is compared: that takes two objectives, and MOEA/D runs of the same seeds that differ only in "
            "algorithm.weight_order and algorithm.stream."
        )
        return Section(TITLE, [*_theory(evidence)], [missing], "own")
    series = list(dict.fromkeys(map(symmetry_plots.series_of, pairs)))
    groups = {name: [pair for pair in pairs if symmetry_plots.series_of(pair) == name] for name in series}
    made = Section(TITLE, verdict=[verdict(name, group) for name, group in groups.items()], part="own", decides=True)
    counts = [pair.final.pairs for pair in pairs]
    made.verdict.append(
        f"T is the size of a neighbourhood. Each finding rests on {span(min(counts), max(counts))} pairs of runs, and "
        f"on Student's t-test at {LEVEL:g} with Holm's correction over the generations."
    )
    main, others = [pair for pair in pairs if not pair.variant], [pair for pair in pairs if pair.variant]
    for name, title, some in (
        ("symmetry", "Δ at the last generation", main),
        ("symmetry_variants", "With other settings", others),
    ):
        if some:
            caption = (
                "Mean Δ with its 95% confidence band. The strips at the top mark the generations that are significant "
                "after correction (dark) and only before it (pale)."
            )
            made.blocks.append(_table(name, title, some))
            made.blocks.append(Figure(f"{name}-deltas", caption, partial(symmetry_plots.deltas, some, series)))
    caption = "The last Δ for each T, beside the bias that the neighbourhoods of the standard order have in theory."
    made.blocks.append(
        Figure("symmetry-final", caption, partial(symmetry_plots.final_deltas, pairs, series), "Δ against T")
    )
    for order in dict.fromkeys(pair.order for pair in main):
        draw = partial(symmetry_plots.pooled_fronts, evidence, [pair for pair in main if pair.order == order])
        caption = (
            f"The final sets of all runs with {order} order, pooled for each arm, over the front in grey. The "
            f"points are a sample of at most {symmetry_plots.MOST_POINTS_DRAWN:,} an arm; the insets show how all lie."
        )
        made.blocks.append(Figure(f"symmetry-fronts-{order}", caption, draw, f"Fronts with {order} order"))
    made.blocks.extend(_theory(evidence))
    return made


def verdict(series: str, pairs: Sequence[Pair]) -> str:
    """What the last generation shows, after correction, for pairs that differ only in T."""

    def sizes(chosen: Sequence[Pair]) -> str:
        return "T = " + ", ".join(str(pair.neighbours) for pair in chosen)

    significant = [pair for pair in pairs if pair.final.result == SIGNIFICANT]
    untestable = [pair for pair in pairs if pair.final.result == NOT_TESTABLE]
    rest = [pair for pair in pairs if pair.final.result not in (SIGNIFICANT, NOT_TESTABLE)]
    parts = []
    for favoured, other, sign in ("first", "second", -1), ("second", "first", 1):
        if found := [pair for pair in significant if pair.final.delta * sign > 0]:
            parts.append(
                f"at {sizes(found)}, standard weights favour the {favoured} objective and reversed the {other}"
            )
    if rest:
        raw = [pair for pair in rest if pair.final.result == RAW_ONLY]
        parts.append(
            f"no shift is shown at {sizes(rest)}" + (f" (without correction, at {sizes(raw)} it is)" if raw else "")
        )
    if untestable:
        parts.append(f"{sizes(untestable)}: not testable, with one pair of runs or no variance")
    sentence = f"With {series}: {'; '.join(parts)}."
    if rest:
        widest = max(max(-pair.final.low, pair.final.high) for pair in rest)
        sentence += f" Where none is shown, the 95% intervals still allow a shift of up to {number(widest, 2)}."
    if unexplained := [pair for pair in significant if pair.bias == 0]:
        cause = " Reversing the weights also reverses the order of visits." if pairs[0].order == "index" else ""
        sentence += f" At {sizes(unexplained)} the neighbourhoods are unbiased, so they are not the cause.{cause}"
    return sentence


def _table(name: str, title: str, pairs: Sequence[Pair]) -> Table:
    rows, frames = [], []
    for pair in pairs:
        final, results = pair.final, pair.tests.result
        tested = final.result != NOT_TESTABLE
        counts = f"{results.isin([SIGNIFICANT, RAW_ONLY]).sum()} / {(results == SIGNIFICANT).sum()} of {len(results)}"
        rows.append(
            [
                Text(symmetry_plots.series_of(pair)),
                Text(str(pair.neighbours)),
                Text(str(final.pairs)),
                Text(
                    number(final.delta, 3),
                    f"±{number(final.high - final.delta, 2)}" if tested else "",
                    best=final.result == SIGNIFICANT,
                ),
                *(Text(f"{p:.2g}" if tested else NOT_TESTABLE) for p in (final.p, final.p_holm)),
                Text(counts),
            ]
        )
        frame = pair.tests.assign(neighbours=pair.neighbours, order=pair.order)[["neighbours", "order", *pair.tests]]
        frames.append(frame.assign(settings=pair.variant) if pair.variant else frame)
    header = ["Runs", "T", "Pairs", "Δ, 95% interval", "p", "After Holm", "Significant generations, raw / Holm"]
    return Table(name, title, header, rows, pd.concat(frames), METHOD)


def _theory(evidence: Evidence) -> list[Table]:
    """Each distinct set of neighbourhoods in the study, for any number of objectives."""
    found = {}
    for cell in evidence.manifest.cells:
        if cell.mean_weights:
            settings, weights = cell.config["algorithm"], [Fraction(weight) for weight in cell.mean_weights]
            key = (
                len(weights),
                settings["population"],
                settings["weight_order"],
                settings["ties"],
                settings["neighbours"],
            )
            formula = closed_form(settings) if len(weights) == 2 else None
            shown = ", ".join(f"{float(weight):.5f}" for weight in weights)
            found[key] = (*key, shown, str(weights[0] - weights[-1]), "" if formula is None else str(formula))
    # The reversed order is the mirror image, and is listed only where it stands alone.
    rows = [row for key, row in found.items() if key[2] == "standard" or (*key[:2], "standard", *key[3:]) not in found]
    columns = ["objectives", "population", "weight_order", "ties", "neighbours", "mean_weights", "bias", "closed_form"]
    header = ["Objectives", "N", "Weights", "Ties", "T", "Mean weights", "First less last", "Closed form"]
    note = (
        "Each objective's mean weight over the real neighbourhoods; with random ties, its expectation. The closed form "
        "for two objectives and T = 2k is (H − 2k + 1)/(H (H + 1)), and 0 for an odd T or unbiased ties."
    )
    texts = [[Text(str(value)) for value in row] for row in sorted(rows)]
    data = pd.DataFrame(sorted(rows), columns=columns)
    return [Table("symmetry_theory", "The neighbourhoods in theory", header, texts, data, note)] if rows else []
