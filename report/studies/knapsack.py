"""MOEA/D against MOGLS, and the weighted sum against Tchebycheff: the comparisons of Zhang and Li's section IV."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from moealab.analysis.scores import Cell
from moealab.analysis.statistics import LEVEL, holm, sign_test
from moealab.report.comparisons import UNLIKE, coverages, duel, shift
from moealab.report.evidence import Evidence

AHEAD, BEHIND, UNDECIDED, UNTESTED = "ahead", "behind", "no difference shown", "not tested"


class Match(NamedTuple):
    """Two cells on one problem. The paper expects the first to be ahead."""

    problem: str
    setting: str  # what the two have in common
    first: Cell
    second: Cell


def matches(evidence: Evidence, key: str, first: str, second: str, common: str) -> list[Match]:
    """The pairs of cells in which the algorithm's `key` has these two values, and its `common` key one value.

    Where more is varied, a cell's rivals are those with which it has the most settings in common.
    """
    groups: dict[tuple[str, str], dict[Cell, dict[str, object]]] = defaultdict(dict)
    for cell, record in evidence.cells.items():
        config = record.config["algorithm"]
        if cell in evidence.samples and config["name"] in ("moead", "mogls") and not record.imported:
            groups[record.problem, config[common]][cell] = config
    found = []
    for (problem, setting), configs in groups.items():
        rivals = [cell for cell, config in configs.items() if config[key] == second]
        for cell in (cell for cell, config in configs.items() if config[key] == first and rivals):
            alike = {rival: sum(configs[rival].get(k) == v for k, v in configs[cell].items()) for rival in rivals}
            found += [Match(problem, setting, cell, rival) for rival in rivals if alike[rival] == max(alike.values())]
    return sorted(found, key=lambda match: evidence.problems.index(match.problem))


def contest(evidence: Evidence, pairs: list[Match], name: str) -> pd.DataFrame:
    """A row for each match, judged by an indicator or by `cpu_seconds`. The rows are one family for Holm."""
    rows, scores = [], evidence.scores(name)
    pairs = [match for match in pairs if match.first in scores.samples and match.second in scores.samples]
    for match in pairs:
        ours, theirs = scores.samples[match.first], scores.samples[match.second]
        published, test = (
            [scores.published[match.first], scores.published[match.second]],
            duel(ours, theirs, "rank_sum"),
        )
        row = _row(match, [pd.Series(ours.values), pd.Series(theirs.values)], published)
        share = math.nan if math.isnan(test.p) else shift(ours, theirs, "rank_sum", LEVEL / len(pairs), "lower").share
        alike = ours.is_comparable(theirs)
        rows.append(row | {"p": test.p, "first_wins": test.a12, "shift_share": share, "alike": alike})
    return _judged(rows)


def coverage_contest(evidence: Evidence, pairs: list[Match]) -> pd.DataFrame:
    """`contest` for the per cent of the other's set that each dominates, in runs of the same seed."""
    rows = []
    for match in pairs:
        ours, theirs = coverages(evidence, match.first, match.second)
        directions = (match.first, match.second), (match.second, match.first)
        published = [evidence.published(cell, f"coverage:{other[0]}") for cell, other in directions]
        # An empty set is covered whole, and so is that of a run that failed.
        lost = [set(evidence.failures.get(cell, ())) for cell in (match.first, match.second)]
        ended = [set(evidence.samples[cell].seed) for cell in (match.first, match.second)]
        leads = (ours.fillna(100) - theirs.fillna(100)).tolist()
        leads += [100] * len(ended[0] & lost[1]) + [-100] * len(lost[0] & ended[1])
        wins = float(np.mean(np.sign(leads)) + 1) / 2 if leads else math.nan
        alike = evidence.archives[match.first] == evidence.archives[match.second]
        found = {"p": sign_test(np.array(leads)) if alike else math.nan, "first_wins": wins, "alike": alike}
        rows.append(_row(match, [ours, theirs], published) | found | {"shift_points": _widest(leads, len(pairs))})
    return _judged(rows)


def _widest(leads: list[float], family: int) -> float:
    """The largest median lead, either way, that the sign test does not rule out."""
    tail = int(stats.binom.ppf(LEVEL / family / 2, len(leads), 0.5)) if leads else 0
    return float(np.abs(np.sort(leads)[[tail - 1, -tail]]).max()) if tail else 100.0


def _row(match: Match, samples: list[pd.Series], published: list[float]) -> dict[str, object]:
    row: dict[str, object] = {"problem": match.problem, "setting": match.setting}
    for side, cell, values, figure in zip(("first", "second"), match[2:], samples, published, strict=True):
        row |= {side: cell[0], f"{side}_runs": len(values), f"{side}_mean": values.mean(), f"{side}_sd": values.std()}
        row[f"{side}_published"] = figure
    return row


def _judged(rows: list[dict[str, object]]) -> pd.DataFrame:
    table = pd.DataFrame(rows)
    if table.empty:
        return table
    table["p_holm"] = holm(table.p)
    cases = [~table.pop("alike"), table.p.isna(), table.p_holm > LEVEL, table.first_wins > 0.5]
    return table.assign(verdict=np.select(cases, [UNLIKE, UNTESTED, UNDECIDED, AHEAD], BEHIND))
