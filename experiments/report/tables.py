"""A run's results as CSV files."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from arena.system.files import write_atomically
from arena.system.text import printable
from experiments.results.summary import ClaimResult, EvaderResult, Finding, GameResult, Summary

# A spreadsheet takes a cell that starts with one of these for a formula.
_FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")


def _cell(value: Any) -> Any:
    if isinstance(value, list):
        value = "; ".join(value)
    if not isinstance(value, str):
        return value
    text = printable(value)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text


def write_csv(path: Path, columns: list[str], rows: Iterable[Mapping[str, Any]]) -> None:
    file = io.StringIO()
    # Quoting all text keeps it in one cell where spreadsheets split at semicolons.
    writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(columns)
    writer.writerows([_cell(row[column]) for column in columns] for row in rows)
    write_atomically(path, file.getvalue())


def _names(kind: Any) -> list[str]:
    return [field.name for field in fields(kind) if field.name != "evaders"]


def write_tables(summary: Summary, folder: Path) -> list[str]:
    """Write the CSV files into a run's folder, and return their names."""
    sight = {pursuer.name: pursuer.full_sight for pursuer in summary.pursuers}
    tables: dict[str, tuple[list[str], list[dict[str, Any]]]] = {
        "claims.csv": (
            ["pursuer", *_names(ClaimResult)],
            [{"pursuer": her.name, **vars(claim)} for her in summary.pursuers for claim in her.claims],
        ),
        "findings.csv": (
            [*_names(Finding), "confirmed"],
            [
                {**vars(finding), "confirmed": findings is summary.findings}
                for findings in (summary.findings, summary.unconfirmed)
                for finding in findings
            ],
        ),
        "games.csv": (_names(GameResult), [vars(game) for game in summary.games]),
        "evaders.csv": (
            ["polygon", "pursuer", "capture_radius", "evader", *_names(EvaderResult)],
            [
                {**vars(game), "evader": name, **vars(result)}
                for game in summary.games
                for name, result in game.evaders.items()
            ],
        ),
        "branches.csv": (
            ["pursuer", "branch", "count"],
            [
                {"pursuer": her.name, "branch": branch, "count": count}
                for her in summary.pursuers
                for branch, count in her.branches.items()
            ],
        ),
    }
    for name, (columns, rows) in tables.items():
        labelled = ({**row, "full_sight": sight.get(row["pursuer"])} for row in rows)
        write_csv(folder / name, [*columns, "full_sight"], labelled)
    return list(tables)
