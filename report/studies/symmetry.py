"""Michalak's test of symmetry: does reversing the order of MOEA/D's weights move its set?

Two cells make a pair if one has the weights in standard order and the other reversed, and nothing else but their
random streams differs. Delta(g) = S'(g) - S(g) is the reversed run's offset less that of the standard run of its seed.
"""

import json
import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from moealab.analysis.statistics import LEVEL, holm, t_test
from moealab.core.settings import show
from moealab.report.evidence import Evidence
from moealab.store.manifest import CellRecord

SIGNIFICANT, RAW_ONLY, NOT_SIGNIFICANT, NOT_TESTABLE = (
    "significant",
    "significant only before correction",
    "not significant",
    "not testable",
)


@dataclass(frozen=True)
class Pair:
    standard: CellRecord
    reversed: CellRecord
    variant: str  # the problem and the settings that tell it from the study's first pair, T and the order apart
    tests: pd.DataFrame  # a row for each generation: see `tested_deltas`

    @property
    def neighbours(self) -> int:
        return int(self.standard.config["algorithm"]["neighbours"])

    @property
    def order(self) -> str:
        return str(self.standard.config["algorithm"]["order"])

    @property
    def bias(self) -> Fraction:
        """The first objective's mean weight less the second's, over the standard arm's real neighbourhoods."""
        first, second = map(Fraction, self.standard.mean_weights or ())
        return first - second

    @property
    def final(self) -> Any:
        """The test at the last generation."""
        return next(self.tests.iloc[-1:].itertuples())


def closed_form(settings: dict[str, Any]) -> Fraction | None:
    """The bias of one lattice for two objectives: (H - 2k + 1) / (H (H + 1)) for T = 2k, and 0 for an odd T."""
    if len(settings["divisions"]) != 1:
        return None
    (h,), size = settings["divisions"], settings["neighbours"]
    side = {"higher": 1, "lower": -1}.get(settings["ties"], 0) * (1 if settings["weight_order"] == "standard" else -1)
    return side * Fraction(h - size + 1, h * (h + 1)) if size % 2 == 0 else Fraction(0)


def tested_deltas(deltas: np.ndarray, generations: np.ndarray) -> pd.DataFrame:
    """Student's test of each column of `(pairs, generations)`. The generations are one family for Holm's correction."""
    test = t_test(deltas)
    p_holm = holm(test.p)
    outcomes = [np.isnan(test.p), p_holm <= LEVEL, test.p <= LEVEL]
    result = np.select(outcomes, [NOT_TESTABLE, SIGNIFICANT, RAW_ONLY], NOT_SIGNIFICANT)
    columns = {"delta": test.mean, "p": test.p, "p_holm": p_holm, "low": test.low, "high": test.high}
    return pd.DataFrame({"generation": generations, **columns, "pairs": test.size, "result": result})


def pairs_of(evidence: Evidence) -> list[Pair]:
    """Every pair that has runs of the same seed in both arms, by variant, order of visits and T."""
    arms: dict[str, dict[str, CellRecord]] = {}
    for key, cell in evidence.cells.items():
        if len(cell.mean_weights or ()) == 2 and key in evidence.samples:
            shared = json.dumps(_settings(cell, "weight_order", "stream"), sort_keys=True)
            arms.setdefault(shared, {}).setdefault(cell.config["algorithm"]["weight_order"], cell)
    pairs: list[Pair] = []
    for both in (both for both in arms.values() if len(both) == 2):
        tests = _tests(evidence, both["standard"], both["reversed"])
        if tests is not None:
            first = pairs[0].standard if pairs else both["standard"]
            ours, theirs = (_settings(cell, "neighbours", "order", "stream") for cell in (both["standard"], first))
            variant = ", ".join(f"{key}={show(value)}" for key, value in ours.items() if value != theirs.get(key))
            pairs.append(Pair(both["standard"], both["reversed"], variant, tests))
    variants = list(dict.fromkeys(pair.variant for pair in pairs))
    return sorted(pairs, key=lambda pair: (variants.index(pair.variant), pair.order, pair.neighbours))


def _settings(cell: CellRecord, *without: str) -> dict[str, Any]:
    settings = {"problem": cell.problem, **cell.config["algorithm"]}
    return {key: value for key, value in settings.items() if key not in without}


def _tests(evidence: Evidence, standard: CellRecord, mirror: CellRecord) -> pd.DataFrame | None:
    arms = [evidence.samples[cell.algorithm, cell.problem] for cell in (standard, mirror)]
    arms = [runs[runs.seed.isin(other.seed)] for runs, other in zip(arms, arms[::-1], strict=True)]
    if arms[0].empty:
        return None
    # The generations that all these runs recorded. The paper starts at 1: a mirrored generation 0 has no offset.
    last, every = int(arms[0].generations.iloc[0]), math.lcm(*pd.concat(arms).record_every)
    generations = [*(range(every, last, every) if every else ()), last]
    against, offsets = evidence.yardsticks[standard.problem], []
    for runs in arms:
        lifetimes = evidence.results._lifetimes(runs.index)
        found = {run: table.scores(against, ["offset"], generations)["offset"] for run, table in lifetimes}
        offsets.append(np.array([found[run] for run in runs.index]))
    return tested_deltas(offsets[1] - offsets[0], np.array(generations))
