"""A run's results as tables, and their CSV files."""

from __future__ import annotations

import csv
import io
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from arena.system.files import write_atomically
from arena.system.text import printable
from experiments.report.digest import short_names
from experiments.results.summary import ClaimResult, EvaderResult, Finding, GameResult, Summary
from experiments.results.verdicts import outcome_of, size_of

MAP_TABLE = "table.csv"
NOT_PLAYED = "not played"
# A spreadsheet takes a cell that starts with one of these for a formula.
_FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")


@dataclass(frozen=True)
class MapRow:
    """One of the user's maps. `cells` has the worst game of each pursuer who played it, and its outcome."""

    name: str
    size: str
    cells: dict[str, tuple[GameResult, str]]


def map_table(summary: Summary) -> list[MapRow]:
    """The user's maps against the pursuers. Each capture radius has a row of its own."""
    games, rules = [game for game in summary.games if game.own], summary.rules
    several = len({game.capture_radius for game in games}) > 1
    rows: dict[tuple[Any, ...], MapRow] = {}
    met: Counter[tuple[Any, ...]] = Counter()
    for game in games:
        key = game.polygon, game.vertices, game.area, game.capture_radius
        met[key, game.pursuer] += 1  # two maps can be alike in all that
        name = (
            game.polygon
            + f", {replace(rules, capture_radius=game.capture_radius).phrase('capture_radius')}" * several
        )
        row = rows.setdefault((key, met[key, game.pursuer]), MapRow(name, size_of(game, rules), {}))
        row.cells[game.pursuer] = game, outcome_of(game, rules)
    return list(rows.values())


def _write_map_table(summary: Summary, rows: list[MapRow], path: Path) -> None:
    names = short_names(summary)
    lines = (
        {"map": row.name, "size": row.size}
        | {short: row.cells[name][1] if name in row.cells else NOT_PLAYED for name, short in names.items()}
        for row in rows
    )
    write_csv(path, ["map", "size", *names.values()], lines)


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
    writer.writerow(map(_cell, columns))
    writer.writerows([_cell(row[column]) for column in columns] for row in rows)
    write_atomically(path, file.getvalue())


def _game_row(game: GameResult) -> dict[str, Any]:
    return vars(game) | {
        "proved": game.proved and game.proved.rounds,
        "doubt": game.doubt and game.doubt.reason,
    }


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
        "games.csv": (_names(GameResult), list(map(_game_row, summary.games))),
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
    if maps := map_table(summary):
        _write_map_table(summary, maps, folder / MAP_TABLE)
    return [*tables, *[MAP_TABLE] * bool(maps)]
