"""Coordinates as text: CSV and its relatives, plain columns, and art-gallery .pol files."""

from __future__ import annotations

import csv
import re
import unicodedata
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from arena.errors import InputError
from arena.readers.cells import decimal_mark, find_axes, is_number, to_float, without_units
from arena.readers.geometry import check_vertex_count, hole_error

Points = list[tuple[float, float]]

MAX_COLUMNS = 1000

_DELIMITERS = ";\t|, "
# A spreadsheet's error values begin with # too, and must not make a vertex vanish.
_COMMENT = re.compile(
    r'^"?(?:#(?!N/A|[A-Z/0]++[!?]|NV\b|#{3,}[,;\t])|//|%)|(?<=[\s,;])(?:# |//)|(?<= )#(?!N/A)'
)
_DASHES = str.maketrans("\u2212\u2013", "--", "\u200b\u200e\u200f")
_BETWEEN_POINTS = re.compile(r"[)\]]\s*+[,;]?\s*+[(\[]")
_RING_COLUMN = re.compile(r"(?:ring|part|hole|polygon|poly|shape|piece)(?:[ _]?(?:id|index|no))?|vertex_part")
_SUMMARY = re.compile(r"(?:grand )?(?:totals?|sum|mean|average):?", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d_]{3}")


class _Row(NamedTuple):
    line: int
    cells: list[str]
    comment: bool = False

    def numeric(self) -> tuple[int, ...]:
        """The columns that hold numbers."""
        return tuple(index for index, cell in enumerate(self.cells) if is_number(cell))

    def holds(self, columns: tuple[int, ...]) -> bool:
        return all(column < len(self.cells) and is_number(self.cells[column]) for column in columns)

    def width(self) -> int:
        """The number of cells, up to the last that is filled."""
        return max((index + 1 for index, cell in enumerate(self.cells) if cell), default=0)

    def announced(self) -> int | None:
        """The whole number that is alone in this row, if any."""
        text = " ".join(self.cells).strip()
        return int(text) if text.isdecimal() and len(text) < 10 else None

    def __str__(self) -> str:
        return f"line {self.line} ({' '.join(self.cells).strip()!r:.60})"


def read_table(text: str, *, counted: bool = False) -> Points:
    """The points of a table. `counted` expects the .pol layout, in which line breaks mean nothing."""
    check_vertex_count(text.count("\n") // 2)  # allows for a blank line after each
    lines, comments = _lines(text)
    if not lines:
        raise InputError("there are no coordinates in it")
    if (counted or len(lines) == 1) and (pairs := _read_counted(lines)) is not None:
        return pairs
    check_vertex_count(len(lines))
    delimiter = _delimiter(lines)
    rows = [_Row(number, _split(line, delimiter)) for number, line in lines]
    rows = [row for row in rows if any(row.cells)]
    remarks = [_Row(number, _split(line, delimiter), comment=True) for number, line in comments]
    usual = Counter(numeric for row in rows[-1000:] if len(numeric := row.numeric()) > 1).most_common(1)
    if not usual:
        raise InputError("there are no coordinates in it: expected GeoJSON, WKT, or x and y on each line")
    numeric = usual[0][0]
    likely = [row for row in rows if row.holds(numeric)]
    first = likely[0]
    header = _header([row for row in sorted(rows + remarks) if row.line < first.line][-100:], likely)
    axes = header and find_axes(header.cells)
    data, count = _data_rows(rows, header, axes or numeric, first, delimiter == " ")
    if header and axes:
        _check_named(header, data)
        points = _values(data, axes, delimiter)
    else:
        _check_unnamed(data, numeric, delimiter)
        points = _pick_axes(_values(data, numeric, delimiter))
    if count and count.announced() not in (len(points), len(points) - (points[0] == points[-1])):
        raise InputError(
            f"line {count.line} announces {count.announced()} vertices, but {len(points)} follow"
        )
    return [(x, y) for x, y in points]


def _lines(text: str) -> tuple[list[tuple[int, str]], list[tuple[int, str]]]:
    """The numbered lines with content, and the comment lines above them, where a header may be."""
    lines: list[tuple[int, str]] = []
    comments: list[tuple[int, str]] = []
    for number, line in enumerate(unicodedata.normalize("NFKC", text).translate(_DASHES).split("\n"), 1):
        line = line.strip(" ")
        if comment := _COMMENT.search(line):
            if comment.start() == 0 and len(comments) < 100:
                comments.append((number, line.lstrip("#/% ")))
            line = line[: comment.start()]
        if line.startswith(("(", "[")):  # points as a program prints them: (0, 0), (4, 0)
            check_vertex_count(line.count(")") + line.count("]"))
            lines += [(number, point.strip("()[],; ")) for point in _BETWEEN_POINTS.split(line)]
        elif line.strip():
            lines.append((number, line))
    return lines, comments


def _read_counted(lines: list[tuple[int, str]]) -> Points | None:
    """A count, that many x y pairs, and perhaps a number of holes. None if the layout is another."""
    words = [(number, word) for number, line in lines for word in line.split()]
    check_vertex_count(len(words) // 2)
    count = _Row(words[0][0], [words[0][1]]).announced() if words else None
    if count is None or (len(lines) > 1 and len(lines[0][1].split()) == 2) or len(words) < 4:
        return None
    numbers, rest = words[1 : 1 + 2 * count], [word for _, word in words[1 + 2 * count :]]
    holes = _Row(0, rest[:1]).announced()
    if holes and len(rest) > 7 * holes and rest[1].isdecimal():
        raise hole_error(holes)
    if len(numbers) < 2 * count or rest not in ([], ["0"]):
        raise InputError(
            f"its count of {count} vertices needs {2 * count} numbers, but {len(words) - 1} follow"
        )
    mark = decimal_mark(numbers, " ")
    values = [to_float(word, mark, number) for number, word in numbers]
    return list(zip(values[::2], values[1::2], strict=True))


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = without_units(line).replace("\t", " ").strip()
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error as error:
        raise InputError("a line is too long to be a row of a table") from error
    if len(cells) > MAX_COLUMNS:
        raise InputError(f"a line has more columns than the limit of {MAX_COLUMNS:,}")
    # Spreadsheets protect text as ="1.5" or '1.5.
    return [cell.strip().removeprefix("=").strip("\"'") for cell in cells]


def _delimiter(lines: list[tuple[int, str]]) -> str:
    """The delimiter that finds two numbers on most lines, and then leaves least text between them."""
    sample = [line[:MAX_COLUMNS] for _, line in lines[:: len(lines) // 100 + 1]]

    def fit(delimiter: str) -> tuple[int, int]:
        rows = [_Row(0, [cell for cell in _split(line, delimiter) if cell]) for line in sample]
        texts = [len(row.cells) - found for row in rows if (found := len(row.numeric())) > 1]
        return len(texts), -sum(texts)

    return max(_DELIMITERS, key=fit)


def _header(above: list[_Row], data: list[_Row]) -> _Row | None:
    """The lowest row above the data that names x and y, with its cells over the columns they name."""
    width = data[0].width()
    for row in reversed(above):
        # A header typed by hand may have a label and its own punctuation: "# columns: y, x".
        text = without_units(" ".join(row.cells))
        words = re.findall(r"[^\s,;|]+", text.rpartition(":")[2])
        for cells in (row.cells, words):
            if len(cells) == width - 1 and find_axes(cells) and _is_index([each.cells[0] for each in data]):
                cells = ["", *cells]  # R gives no name to its column of row names
            if width <= len(cells) <= (width if row.comment else len(data[0].cells)) and find_axes(cells):
                return row._replace(cells=cells)
        # A table may leave its last columns empty. Anything else that names the axes does not line up.
        if not row.comment and len(row.cells) > width and find_axes(row.cells[:width]):
            return row
        if any(find_axes(pair) == (1, 0) for pair in pairwise(words[:100])):
            raise InputError(f"{row} puts y before x, but does not line up with the columns below it")
    return None


def _is_index(column: list[str]) -> bool:
    """Whether these cells are labels, or count up from 0 or 1."""
    return not is_number(column[0]) or any(
        all(cell == str(number) for number, cell in enumerate(column, start)) for start in (0, 1)
    )


def _data_rows(
    rows: list[_Row], header: _Row | None, columns: tuple[int, ...], first: _Row, spaced: bool
) -> tuple[list[_Row], _Row | None]:
    """The rows that are vertices, and the count line. A row that may be a mistyped vertex is an error."""
    data: list[_Row] = []
    count = footer = None
    for row in rows:
        if row.line < first.line and not data and row.announced() is not None:
            count = row
        elif header and (row.line <= header.line or row.cells == header.cells):
            continue
        elif any(_SUMMARY.fullmatch(cell) for cell in row.cells[:2]):
            footer = row
        elif row.holds(columns):
            if footer:
                raise InputError(f"{footer} interrupts the vertices; a file holds one ring")
            data.append(row)
        elif _is_prose(row, columns, spaced and not header):
            footer = row if data else None
        else:
            raise InputError(f"{row} is not a vertex; fix it, or start it with #")
    if not data:
        raise InputError("there are no coordinates under its header")
    return data, count


def _is_prose(row: _Row, columns: tuple[int, ...], spaced: bool) -> bool:
    """Whether a row is a title, a unit or a note, rather than a vertex with a bad or missing number."""
    cells = [row.cells[column] for column in columns if column < len(row.cells)]
    if any(re.fullmatch(r"#.*|n/?a|null|none", cell, re.IGNORECASE) for cell in cells):
        return False
    if not any(re.match(r"[-+.]?\d", cell) for cell in cells):
        return True
    numbers = [row.cells[column] for column in row.numeric()]
    # Only its first word tells "Room 12" from a vertex, so nothing else may look like a coordinate.
    titled = spaced and columns[0] == 0 and bool(_WORD.search(row.cells[0]))
    return titled and len(numbers) < 2 and all(map(str.isdecimal, numbers))


def _check_named(header: _Row, data: list[_Row]) -> None:
    for row in data:
        if any(map(is_number, row.cells[header.width() :])):
            raise InputError(f"{row} has more numbers than the header has names")
    for column, name in enumerate(header.cells):
        if _RING_COLUMN.fullmatch(name.lower()):
            values = {row.cells[column] for row in data if column < len(row.cells)}
            if 1 < len(values) <= len(data) / 3:
                raise InputError(f"column {name!r} lists {len(values)} rings, and a file holds one")


def _check_unnamed(data: list[_Row], numeric: tuple[int, ...], delimiter: str) -> None:
    """Without a header, a row with more numbers than the others has no safe reading."""
    for row in data:
        if len(row.cells) > len(numeric) and row.numeric() != numeric:
            raise InputError(f"{row} has more numbers than the other lines")
    if len(numeric) == 4 and delimiter == "," and all(row.cells[numeric[3]].isdecimal() for row in data):
        raise InputError(
            f"{data[0]} may be two numbers with decimal commas; use semicolons, or name each column"
        )


def _values(data: list[_Row], columns: tuple[int, ...], delimiter: str) -> list[list[float]]:
    mark = decimal_mark([(row.line, row.cells[column]) for row in data for column in columns], delimiter)
    return [[to_float(row.cells[column], mark, row.line) for column in columns] for row in data]


def _pick_axes(rows: list[list[float]]) -> list[list[float]]:
    """x and y among unnamed columns: [index] x y [z]."""
    width = len(rows[0])
    if width == 2:
        return rows
    leading = [row[0] for row in (rows[:-1] if rows[0] == rows[-1] else rows)]
    level = len({row[2] for row in rows}) == 1  # then the third column cannot be y
    if not level and width <= 4 and {b - a for a, b in pairwise(leading)} in ({0}, {1}):
        return [row[1:3] for row in rows]
    could_be_ids = all(value.is_integer() for value in leading) and len({*leading}) == len(leading)
    if width == 3 and (level or not could_be_ids):
        return [row[:2] for row in rows]
    raise InputError(f"it has {width} columns of numbers; add a header that names x and y")
