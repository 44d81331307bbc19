"""Prepares the data for templates/explorer.js, with as many runs, generations and points as fit in the page."""

import base64
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from moealab.analysis.scores import Cell
from moealab.core.wording import counted, listed, span
from moealab.report.blocks import Explorer, Section
from moealab.report.figures import plots
from moealab.report.scored_study import ScoredStudy, evenly_spaced
from moealab.store.lifetimes import LifetimeTable, matrix

#: The limits on the size of all runs' points, before base64 adds a third.
USUAL_BYTES, MOST_BYTES = 7_500_000, 11_500_000
#: The usual limit is exceeded if that is needed to give each algorithm on each problem this many bytes.
CELL_BYTES = 110_000
#: Beyond this many pairs of algorithm and problem, only evenly spaced problems, and then pairs, are shown.
MOST_CELLS = 400
#: Generations, and then points, are left out until this many runs of a cell fit: the median, the best and the worst.
LEAST_RUNS = 3
#: The numbers of frames (generations shown) to try. A frame's index must fit in a byte.
FRAMES = (256, 126, 51, 26, 18, 11, 6)
MOST_POINTS, LEAST_POINTS, MOST_FRONT_POINTS, MOST_VARIABLES = 2_000, 20, 600, 30


class Detail(NamedTuple):
    """How much of a run is shown."""

    frames: int
    points: int  # a frame shows at least this many of its front's points


class Stored(NamedTuple):
    """The data that are read from the results for one run."""

    lifetimes: LifetimeTable | None
    F: np.ndarray  # its final front
    X: np.ndarray | None


def section(study: ScoredStudy) -> Section:
    return Section("Explore the runs", [Explorer(partial(gather, study))], part="explorer")


def gather(study: ScoredStudy) -> tuple[dict[str, Any], str]:
    """The data for the page's script, and a sentence on what they leave out."""
    problems = list(study.runs.problem.unique())
    problems = evenly_spaced(problems, max(1, MOST_CELLS * len(problems) // len(study.samples)))
    cells = evenly_spaced([cell for cell in study.samples if cell[1] in problems], MOST_CELLS)
    spare = min(MOST_BYTES / len(cells), max(USUAL_BYTES / len(cells), CELL_BYTES))
    runs = {cell: _runs(study, cell, spare) for cell in cells}
    data = {
        "indicator": study.scores(study.main_indicator).noun,
        "problems": [_problem(study, name, {a: own for (a, p), own in runs.items() if p == name}) for name in problems],
    }
    return data, _extent(study, runs)


def _problem(study: ScoredStudy, name: str, runs: dict[str, list[dict[str, Any]]]) -> dict[str, Any]:
    front = study.reference_data[name].front
    if front is not None and front.shape[1] > 3:  # only its range is drawn
        front = np.array([front.min(axis=0), front.max(axis=0)])
    colours = plots.line_styles(study.algorithms, list(runs))
    return {
        "label": name,
        "names": study.axis_names(name),
        "front": None if front is None else _packed(front[evenly_spaced(range(len(front)), MOST_FRONT_POINTS)]),
        "frontName": "pooled reference front" if name in study.pooled_problems else "reference front",
        "algorithms": [
            {"label": label, "colour": colours[label]["color"], "of": len(study.samples[label, name]), "runs": own}
            for label, own in runs.items()
        ],
    }


def _runs(study: ScoredStudy, cell: Cell, spare: float) -> list[dict[str, Any]]:
    """A cell's median run, and as many others as fit in `spare` bytes."""
    scores, info = study.scores(study.main_indicator), study.samples[cell]
    ranked, median = scores.ranked(cell), scores.typical(cell)
    roles = {ranked[-1]: "worst", ranked[0]: "best", median: "median"} if len(ranked) > 1 else {}
    ids = list(dict.fromkeys([median, *reversed(roles), *info.index]))
    width = study.cells[cell].config["problem"].get("variables") or 0
    each = spare / min(LEAST_RUNS, len(ids))
    width = width if width <= MOST_VARIABLES and 4 * width * info.points[median] < each / 4 else 0
    stored = _read(study, [median], width)[median]
    details = [Detail(frames, MOST_POINTS) for frames in FRAMES[:-2]]
    details += [Detail(FRAMES[-2], points) for points in (MOST_POINTS, 1_000, 500, 250)]
    details += [Detail(FRAMES[-1], points) for points in (250, 120, 60, LEAST_POINTS)]
    for detail in details:
        first, size = _run(study, median, stored, detail)
        if size <= each:
            break
    others = _read(study, ids[1 : max(1, int(spare / size))], width)
    made, spare = {median: first}, spare - size
    for run_id, stored in others.items():
        run, size = _run(study, run_id, stored, detail)
        if size <= spare:
            made[run_id], spare = run, spare - size
    return [run | {"role": roles.get(run_id, "")} for run_id, run in made.items()]


def _read(study: ScoredStudy, ids: Sequence[str], width: int) -> dict[str, Stored]:
    """Read some runs. Unless `width` is 0, also read the `width` decision variables where they were stored."""
    info, fronts = study.runs.loc[list(ids)], dict(study.fronts(ids))
    lifetimes = dict(study.results._lifetimes(info.index[info.record_every > 0]))
    rows = study.results._rows("fronts", info.index[info.has_variables & ~info.cut & (width > 0)], ["x"])
    variables = {run_id: matrix(own["x"], width) for run_id, own in rows}
    return {run_id: Stored(lifetimes.get(run_id), fronts[run_id], variables.get(run_id)) for run_id in ids}


def _run(study: ScoredStudy, run_id: str, stored: Stored, detail: Detail) -> tuple[dict[str, Any], int]:
    """One run, and about how many bytes it takes. A row of `F` is shown from its `first` frame to its `last`."""
    info, (lifetimes, final, X) = study.runs.loc[run_id], stored
    record, last = study.cells[info.algorithm, info.problem], int(info.generations)
    generations = evenly_spaced([*range(0, last, info.record_every), last], detail.frames)[:-1] if lifetimes else []
    kept = np.array(evenly_spaced(range(len(final)), detail.points), dtype=int)
    F, sizes = final[kept], [len(final)]
    first = end = np.full(len(kept), len(generations))
    if lifetimes and generations:
        earlier, born, died, counts = _frames(lifetimes, generations, detail.points)
        F, sizes = np.vstack([F, earlier]), [*counts, *sizes]
        first, end = np.concatenate([first, born]), np.concatenate([end, died - 1])
    X = None if X is None else X[kept]
    score = study.scores(study.main_indicator).runs.value[run_id]
    run = {
        "seed": str(info.seed),  # JavaScript's numbers cannot hold every seed
        "score": float(score) if np.isfinite(score) else None,
        "generations": [*generations, last] if info.record_every or last else [None],
        "evaluations": [record.initial + generation * record.generation for generation in generations]
        + [None if np.isnan(info.evaluations) else int(info.evaluations)],
        "sizes": sizes,
        "F": _packed(F),
        "first": _text(first.astype(np.uint8)),
        "last": _text(end.astype(np.uint8)),
        "X": None if X is None else _packed(X.astype(float)),
        "sampled": max(sizes) > detail.points,
        "skips": bool(lifetimes and len(generations) < -(-last // info.record_every)),
    }
    return run, 4 * F.size + 2 * len(F) + 12 * len(sizes) + (0 if X is None else 4 * X.size) + 300


def _frames(
    lifetimes: LifetimeTable, generations: Sequence[int], most: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[int]]:
    """The points to show, the frames in which each enters and leaves the front, and each front's size."""
    born = np.searchsorted(generations, lifetimes.born)
    died = np.where(lifetimes.died < 0, len(generations), np.searchsorted(generations, lifetimes.died))
    sizes = np.cumsum(
        np.bincount(born, minlength=len(generations) + 1) - np.bincount(died, minlength=len(generations) + 1)
    )
    rows = np.flatnonzero(born < died)
    if sizes.max() > most:
        # Each frame takes its points in one shuffled order, so that a point shown once tends to stay.
        rows, taken = np.random.default_rng(0).permutation(rows), np.zeros(len(born), dtype=bool)
        for frame in range(len(generations)):
            taken[rows[(born[rows] <= frame) & (frame < died[rows])][:most]] = True
        rows = np.flatnonzero(taken)
    return lifetimes.F[rows], born[rows], died[rows], sizes[:-1].tolist()


def _packed(rows: np.ndarray) -> dict[str, Any]:
    """Encode points in single precision. A column far from 0 gets an origin, so that its spread is not lost."""
    far = np.abs(rows).min(axis=0) > 10 * np.ptp(rows, axis=0) if len(rows) else np.zeros(rows.shape[1], dtype=bool)
    origin = np.where(far, rows[0], 0.0) if len(rows) else far.astype(float)
    largest = np.finfo(np.float32).max
    return {"origin": origin.tolist(), "values": _text(np.clip(rows - origin, -largest, largest).astype("<f4"))}


def _text(array: np.ndarray) -> str:
    return base64.b64encode(array.tobytes()).decode()


def _extent(study: ScoredStudy, runs: dict[Cell, list[dict[str, Any]]]) -> str:
    """A sentence on what the explorer leaves out."""
    shown, limits = [run for own in runs.values() for run in own], []
    if len(runs) < len(study.samples):
        limits.append(f"{len(runs)} of the {len(study.samples):,} pairs of algorithm and problem")
    if any(len(own) < len(study.samples[cell]) for cell, own in runs.items()):
        counts = [len(own) for own in runs.values()]
        limits.append(
            f"{len(shown):,} of {counted(len(study.runs), 'run')} ({span(min(counts), max(counts))} of an algorithm on "
            "a problem, starting with the median, the best and the worst)"
        )
    if frames := [len(run["sizes"]) for run in shown if run["skips"]]:
        limits.append(f"{span(min(frames), max(frames))} evenly spaced generations of {counted(len(frames), 'run')}")
    if sampled := sum(run["sampled"] for run in shown):
        limits.append(f"only some of the points of {counted(sampled, 'run')}")
    if not limits:
        return "The explorer has every run, at every recorded generation. Values have six significant digits."
    return (
        f"To keep this page small, the explorer shows a sample: {listed(limits)}. Values have six significant digits. "
        "The results folder has everything, and load(DIR).front(run_id, generation) reads it."
    )
