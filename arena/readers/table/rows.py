"""Which rows of a table are vertices, and which of its columns are x and y."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from arena.errors import InputError
from arena.readers.geojson import read_geometry
from arena.readers.outline.axes import are_geographic, find_axes, without_units
from arena.readers.source import Outline, Source
from arena.readers.table.lines import Lines, content_lines, find_delimiter, split
from arena.readers.table.numbers import decimal_mark, is_number, to_float
from arena.readers.table.ring_breaks import BLANKS, COLUMN, COMMENT, PLAIN, Break, closings, split_rings
from arena.readers.table.sideways import upright

_RING_COLUMN = re.compile(
    r"(?:ring|part|hole|obstacle|polygon|poly|shape|piece|contour|loop)(?:[ _]?(?:id|index|no))?"
    r"|vertex_part(?:_ring)?"
)
_RING_COMMENT = re.compile(r"\W*+(?:hole|obstacle|ring|inner|interior)s?\b", re.IGNORECASE)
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


def read_table(source: Source) -> Outline:
    lines, comments = content_lines(source.text)
    if not lines:
        raise InputError("there are no coordinates in it")
    lines = upright(lines)
    delimiter = find_delimiter(lines)
    rows = [_Row(number, split(line, delimiter)) for number, line in lines]
    rows = [row for row in rows if any(row.cells)]
    remarks = [
        _Row(n, split(line.lstrip("#/% ")[:999], delimiter), comment=True) for n, line in comments[:100]
    ]
    usual = Counter(numeric for row in rows[-1000:] if len(numeric := row.numeric()) > 1).most_common(1)
    if not usual:
        raise InputError(
            "there are no coordinates in it: expected a known map format, or x and y on each line"
        )
    numeric = usual[0][0]
    likely = [row for row in rows if row.holds(numeric)]
    first = next(index for index, row in enumerate(rows) if row is likely[0])
    above = rows[:first] + [row for row in remarks if row.line < likely[0].line]
    header = _header(sorted(above, key=lambda row: row.line)[-100:], likely)
    axes = header and find_axes(header.cells)
    if header and not header.comment:
        start = max(index for index, row in enumerate(rows[:first]) if row.line == header.line)
        rows = [row for row in rows[:start] if row.announced() is not None] + rows[start + 1 :]
    data, breaks = _data_rows(rows, header, axes or numeric, delimiter == " ")
    if header and axes:
        _check_named(header, data)
        values = _values(data, axes, delimiter)
    else:
        _check_unnamed(data, numeric, delimiter)
        values = _values(data, numeric, delimiter)
        x = _x_column(values)
        values, axes = [row[x : x + 2] for row in values], (numeric[x], numeric[x + 1])
    points = [(x, y) for x, y in values]
    _check_counts(rows, data, points, breaks)
    for at, strength in [*_gaps(data, comments, source), *_column_changes(data, header, axes)]:
        breaks[at] = max(strength, breaks.get(at, 0))
    plain = {at for at, strength in breaks.items() if strength == PLAIN}
    breaks |= dict.fromkeys(closings(points, plain), PLAIN)
    parts, notes = split_rings(
        points, {at: Break(strength, data[at].line) for at, strength in breaks.items()}
    )
    outline = read_geometry(parts, source.feature)
    if header and are_geographic(header.cells):
        outline = outline._replace(coordinates="geographic")
    return outline.noting(*notes, *_doubtful_comments(comments, axes, delimiter))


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
    rows: list[_Row], header: _Row | None, columns: tuple[int, ...], spaced: bool
) -> tuple[list[_Row], dict[int, int]]:
    """The rows that are vertices, and the breaks that other rows make. A mistyped vertex is an error."""
    data: list[_Row] = []
    between: dict[int, _Row] = {}
    breaks: dict[int, int] = {}
    counted = skipping = False
    for row in rows:
        words = [cell.lower() for cell in row.cells if cell]
        if row.announced() is not None and (counted or not data):
            counted, breaks[len(data)] = True, PLAIN
        elif header and (row.line < header.line or row.cells == header.cells):
            breaks.setdefault(len(data), COMMENT)
        elif any(_SUMMARY.fullmatch(cell) for cell in row.cells[:2]) or {*words} == {"nan"}:
            between[len(data)] = row  # MATLAB puts a row of NaN between rings
        elif row.holds(columns):
            data += [] if skipping else [row]
        elif _is_prose(row, columns, spaced and not header):
            between[len(data)] = row
            skipping = words == ["steiner"]  # poly2tri's points for the mesh, which are no ring
        else:
            raise InputError(f"{row} is not a vertex; fix it, or start it with #")
    if not data:
        raise InputError("there are no coordinates under its header")
    edges = sorted({0, *between, len(data)})
    for start, end in pairwise(edges):
        if end - start < 3 and len(edges) > 2:
            row = between[end if end < len(data) else start]
            raise InputError(f"{row} interrupts the vertices, and leaves too few on one side for a ring")
    for row in filter(None, (between.get(0), between.get(len(data)))):
        if row.holds(columns) and not any(map(_SUMMARY.fullmatch, row.cells)) and len(edges) == 2:
            raise InputError(f"{row} is not a vertex: it is NaN")
    breaks |= dict.fromkeys(between, PLAIN)
    return data, {at: strength for at, strength in breaks.items() if 0 < at < len(data)}


def _check_counts(
    rows: list[_Row], data: list[_Row], points: list[tuple[float, float]], breaks: dict[int, int]
) -> None:
    """A count is of the vertices up to the next break. One above another is of the rings or the holes."""
    lines = [row.line for row in data]
    counts = [(bisect_right(lines, row.line), row) for row in rows if row.announced() is not None]
    edges = sorted({0, len(data), *(at for at, strength in breaks.items() if strength == PLAIN)})
    ends = dict(pairwise(edges))
    last = dict(counts)
    for start, row in counts:
        if start in ends and row is last[start]:
            found = ends[start] - start
            if row.announced() not in (found, found - (points[start] == points[ends[start] - 1])):
                raise InputError(f"line {row.line} announces {row.announced()} vertices, but {found} follow")
        elif start and row.announced() != (found := sum(at >= start for at in ends)):
            raise InputError(f"line {row.line} announces {row.announced()} more rings, but {found} follow")


def _gaps(data: list[_Row], comments: Lines, source: Source) -> list[tuple[int, int]]:
    """The breaks that blank rows and comments make. In VisiLibity's format, every comment is one."""
    lines = [row.line for row in data]
    gaps = [(at, min(b - a - 1, BLANKS)) for at, (a, b) in enumerate(pairwise(lines), 1) if b - a > 1]
    for number, comment in comments:
        at = bisect_right(lines, number)
        plain = source.suffix == ".environment" or _RING_COMMENT.match(comment)
        gaps.append((at, PLAIN if plain and 3 <= at <= len(data) - 3 else COMMENT))
    return [(at, strength) for at, strength in gaps if 0 < at < len(data)]


def _column_changes(data: list[_Row], header: _Row | None, axes: tuple[int, int]) -> list[tuple[int, int]]:
    """The breaks where another column's value changes, or its numbering starts again."""
    breaks = []
    for column in {*range(min(data[0].width(), 50))} - {*axes}:
        cells = [row.cells[column] if column < len(row.cells) else "" for row in data]
        named = header and column < len(header.cells) and _RING_COLUMN.fullmatch(header.cells[column].lower())
        changes = [at for at in range(1, len(cells)) if cells[at] not in ("", cells[at - 1])]
        restarts = [at for at in changes if cells[at] == cells[0] and cells[0] in ("0", "1")]
        for places, plain in ((changes, named), (restarts, False)):
            if all(end - start >= 3 for start, end in pairwise([0, *places, len(cells)])):
                breaks += [(at, PLAIN if plain else COLUMN) for at in places]
    return breaks


def _doubtful_comments(comments: Lines, axes: tuple[int, int], delimiter: str) -> list[str]:
    """A label such as #12 cannot be told from a vertex that was commented out."""
    for number, line in comments if 0 not in axes else ():
        if re.match(r"#[^\s#]", line) and _Row(number, split(line[:999], delimiter)).holds(axes):
            return [
                f"line {number} starts with # and is skipped as a comment; if it is a vertex, remove the #"
            ]
    return []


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


def _x_column(rows: list[list[float]]) -> int:
    """Which of these unnamed columns is x: [index or ring] x y [z]."""
    width = len(rows[0])
    if width == 2:
        return 0
    leading = [row[0] for row in (rows[:-1] if rows[0] == rows[-1] else rows)]
    level = len({row[2] for row in rows}) == 1  # then the third column cannot be y
    counts_up = all(b - a == 1 or (b == leading[0] and a - b >= 2) for a, b in pairwise(leading))
    runs = Counter(row[0] for row in rows)
    names_rings = {b - a for a, b in pairwise(leading)} <= {0, 1} and min(runs.values()) >= 3
    if not level and width <= 4 and (counts_up or names_rings):
        return 1
    could_be_ids = all(value.is_integer() for value in leading) and len({*leading}) == len(leading)
    if width == 3 and (level or not could_be_ids):
        return 0
    raise InputError(f"it has {width} columns of numbers; add a header that names x and y")
