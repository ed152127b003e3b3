"""Coordinates that run across the page: all in one row, or in a row for x and a row for y."""

from __future__ import annotations

import re
from collections.abc import Sequence

from arena.errors import InputError
from arena.readers.outline.axes import find_axes
from arena.readers.source import MAX_SOURCE_VERTICES, check_vertex_count
from arena.readers.table.lines import DELIMITERS, Lines, find_delimiter, split
from arena.readers.table.numbers import is_number

_MOST = 4 * MAX_SOURCE_VERTICES
_NUMERIC = re.compile(r"""\d["']?[,;\t| ]++["']?[-+.]*+\d""")


def upright(lines: Lines) -> Lines:
    """The lines with one vertex on each, if they have their vertices side by side. Else as they are."""
    rows = [index for index, (_, line) in enumerate(lines[:100]) if _NUMERIC.search(line[:2000])]
    if len(lines) > 100 or not 1 <= len(rows) <= 2:
        return lines
    number, line = lines[rows[0]]
    check_vertex_count(sum(map(line.count, DELIMITERS)) // 8)
    if len(rows) == 2:
        vertices = _two_rows(line, lines[rows[1]][1])
    else:
        vertices = _grouped(line) or _flat(number, line, lines[rows[0] - 1][1] if rows[0] else "")
    return [(number, vertex) for vertex in vertices] or lines


def _cells(line: str, delimiter: str) -> list[str]:
    return [cell for cell in split(line, delimiter, _MOST) if cell]


def _two_rows(first: str, second: str) -> list[str]:
    delimiter = find_delimiter([(0, first), (0, second)])
    one, other = _cells(first, delimiter), _cells(second, delimiter)
    if len(one) != len(other) or len(one) < 4:
        return []
    if not find_axes([one[0], other[0]]):
        raise InputError(
            "it has just two rows of numbers; if they are the coordinates, start them with x and y"
        )
    return [_joined(pair, delimiter) for pair in zip(one, other, strict=True)]


def _grouped(line: str) -> list[str]:
    """Vertices with one mark between them and another within, as in "0,0 4,0 4,4" and "0 0, 4 0, 4 4"."""
    line = line.strip('"') if line.count('"') == 2 else line
    for outer in DELIMITERS:
        groups = [group.strip() for group in line.split(outer) if group.strip()]
        for inner in DELIMITERS.replace(outer, "") if len(groups) >= 3 else "":
            if all(inner in group for group in groups):
                sample = [_cells(group, inner) for group in groups[:100]]
                if all(len(cells) in (2, 3) and all(map(is_number, cells)) for cells in sample):
                    return groups
    return []


def _flat(number: int, line: str, header: str) -> list[str]:
    """x y x y and so on, perhaps after a label and under a header such as "x1,y1,x2,y2"."""
    delimiter = find_delimiter([(number, line)])
    cells, names = _cells(line, delimiter), _cells(header, delimiter)
    labels = next((index for index, cell in enumerate(cells) if is_number(cell)), 0)
    axes = ["x", "y"]
    if len(names) == len(cells):
        letters = [re.sub(r"[\W\d_]", "", name.lower()) for name in names]
        named = [index for index, name in enumerate(letters) if letters.count(name) >= 3]
        axes = list(dict.fromkeys(letters[index] for index in named))
        if find_axes(axes):
            columns = [[cells[index] for index in named if letters[index] == axis] for axis in axes]
            if len({*map(len, columns)}) == 1:
                return [_joined(row, delimiter) for row in (axes, *zip(*columns, strict=True))]
        return []
    cells = cells[labels:]
    if len(cells) < 6:
        return []
    if len(cells) % 2:
        raise InputError(f"line {number} has {len(cells)} numbers, which do not make pairs of x and y")
    return [_joined(row, delimiter) for row in (axes, *zip(cells[::2], cells[1::2], strict=True))]


def _joined(cells: Sequence[str], delimiter: str) -> str:
    return delimiter.join(f'"{cell}"' for cell in cells)
