"""Reading a route file, before any map is known."""

from __future__ import annotations

import contextlib
import math
import re
import unicodedata
from decimal import Decimal
from typing import NamedTuple

from arena.errors import InputError
from arena.readers.table.numbers import decimal_mark, is_number, to_float
from arena.rules import MAX_ROBOTS
from arena.units import Dimension, in_si
from pursuers.routes.columns import Header, find_header, rows_of, unit_named

MAX_ROWS = 200_000
# In a saved game, this robot is he.
EVADER = "evader"

_WITH_UNIT = re.compile(r"(.*[\d.,])\s*([a-z\u00b0]+)", re.IGNORECASE)
_EMPTY = ("", "nan", "na", "n/a", "none", "null", "-")
_SUMMARIES = ("total", "totals", "grand total", "sum", "average", "mean")
# A whole turn, as it may be rounded.
_MOST_RADIANS = 6.3

Rows = list[tuple[int, list[str]]]


class Waypoint(NamedTuple):
    """A row. The heading is in radians and the time in seconds, and either is NaN if it is not given.

    Far from the origin, a float would not hold every digit of `x` and `y`.
    """

    row: int
    x: Decimal
    y: Decimal
    heading: float
    time: float


class RouteFile(NamedTuple):
    """Each robot's waypoints by her name, and the size in metres of each unit that x and y are given in."""

    robots: dict[str, list[Waypoint]]
    lengths: set[float]


def read_routes(text: str) -> RouteFile:
    """The routes in a file's text. The caller adds the file's name to any error."""
    if text.count("\n") > 2 * MAX_ROWS:  # allows for a blank line after each
        raise InputError(f"it has more rows than the limit of {MAX_ROWS:,}")
    lines = [line + "\n" for line in unicodedata.normalize("NFKC", text).split("\n")]
    header = find_header(lines)
    rows = _data_rows(lines, header)
    cells, robots = _Cells(header, rows), dict[str, list[Waypoint]]()
    name = None if "robot" in header.columns else ""
    for row, values in rows:
        waypoint = cells.waypoint(row, values)
        name = _cell(header, values, "robot") or name  # a merged cell is saved in its first row only
        if name is None:
            raise InputError(f"row {row} names no robot")
        if name != EVADER:
            robots.setdefault(name, []).append(waypoint)
        if len(robots) > MAX_ROBOTS:
            raise InputError(f"row {row} names one robot more than the limit of {MAX_ROBOTS}")
    if not robots:
        raise InputError("it has no waypoint for any robot")
    if name and name.lower().rstrip(":") in _SUMMARIES and len(robots[name]) == 1:
        raise InputError(f"row {rows[-1][0]}: is {name!r} a robot? Rename it, or delete the row")
    for waypoints in robots.values():
        _check_times(waypoints)
    return RouteFile(robots, cells.lengths)


def _cell(header: Header, values: list[str], column: str) -> str:
    if column not in header.columns or header.columns[column].place >= len(values):
        return ""
    cell = values[header.columns[column].place]  # spreadsheets protect text as ="1.5" or '1.5
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell.removeprefix("'")


def _data_rows(lines: list[str], header: Header) -> Rows:
    body = ["\n" if re.match(r"\s*(#\s|//)", line) else line for line in lines[header.line :]]
    rows = [row for row in rows_of(body, header.delimiter, header.line + 1) if row[1] != header.cells]
    if len(rows) > MAX_ROWS:
        raise InputError(f"it has more rows than the limit of {MAX_ROWS:,}")
    rows = _without_comments(rows, header)
    for row, values in rows:
        if (extra := "".join(values[len(header.cells) :])) and not extra.startswith("#"):
            raise InputError(f"row {row} has more cells than the header: is a comma in a name or a number?")
        if any("\n" in value and value.count(header.delimiter) > 1 for value in values):
            raise InputError(f"row {row} opens a quote that takes in the rows below it")
    return rows


def _without_comments(rows: Rows, header: Header) -> Rows:
    """A row that begins with # is a comment, unless that is how a robot's name begins, as in #1."""
    plain = [(row, values) for row, values in rows if not re.match(r"#(?!N/A|[A-Z/0]+[!?])", values[0])]
    if "robot" not in header.columns or header.columns["robot"].place:
        return plain
    names = {values[0] for _, values in plain}
    named = [(row, values) for row, values in rows if is_number(_cell(header, values, "x"))]
    for row, (name, *_) in named if plain else ():
        if name not in names and name[1:] not in names:
            raise InputError(f"row {row}: is {name!r:.30} a robot? Rename it, or put a space after the #")
    return plain or named


class _Cells:
    """Reads the numbers of one file, which share a decimal mark."""

    def __init__(self, header: Header, rows: Rows) -> None:
        self.header, self.lengths = header, set[float]()
        numeric = header.columns.keys() - {"robot"}
        numbers = [
            (row, self._split(values, column)[0]) for row, values in rows for column in sorted(numeric)
        ]
        self.mark = decimal_mark([cell for cell in numbers if is_number(cell[1])], header.delimiter)
        for axis in "xy":
            with contextlib.suppress(InputError):  # such as "x_map", which names no unit
                self.lengths.add(in_si(f"1{header.columns[axis].unit}", "length", axis))

    def _split(self, values: list[str], column: str) -> tuple[str, str]:
        cell = _cell(self.header, values, column).partition(" #")[0].strip()
        cell = cell.replace("\u2212", "-").replace("\u2013", "-")
        match = _WITH_UNIT.fullmatch(cell) if len(cell) < 100 and not cell[-1:].isdigit() else None
        return (match[1], unit_named(match[2])) if match else (cell, "")

    def waypoint(self, row: int, values: list[str]) -> Waypoint:
        x, y = (self._coordinate(row, values, axis) for axis in "xy")
        heading = self._quantity(row, values, "heading", "angle")
        return Waypoint(row, x, y, heading, self._quantity(row, values, "time", "time"))

    def _number(self, row: int, cell: str, column: str) -> float:
        if not (is_number(cell) and abs(value := to_float(cell, self.mark, row)) < 1e100):
            fault = f"{cell!r:.40} is not a number" if cell else "is missing"
            raise InputError(f"row {row}: {column} {fault}" + " of seconds" * (column == "time"))
        return value

    def _coordinate(self, row: int, values: list[str], axis: str) -> Decimal:
        cell, unit = self._split(values, axis)
        value = self._number(row, cell, axis)
        if unit:
            self.lengths.add(in_si(f"1{unit}", "length", f"row {row}: {axis} in units of"))
        if "/" in cell or not value:
            return Decimal(value)
        return Decimal(re.sub(rf"[^-+\deE{self.mark}]", "", cell).replace(",", "."))

    def _quantity(self, row: int, values: list[str], column: str, dimension: Dimension) -> float:
        cell, unit = self._split(values, column)
        if cell.lower() in _EMPTY:
            return math.nan
        value, unit = self._number(row, cell, column), unit or self.header.columns[column].unit
        if unit and unit != "stamp":
            return in_si(f"{value!r}{unit}", dimension, f"row {row}: {column}")
        if column == "heading" and abs(value) > _MOST_RADIANS:
            raise InputError(
                f"row {row}: the heading {cell} is over a whole turn in radians: "
                "if these are degrees, name the column heading (deg)"
            )
        return value


def _check_times(waypoints: list[Waypoint]) -> None:
    if len(waypoints) == 1 or all(math.isnan(waypoint.time) for waypoint in waypoints):
        return
    latest = 0.0
    for row, *_, time in waypoints:
        if math.isnan(time):
            raise InputError(f"row {row} has no time, but other rows of that robot do")
        if time < latest:
            raise InputError(f"row {row}: the time goes back from {latest:.12g} s to {time:.12g} s")
        latest = time
