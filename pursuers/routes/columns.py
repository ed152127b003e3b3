"""The header of a route file: which column is which, and in what unit."""

from __future__ import annotations

import csv
import difflib
import re
from collections.abc import Iterator
from typing import NamedTuple

from arena.errors import InputError
from arena.readers.outline.axes import find_axes
from arena.readers.table.lines import DELIMITERS, MAX_COLUMNS

_NAMES = {
    "robot": ("robot", "robots", "pursuer", "agent"),
    "heading": ("heading", "yaw", "theta"),
    "time": ("time", "t", "timestamp", "seconds"),
}
# These may mean the column, or something else. Ignoring one that does would change the game.
_DOUBTFUL = {
    "robot": ("name", "id", "camera", "guard"),
    "heading": ("angle", "bearing", "direction", "facing", "orientation", "rotation", "qz"),
    "time": ("stamp", "sec", "secs", "round", "arrival", "wait", "dwell", "duration", "pause"),
}
_SPELLINGS = {
    "deg": ("degree", "degrees", "degs", "\u00ba"),
    "rad": ("radian", "radians", "rads"),
    "s": ("second", "seconds", "secs"),
    "min": ("minute", "minutes", "mins"),
    "h": ("hour", "hours"),
    "m": ("metre", "metres", "meter", "meters"),
}
_UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings}
# Lines of title and comment that may stand above the header.
_PREAMBLE = 100


class Column(NamedTuple):
    place: int
    unit: str


class Header(NamedTuple):
    line: int
    delimiter: str
    cells: list[str]
    columns: dict[str, Column]


def unit_named(text: str) -> str:
    """A unit as `arena.units` spells it."""
    return _UNITS.get(text.lower(), text.lower())


def rows_of(lines: list[str], delimiter: str, first: int = 1) -> Iterator[tuple[int, list[str]]]:
    """The cells of each row that has any, with the number of its line. `first` is that of `lines[0]`."""
    if delimiter == " ":
        lines = [line.replace("\t", " ").strip() + "\n" for line in lines]
    reader, line = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), first
    try:
        for cells in reader:
            if any(cells := [cell.strip() for cell in cells]):
                yield line, cells
            line = first + reader.line_num
    except csv.Error as error:
        raise InputError(f"row {line} is too long, or opens a quote that is never closed") from error


def find_header(lines: list[str]) -> Header:
    """The first row that names x and y. A comment counts only if no other row does."""
    top = sorted(enumerate(lines[:_PREAMBLE], 1), key=lambda row: row[1].lstrip().startswith("#"))
    found = [
        (number, delimiter, cells)
        for number, line in top
        for delimiter in DELIMITERS
        for _, cells in rows_of([line[: 20 * MAX_COLUMNS].lstrip("# ")], delimiter, number)
        if len(cells) <= MAX_COLUMNS and _names_axes(cells, delimiter)
    ]
    if not found:
        raise InputError("no row names the columns: begin with one such as robot,x,y,heading,time")
    number, delimiter, cells = found[0]
    return Header(number, delimiter, cells, _columns(cells))


def _names_axes(cells: list[str], delimiter: str) -> bool:
    """A title may mention x and y too, but in longer phrases, or among many words."""
    if delimiter == " " and any(mark in cell for cell in cells for mark in ",;|"):
        return False
    return find_axes([cell for cell in cells if len(cell.split()) <= 3]) is not None


def _words(cell: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell)
    return [word for word in re.findall(r"[^\W\d_]+|\u00b0", spaced.lower()) if word != "in"] or [""]


def _columns(cells: list[str]) -> dict[str, Column]:
    words = [_words(cell) for cell in cells]
    places = dict(zip("xy", find_axes(cells) or (), strict=True))
    for column, names in _NAMES.items():
        free = [place for place in range(len(cells)) if place not in places.values()]
        named = [place for place in free if words[place][0] in names]
        named = [place for place in named if cells[place].lower() == column] or named
        if len(named) > 1:
            raise InputError(f"{cells[named[0]]!r:.30} and {cells[named[1]]!r:.30} could both be {column}")
        if named:
            places[column] = named[0]
    for place, cell in enumerate(cells):
        for column in (column for column in _NAMES if column not in places and place not in places.values()):
            like = (*_NAMES[column], *_DOUBTFUL[column])
            if any(
                word in like or difflib.get_close_matches(word, [column], 1, 0.75) for word in words[place]
            ):
                raise InputError(f"is the column {cell!r:.30} the {column}? Name it {column}, or delete it")
    return {
        column: Column(place, unit_named(words[place][-1]) if len(words[place]) > 1 else "")
        for column, place in places.items()
    }
