"""Studies: what a campaign's games say about one question, as a plot and figures (docs/paper/evidence.md)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields
from importlib import import_module
from pathlib import Path

from experiments.research.studies.rows import Row, Statistic
from experiments.results.folder import STUDY_FIGURES, STUDY_GAMES, STUDY_PLOT


def write_study(name: str, rows: Sequence[Row], folder: Path) -> list[Statistic]:
    """Write a study's files into a run's folder, and return its figures.

    Each study is a module here with `analyse(rows, sheet)`, which draws on the sheet and yields its figures.
    """
    from experiments.report.tables import write_csv
    from experiments.research.studies.sheet import drawing

    with drawing(folder / STUDY_PLOT) as sheet:
        figures = list(import_module(f"{__name__}.{name}").analyse(rows, sheet))
    for file, kind, items in ((STUDY_GAMES, Row, rows), (STUDY_FIGURES, Statistic, figures)):
        write_csv(folder / file, [field.name for field in fields(kind)], map(vars, items))
    return figures
