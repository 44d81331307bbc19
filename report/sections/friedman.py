"""Mean ranks over the problems, Friedman's test, the comparisons that follow it, and the critical difference."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from moealab.analysis.scores import Scores
from moealab.analysis.statistics import LEVEL, critical_difference, holm, rank_difference_p
from moealab.core.wording import counted, p_value
from moealab.report.blocks import Block, Figure, Section, Table, Text
from moealab.report.comparisons import overall_p, places, summarise
from moealab.report.evidence import Evidence
from moealab.report.figures import plots, score_plots

#: Of more algorithms, the diagram is left out and only the first is compared with each other.
MOST_ALGORITHMS = 30


def section(evidence: Evidence) -> Section:
    scores = evidence.scores(evidence.primary)
    return Section("Ranks", list(rank_blocks(evidence, scores, evidence.settings.summary)))


def rank_blocks(evidence: Evidence, scores: Scores, summary: str, prefix: str = "") -> Iterator[Block]:
    """Archives are ranked apart from populations."""
    for group, kind in zip(scores.comparable_groups, ("", "archives_"), strict=False):
        yield from _ranks(evidence, group, summary, prefix + kind, " Archives are ranked apart." * bool(scores.mixed))


def _ranks(evidence: Evidence, scores: Scores, summary: str, prefix: str, aside: str) -> Iterator[Block]:
    """Nothing, unless two algorithms or more have places on two problems or more."""
    table = places(summarise(scores, summary))
    problems, count = table.shape
    if min(problems, count) < 2:
        return
    ranks, (test, p) = table.mean().sort_values(kind="stable"), overall_p(table)
    reach, by = critical_difference(count, problems), f"the {summary} {scores.noun} on {counted(problems, 'problem')}"
    data = pd.DataFrame({"mean_rank": ranks, "best": (table == 1).sum()}).loc[ranks.index].reset_index()
    rows = [
        [Text(name), Text(f"{rank:.2f}", best=rank == ranks.min() < ranks.max()), Text(str(best))]
        for name, rank, best in data.itertuples(index=False)
    ]
    found = f"By {test} that all rank alike, p = {p:.2g}{', in the chi-squared approximation' * (count > 2)}.{aside}"
    left_out = len(scores.problems) - problems
    note = f"Ranks of {by}; 1 is best. {found}" + f" {left_out} more lack some algorithm's runs." * bool(left_out)
    data, drawn = data.assign(p=p, critical_difference=reach), count <= MOST_ALGORITHMS
    if drawn:
        joined = (
            "algorithms that Nemenyi's test does not tell apart" if p <= LEVEL else "all, as no difference is shown"
        )
        caption = f"Mean ranks of {by}. {found} A black bar joins {joined} at {LEVEL:g}."
        pens = plots.pens(evidence.algorithms, ranks.index)
        draw = partial(score_plots.critical_difference, ranks, reach, p <= LEVEL, pens)
        yield Figure(f"{prefix}critical-difference", caption, draw, "Ranks over the problems")
    header = ["Algorithm", "Mean rank", "Best on"]
    yield Table(f"{prefix}friedman", "Mean ranks", header, rows, data, note, folded=drawn)
    if count > 2:
        yield _post_hoc(f"{prefix}post_hoc", ranks, problems, reach, p <= LEVEL)


def _post_hoc(name: str, ranks: pd.Series, problems: int, reach: float, differ: bool) -> Table:
    first, second = np.triu_indices(len(ranks), 1)
    gaps = ranks.to_numpy()[second] - ranks.to_numpy()[first]
    p = rank_difference_p(gaps, len(ranks), problems)
    data = pd.DataFrame({"algorithm": ranks.index[first], "other": ranks.index[second], "difference": gaps, "p": p})
    data = data.assign(p_holm=holm(p), holm=differ & (holm(p) <= LEVEL), nemenyi=differ & (gaps >= reach))
    data = data if len(ranks) <= MOST_ALGORITHMS else data[first == 0]
    rows = [
        [
            *map(Text, (row.algorithm, row.other, f"{row.difference:.2f}", p_value(row.p))),
            Text(p_value(row.p_holm), best=row.holm),
            Text("yes" if row.nemenyi else "no"),
        ]
        for row in data.itertuples()
    ]
    header = ["Algorithm", "Against", "Difference of ranks", "p", "After Holm", "Differ by Nemenyi's test"]
    note = f"The two-sided z-test of two mean ranks, with Holm's correction over all {counted(len(p), 'pair')}."
    note += f" Bold is significant at {LEVEL:g}." if differ else " None counts, as Friedman's test shows no difference."
    return Table(name, "Post-hoc comparisons", header, rows, data, note, folded=True)
