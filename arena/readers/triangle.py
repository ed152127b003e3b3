"""The .poly files of the mesh generator Triangle: vertices, segments, and a point in each hole."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

import shapely

from arena.errors import InputError
from arena.readers.outline.regions import choose_region, rings_of
from arena.readers.source import MAX_SOURCE_VERTICES, Outline, Source, check_vertex_count, is_index
from arena.system.files import read_text

_Row = tuple[int, list[str]]
_Point = tuple[float, float]


def read_triangle(source: Source) -> Outline | None:
    if not _is_poly(source):
        return None
    rows = _rows(source.text)
    vertices = _vertices(rows)
    if not vertices:
        node = source.path.with_suffix(".node")
        if not node.is_file():
            raise InputError(f"its vertices are in {node.name}, which is missing")
        vertices = _vertices(_rows(read_text(node)))
    segments = [_segment(row, vertices) for row in _section(rows, "segments")]
    holes = [_point(row) for row in _section(rows, "holes", optional=True)]
    walls = shapely.node(shapely.MultiLineString(segments))
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(walls)))
    if not len(faces):
        raise InputError("its segments enclose nothing")
    eaten = shapely.intersects(shapely.MultiPoint(holes), faces)
    # Other segments only steer the mesh, so the faces on both sides of one are the same floor.
    region, notes = choose_region(list(shapely.get_parts(shapely.union_all(faces[~eaten]))), source.feature)
    shapely.prepare(region)
    if inner := int(shapely.contains(region, shapely.get_parts(walls)).sum()):
        notes += (f"segments with floor on both sides are not walls, and {inner:,} are passed over",)
    return Outline(rings_of(region), notes=notes)


def _rows(text: str) -> Iterator[_Row]:
    for number, line in enumerate(text.split("\n", 4 * MAX_SOURCE_VERTICES), 1):
        if words := re.findall(r"[^\s,]+", line[:1000].partition("#")[0]):
            yield number, words


def _is_poly(source: Source) -> bool:
    """Whether a header of vertices in 2 dimensions comes first. A table's first row can look like one."""
    _, header = next(_rows(source.head), (0, []))
    if not 2 <= len(header) <= 4 or not all(map(is_index, header)):
        return False
    if source.suffix == ".poly" and header[1] == "3" and len(header) == 4:
        raise InputError("it is a TetGen file in 3 dimensions, which is not read")
    if header[1] != "2":
        return False
    if source.suffix == ".poly" and len(header) == 4:
        return True
    widths = [len(words) for _, words in _rows(source.text)][1 : int(header[0]) + 3]
    return len(widths) == int(header[0]) + 2 > 4 and min(widths[:-2] + widths[-1:]) > 2 >= widths[-2]


def _section(rows: Iterator[_Row], name: str, optional: bool = False) -> list[_Row]:
    line, header = next(rows, (0, ["0"] if optional else []))
    if not header:
        raise InputError(f"it ends before its {name}, so the file may be cut short")
    if not is_index(header[0]) or (name != "vertices" and len(header) > 2):
        raise InputError(f"line {line} should give the number of {name}")
    count = int(header[0])
    check_vertex_count(count)
    section = [row for _, row in zip(range(count), rows, strict=False)]
    if len(section) < count:
        raise InputError(f"line {line} announces {count} {name}, but {len(section)} follow")
    return section


def _vertices(rows: Iterator[_Row]) -> dict[int, _Point]:
    """As in Triangle, they are numbered in order, from whichever of 0 and 1 the first has."""
    section = _section(rows, "vertices")
    return dict(enumerate(map(_point, section), int(bool(section) and section[0][1][0] != "0")))


def _point(row: _Row) -> _Point:
    line, words = row
    try:
        x, y = map(float, words[1:3])
    except ValueError:
        x = y = math.nan
    if not (abs(x) < 1e100 and abs(y) < 1e100):
        raise InputError(f"line {line} should be a number, then x and y")
    return x, y


def _segment(row: _Row, vertices: dict[int, _Point]) -> list[_Point]:
    line, words = row
    ends = [vertices.get(int(word)) if is_index(word) else None for word in words[1:3]]
    if len(ends) < 2 or ends[0] is None or ends[1] is None:
        raise InputError(f"line {line} should be a number, then two of the {len(vertices)} vertices")
    return [ends[0], ends[1]]
