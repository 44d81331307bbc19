"""A study expanded into cells: each algorithm on each problem, checked, and identified by content."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..algorithms.algorithm import Algorithm
from ..algorithms.bias import mean_weights
from ..analysis.folder import CellRecord, ProblemRecord
from ..analysis.indicators import Yardstick
from ..problems import BadInput, Problem
from ..problems.definition import GENERATED, Definition
from ..problems.settings import fields_of, plain, show, values_of
from .entries import Entry, count_variants, expand, qualified
from .options import MOST_RUNS
from .published import by_cell
from .study import Study, applies
from .user_problems import UserProblem


@dataclass(frozen=True)
class Target:
    """A problem with its budget, and what runs on it are measured against."""

    record: ProblemRecord
    source: Definition | UserProblem
    problem: Problem
    evaluations: int
    yardstick: Yardstick


@dataclass(frozen=True)
class Cell:
    record: CellRecord
    algorithm: Algorithm
    target: Target


def digest(data: Any) -> str:
    """16 hexadecimal digits that stand for some plain data."""
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:16]


def run_id(cell_key: str, seed: int) -> str:
    return hashlib.sha256(f"{cell_key} {seed}".encode()).hexdigest()[:16]


def cells_of(study: Study) -> list[Cell]:
    """The study's cells, problem by problem. One that two entries both describe stands once."""
    runs = count_variants(study.algorithms) * count_variants(study.problems) * len(study.seeds)
    if runs > MOST_RUNS:
        raise BadInput(f"this study has {runs:,} runs, and the limit is {MOST_RUNS:,}. Split it into several.")
    algorithms, published, seeds = expand(study.algorithms), by_cell(study.published), list(study.seeds)
    cells: dict[str, Cell] = {}
    # Every file is read before any front is computed, which can take a while.
    for problem, source in [_loaded(entry, study.data_dir) for entry in expand(study.problems)]:
        target = _target(problem, source)
        for algorithm in algorithms:
            try:
                cell = _cell(algorithm, problem, target, seeds, published.get((algorithm.label, problem.label), {}))
            except BadInput as error:
                raise BadInput(f"{algorithm.label} on {problem.label}: {error}") from None
            cells.setdefault(cell.record.key, cell)
    return list(cells.values())


def _identity(entry: Entry, settings: Mapping[str, Any]) -> dict[str, Any]:
    """What tells an entry from all others. Defaults are left out, so that a release may add a setting."""
    origin = {"code": entry.user.code} if entry.user else {"name": entry.name, "revision": entry.kind.revision}
    defaults = {key: fields_of(kind)[key].default for key, kind in entry.owners.items()}
    return origin | {k: plain(value) for k, value in settings.items() if value != defaults[k] and k not in entry.paths}


def _loaded(entry: Entry, data_dir: Path | None) -> tuple[Entry, Definition | UserProblem]:
    """A problem with its files read. A stand-in instance changes the label, and so gets no published figures."""
    if entry.user:
        return entry, entry.user
    try:
        source = entry.kind(**{key: entry.value(key) for key in fields_of(entry.kind)}).loaded(data_dir)
    except BadInput as error:
        raise BadInput(f"{entry.label}: {error}") from None
    if (data := source.data()) and data.mark:
        entry = replace(entry, label=qualified(entry.label, {"instance": data.mark}))
    return entry, source


def _target(entry: Entry, source: Definition | UserProblem) -> Target:
    evaluations, reference = entry.value("evaluations"), entry.value("hv_reference")
    try:
        problem = source.build()
        if reference is not None and len(reference) != problem.objectives:
            raise BadInput(f"problem.hv_reference={show(reference)}: must have {problem.objectives} numbers.")
        yardstick = Yardstick.of(problem.maximise, problem.front, reference)
    except BadInput as error:
        raise BadInput(f"{entry.label}: {error}") from None
    identity = _identity(entry, entry.settings) | {"evaluations": evaluations}
    if isinstance(source, Definition) and (data := source.data()):
        identity["instance"] = data.digest
    record = ProblemRecord(
        entry.label,
        digest(identity),
        identity,
        list(problem.maximise),
        plain(yardstick.reference),
        yardstick.front is not None,
        problem.front_note,
    )
    return Target(record, source, problem, evaluations, yardstick)


def _cell(entry: Entry, on: Entry, target: Target, seeds: list[int], published: dict[str, float]) -> Cell:
    settings = dict(entry.settings)
    for pattern, given in on.algorithms.items():
        if applies(pattern, entry):
            settings |= {k: entry.checked(k, v) for k, v in given.items() if k in entry.owners and k not in entry.sweep}
    if "aspiration" in entry.owners and not (settings.get("aspiration") or settings.get("stages")):
        settings["aspiration"] = on.value("aspiration")
    algorithm, problem = entry.kind(**settings), target.problem
    algorithm.check(problem)
    schedule = algorithm.schedule(problem)
    if target.evaluations < schedule.initial:
        raise BadInput(
            f"evaluations={target.evaluations}: must be at least {schedule.initial}, which the first population takes."
        )
    algorithm.course(problem, schedule.generations(target.evaluations))
    identity = _identity(entry, settings)
    own: dict[str, Any] = (
        {"code": on.user.code} if on.user else {"revision": on.kind.revision, **values_of(target.source)}
    )
    if isinstance(target.source, Definition) and (data := target.source.data()):
        own["instance"] = f"{data.digest} (generated)" if data.mark == GENERATED else data.digest
    if problem.bits:
        own["bits"] = problem.bits
    config = {
        "algorithm": {"name": entry.name, "revision": algorithm.revision, **values_of(algorithm.resolved(problem))},
        "problem": {"name": on.name, **own, "objectives": problem.objectives, "variables": problem.variables},
        "evaluations": target.evaluations,
    }
    weights = mean_weights(algorithm, problem)
    record = CellRecord(
        key=digest([identity, target.record.key]),
        algorithm=entry.label,
        problem=on.label,
        entry=digest(_identity(entry, entry.settings)),
        identity=identity,
        config=config,
        seeds=seeds,
        initial=schedule.initial,
        generation=schedule.generation,
        mean_weights=[str(weight) for weight in weights] if weights else None,
        published=published,
        departures=list(dict.fromkeys([*entry.departures, *on.departures])),
    )
    return Cell(record, algorithm, target)
