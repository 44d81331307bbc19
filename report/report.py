"""The report: a function of the results folder, and of how it is asked to look at the runs."""

import importlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from moealab.analysis.indicators.registry import INDICATORS
from moealab.core.wording import counted
from moealab.report.cautions.results import cautions
from moealab.store.reader import Results
from . import sections
from .blocks import Block, Figure, Remark, Section, Table
from .reproducibility import reference_remarks, reproduction, rescoring_note, study_size
from .scored_study import ReferencePoints, ScoredStudy
from .verdict import Answer, answer, indicator_disagreements

if TYPE_CHECKING:
    import matplotlib.figure

Folder = str | PathLike[str]


class Report:
    """The answer, tables and figures of a results folder, or of several as one. No run is repeated.

    Args:
        results: what `run` or `load` returned, or what `load` takes.
        baseline: the algorithm that the others are tested against.
        indicator: one, or several of which the first gives the answer, the ranks and the figures.
        reference: the hypervolume's reference point, or a mapping from problems to theirs.
        budget: judge each run by its set within so many evaluations.
        settings: any of the `report` keys, without that prefix: `{"test": "welch", "summary": "median"}`.

    Raises:
        BadInput: something given cannot be used.
    """

    def __init__(
        self,
        results: Results | Folder | Sequence[Folder],
        *,
        baseline: str | None = None,
        indicator: str | Sequence[str] | None = None,
        reference: ReferencePoints | None = None,
        budget: int | None = None,
        settings: Mapping[str, Any] | None = None,
    ) -> None:
        named = {key: value for key, value in (("baseline", baseline), ("indicators", indicator)) if value is not None}
        opened = results if isinstance(results, Results) else Results(results)
        self._study = ScoredStudy(opened, {**(settings or {}), **named}, reference, budget)

    def __repr__(self) -> str:
        return f"<Report: {study_size(self._study).rstrip('.')}>"

    @property
    def answer(self) -> list[str]:
        """Who is best, where, and how sure that is; then what the study's own analyses find."""
        return [*self._answer.sentences, *(line for section in self._sections for line in section.verdict)]

    @cached_property
    def cautions(self) -> list[str]:
        """What limits the answer."""
        return cautions(self._study, not any(section.replaces_answer for section in self._sections))

    @property
    def runs(self) -> pd.DataFrame:
        """A row for each run, with every indicator as this report measures it."""
        return self._study.scored_runs.reset_index()

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The unrounded numbers of each table, by the name of its files."""
        return {name: table.data.copy() for name, table in self._blocks(Table).items()}

    @property
    def figures(self) -> Mapping[str, "matplotlib.figure.Figure"]:
        """Each figure by the name of its files. It is drawn anew whenever it is looked up."""
        return _Drawings(self._blocks(Figure))

    def write(self, output: Folder | None = None) -> Path:
        """Write the page, with the tables and figures beside it, and return its path.

        `output` is a new or empty folder, or one that holds an earlier report. By default it is the results' own.
        """
        from .output_folder import ReportFolder
        from .page import Page, write_page

        study = self._study
        with ReportFolder(Path(output).expanduser() if output else study.results.report.parent, not output) as folder:
            unrun = dict.fromkeys(set(study.problems) - set(study.runs.problem), "it has no runs.")
            headlines = [Remark(problem, text, True) for problem, text in (unrun | self._answer.headlines).items()]
            general = Section("", [*self._undrawn(), *headlines, *reference_remarks(study)])
            parts = [*self._sections, general, reproduction(study)]
            lead = f"{study.manifest.description} {study_size(study)}"
            page = Page(study.manifest.title, lead, self.answer, self.cautions, study.problems, parts)
            return write_page(page, folder)

    def _undrawn(self) -> Iterator[Remark]:
        study = self._study
        drawn = {problem for figure in self._blocks(Figure).values() for problem in figure.problems}
        for problem in set(study.runs.problem) - {*study.plotted_problems, *drawn}:
            most = counted(study.settings.most_drawn, "problem")
            yield Remark(problem, f"Only {most} get figures, and this is not one. report.most_drawn raises that.")

    @cached_property
    def _sections(self) -> list[Section]:
        names = dict.fromkeys(self._study.settings.sections if len(self._study.runs) else ())
        made = [importlib.import_module(f"{sections.__name__}.{name}").section(self._study) for name in names]
        note = rescoring_note(self._study)
        made = [replace(section, blocks=[_with_note(block, note) for block in section.blocks]) for section in made]
        return [section for section in made if section.blocks or section.verdict]

    @cached_property
    def _answer(self) -> Answer:
        study, settings = self._study, self._study.settings
        if not len(study.runs):
            return Answer(["No run has finished."], {})
        if any(section.replaces_answer for section in self._sections):
            return Answer([], {})
        # An answer that holds in any units must not be qualified by an indicator that does not.
        free = not INDICATORS[study.main_indicator].depends_on_units
        names = [name for name in settings.indicators if not (free and INDICATORS[name].depends_on_units)]
        first, *others = map(study.scores, names)
        found = answer(first, settings.summary, settings.test)
        return found._replace(sentences=[*found.sentences, *indicator_disagreements(first, others, settings.summary)])

    def _blocks(self, kind: type) -> dict[str, Any]:
        blocks: list[Any] = [block for section in self._sections for block in section.blocks]
        return {block.name: block for block in blocks if isinstance(block, kind)}  # type: ignore[attr-defined]


def _with_note(block: Block, sentence: str) -> Block:
    if isinstance(block, Table):
        return replace(block, note=block.note + sentence)
    return replace(block, caption=block.caption + sentence) if isinstance(block, Figure) else block


class _Drawings(Mapping[str, "matplotlib.figure.Figure"]):
    def __init__(self, figures: Mapping[str, Figure]) -> None:
        self._figures = figures

    def __getitem__(self, name: str) -> "matplotlib.figure.Figure":
        return self._figures[name].draw()

    def __iter__(self) -> Iterator[str]:
        return iter(self._figures)

    def __len__(self) -> int:
        return len(self._figures)

    def __contains__(self, name: object) -> bool:
        return name in self._figures

    def __repr__(self) -> str:
        return f"<figures: {', '.join(self)}>"
