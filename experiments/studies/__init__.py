"""Studies: what a campaign's games say about one question, as a plot and figures (docs/experiments.md)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields
from importlib import import_module
from pathlib import Path

from experiments.studies.rows import Figure, Row

# Each is a module here with `analyse(rows, sheet)`, which draws on the sheet and yields its figures.
STUDIES = ("growth", "radius", "assumptions", "baselines")

PLOT, GAMES, FIGURES = FILES = "study.svg", "study-games.csv", "study-figures.csv"


def write_study(name: str, rows: Sequence[Row], folder: Path) -> list[Figure]:
    """Write a study's files into a run's folder, and return its figures."""
    from experiments.report.tables import write_csv
    from experiments.studies.sheet import drawing

    with drawing(folder / PLOT) as sheet:
        figures = list(import_module(f"{__name__}.{name}").analyse(rows, sheet))
    for file, kind, items in ((GAMES, Row, rows), (FIGURES, Figure, figures)):
        write_csv(folder / file, [field.name for field in fields(kind)], map(vars, items))
    return figures
