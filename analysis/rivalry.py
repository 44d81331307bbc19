"""MOEA/D against MOGLS, and the weighted sum against Tchebycheff: the comparisons of Zhang and Li's section IV."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import binomtest

from .comparisons import losses
from .evidence import Evidence
from .indicators import coverage
from .statistics import LEVEL, holm, rank_sum, vargha_delaney

Cell = tuple[str, str]  # the labels of an algorithm and a problem
AHEAD, BEHIND, UNDECIDED, UNTESTED = "ahead", "behind", "no difference shown", "not tested"
#: A comparison takes two runs a side.
LEAST_RUNS = 2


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
        if cell in evidence.samples and (config := record.config["algorithm"])["name"] in ("moead", "mogls"):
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
    rows = []
    for match in pairs:
        sides = [evidence.samples[cell] for cell in (match.first, match.second)]
        ours, theirs = (runs[name].to_numpy() if name == "cpu_seconds" else losses(runs, name) for runs in sides)
        published = [evidence.cells[cell].published.get(name, math.nan) for cell in (match.first, match.second)]
        row = _row(match, [runs[name] for runs in sides], published)
        rows.append(row | {"p": rank_sum(ours, theirs), "first_wins": vargha_delaney(theirs, ours)})
    return _judged(rows)


def coverage_contest(evidence: Evidence, pairs: list[Match]) -> pd.DataFrame:
    """`contest` for the per cent of the other's set that each dominates, in runs of the same seed."""
    rows = []
    for match in pairs:
        ours, theirs = _coverages(evidence, match)
        directions = (match.first, match.second), (match.second, match.first)
        published = [evidence.cells[cell].published.get(f"coverage:{other[0]}", math.nan) for cell, other in directions]
        leads = (ours - theirs).dropna().to_numpy()
        wins = float(np.mean(np.sign(leads)) + 1) / 2 if len(leads) else math.nan
        rows.append(_row(match, [ours, theirs], published) | {"p": _sign_test(leads), "first_wins": wins})
    return _judged(rows)


def _coverages(evidence: Evidence, match: Match) -> tuple[pd.Series, pd.Series]:
    first, second = (evidence.samples[cell].reset_index() for cell in (match.first, match.second))
    pairs = first.merge(second, on="seed")[["run_id_x", "run_id_y"]].to_numpy()
    sets, maximise = dict(evidence.results._final_sets(pairs.ravel())), evidence.yardsticks[match.problem].maximise

    def shares(ids: np.ndarray) -> pd.Series:
        return pd.Series([100 * coverage(sets[a], sets[b], maximise=maximise) for a, b in ids], dtype=float)

    return shares(pairs), shares(pairs[:, ::-1])


def _sign_test(leads: np.ndarray) -> float:
    if len(leads) < LEAST_RUNS:
        return math.nan
    return float(binomtest(np.count_nonzero(leads > 0), np.count_nonzero(leads)).pvalue) if leads.any() else 1.0


def _row(match: Match, samples: list[pd.Series], published: list[float]) -> dict[str, object]:
    row: dict[str, object] = {"problem": match.problem, "setting": match.setting}
    for side, cell, values, figure in zip(("first", "second"), match[2:], samples, published, strict=True):
        row |= {side: cell[0], f"{side}_runs": len(values), f"{side}_mean": values.mean(), f"{side}_sd": values.std()}
        row[f"{side}_published"] = figure
    return row


def _judged(rows: list[dict[str, object]]) -> pd.DataFrame:
    table = pd.DataFrame(rows)
    table["p_holm"] = holm(table.p)
    cases = [table.p.isna(), table.p_holm > LEVEL, table.first_wins > 0.5]
    return table.assign(verdict=np.select(cases, [UNTESTED, UNDECIDED, AHEAD], BEHIND))
