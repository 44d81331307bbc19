"""A study expanded into cells: each algorithm on each problem, checked, and identified by content."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from moealab.algorithms.parts.algorithm import Algorithm
from moealab.algorithms.parts.component import Unsuited
from moealab.analysis.indicators.registry import ReferenceData
from moealab.analysis.neighbourhood_bias import mean_weights
from moealab.cluster.remote_paths import original_path
from moealab.core.errors import BadInput
from moealab.core.settings import fields_of, plain, show, values_of
from moealab.problems import Problem
from moealab.problems.definition import GENERATED, Definition
from moealab.runner.usercode.problems import UserProblem
from moealab.store.ids import digest
from moealab.store.manifest import CellRecord, Manifest, ProblemRecord
from . import catalogue
from .entries import Entry, count_variants, expand, qualified, read_entry
from .options import MOST_RUNS
from .published import by_cell
from .study import Study, applies

#: The variables and objectives of all the solutions that one run holds.
MOST_HELD = 1_000_000_000


@dataclass(frozen=True)
class Target:
    """A problem with its budget, and what runs on it are measured against."""

    record: ProblemRecord
    source: Definition | UserProblem
    problem: Problem
    evaluations: int
    reference_data: ReferenceData
    notes: list[str]  # on how its files and its front were read


@dataclass(frozen=True)
class Cell:
    record: CellRecord
    algorithm: Algorithm
    target: Target


def cells_of(study: Study) -> list[Cell]:
    """The study's cells, problem by problem. One that two entries both describe stands once."""
    runs = count_variants(study.algorithms) * count_variants(study.problems) * len(study.seeds)
    if runs > MOST_RUNS:
        raise BadInput(f"this study has {runs:,} runs, and the limit is {MOST_RUNS:,}. Split it into several.")
    algorithms, published, seeds = expand(study.algorithms), by_cell(study.published), list(study.seeds)
    cells: dict[str, Cell] = {}
    for problem, target in targets_of(study):
        for algorithm in algorithms:
            try:
                if algorithm.user and problem.user:
                    algorithm.user.check_module_clash(problem.user)
                cell = _cell(algorithm, problem, target, seeds, published.get((algorithm.label, problem.label), {}))
            except BadInput as error:
                able = ""
                if isinstance(error, Unsuited):
                    able = f" These can solve it: {', '.join(_able(target.problem))}."
                raise BadInput(f"{algorithm.label} on {problem.label}: {error}{able}") from None
            cells.setdefault(cell.record.key, cell)
    return list(cells.values())


def targets_of(study: Study) -> Iterator[tuple[Entry, Target]]:
    """The study's problems, each with the entry that it comes from."""
    # Every file is read before any front is computed, which can take a while.
    for entry, source in [_loaded(entry, study.data_dir) for entry in expand(study.problems)]:
        yield entry, _target(entry, source)


def problem_config(entry: Entry, target: Target) -> dict[str, Any]:
    """What a run's `config` says of its problem."""
    source, problem = target.source, target.problem
    own: dict[str, Any] = (
        {"code": entry.user.code} if entry.user else {"revision": entry.kind.revision, **values_of(source)}
    )
    if isinstance(source, Definition) and (data := source.data()):
        own["instance"] = f"{data.digest} (generated)" if data.mark == GENERATED else data.digest
    if problem.kind != "box":
        own[problem.kind] = problem.variables
    return {"name": entry.name, **own, "objectives": problem.objectives, "variables": problem.variables}


def with_mean_weights(manifest: Manifest, cells: Iterable[Cell]) -> Manifest:
    """The manifest with what the report needs of MOEA/D's neighbourhoods. That is slow, and no plan needs it."""
    planned, records = {cell.record.key: cell for cell in cells}, []
    for record in manifest.cells:
        cell = planned.get(record.key) if record.mean_weights is None else None
        weights = cell and mean_weights(cell.algorithm, cell.target.problem)
        records.append(replace(record, mean_weights=list(map(str, weights))) if weights else record)
    return replace(manifest, cells=records)


def _able(problem: Problem) -> Iterator[str]:
    """The shipped algorithms that take this problem as they are."""
    for name in catalogue.names("algorithm"):
        entry = read_entry("algorithm", name, Path())
        with suppress(BadInput):
            entry.kind.of(**entry.settings).check(problem)
            yield name


def _identity(entry: Entry, settings: Mapping[str, Any], former: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """What tells an entry from all others. Defaults are left out, so that a release may add a setting.

    For the settings in `former`, it is the value there that is left out, and not the present default.
    """
    defaults = {key: field.default for kind in set(entry.owners.values()) for key, field in fields_of(kind).items()}
    settings = {**{key: defaults[key] for key in former or {}}, **settings}
    defaults |= former or {}
    given = {key: plain(value) for key, value in settings.items() if value != defaults[key] and key not in entry.paths}
    return entry.origin | given


def _loaded(entry: Entry, data_dir: Path | None) -> tuple[Entry, Definition | UserProblem]:
    """A problem with its files read. A stand-in instance changes the label, and so gets no published figures."""
    if isinstance(entry.user, UserProblem):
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
        front, notes = problem.reference_front()
        reference_data = ReferenceData.of(problem.maximise, front, reference)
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
        plain(reference_data.reference),
        reference_data.front is not None,
        problem.front_note,
        list(problem.names),
    )
    notes = [*(source.notes() if isinstance(source, Definition) else []), *notes]
    return Target(record, source, problem, evaluations, reference_data, notes)


def _as_given(settings: dict[str, Any]) -> dict[str, Any]:
    """With the user's own paths in place of those of a submitted job's copies."""

    def given(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(given, value))
        return original_path(value) if isinstance(value, str) else value

    return {key: given(value) for key, value in settings.items()}


def _cell(entry: Entry, on: Entry, target: Target, seeds: list[int], published: dict[str, float]) -> Cell:
    settings = dict(entry.settings)
    for pattern, given in on.algorithms.items():
        if applies(pattern, entry):
            settings |= {k: entry.checked(k, v) for k, v in given.items() if k in entry.owners and k not in entry.sweep}
    if "aspiration" in entry.owners and not (settings.get("aspiration") or settings.get("stages")):
        settings["aspiration"] = on.value("aspiration")
    problem = target.problem
    algorithm, described = entry.configured(settings, problem, target.evaluations)
    schedule = algorithm.schedule(problem)
    if target.evaluations < schedule.initial:
        raise BadInput(
            f"evaluations={target.evaluations}: must be at least {schedule.initial}, which the first population takes."
        )
    if (numbers := algorithm.solutions_held(problem) * (problem.variables + problem.objectives)) > MOST_HELD:
        raise BadInput(
            f"a run would hold {numbers:,} variables and objectives, and the limit is {MOST_HELD:,}. "
            "Lower the population."
        )
    algorithm.stages(problem, schedule.generations(target.evaluations))
    files = algorithm.digests()
    own_files = {key: content for key, content in files.items() if settings[key] == entry.settings.get(key)}
    notes = {"algorithm": algorithm.notes(problem), "problem": target.notes}
    config = {
        "algorithm": _as_given({"name": entry.name, **described}),
        "problem": _as_given(problem_config(on, target)),
        "evaluations": target.evaluations,
        **({"needs_like_ranges": True} if algorithm.needs_like_ranges else {}),
        **({"notes": notes} if any(notes.values()) else {}),
    }
    record = CellRecord(
        key=digest([_identity(entry, settings, algorithm.former_defaults(problem)) | files, target.record.key]),
        algorithm=entry.label,
        problem=on.label,
        entry=digest(_identity(entry, entry.settings) | own_files),
        identity=_identity(entry, settings) | files,
        config=config,
        seeds=seeds,
        initial=schedule.initial,
        generation=schedule.generation,
        published=published,
        departures=list(dict.fromkeys([*entry.departures, *on.departures])),
    )
    return Cell(record, algorithm, target)
