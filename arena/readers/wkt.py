"""Well-known text: alone, as EWKT, or in the cells of a table exported from a GIS."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import shapely

from arena.errors import InputError
from arena.readers.geojson import read_geometry
from arena.readers.outline.projection import declared
from arena.readers.source import Outline, Source, check_shape_count, check_vertex_count

# Asking for two numbers keeps a title such as "Polygon (12 vertices)" from looking like geometry.
_START = re.compile(
    r"\b(?P<kind>[a-z]{0,8}(?:POLYGON|STRING|CURVE|SURFACE)|LINEARRING|TRIANGLE)\s*+(?:ZM|Z|M)?\s*+"
    r"(?=\((?:[\s(]|EMPTY\s*+,)*+(?:[-+.\d][-+.\de]*+|nan|inf)[\s,]++(?:[-+.\d]|nan|inf))",
    re.IGNORECASE,
)
_ANY_SHAPE = re.compile(r"(?:POINT|POLYGON|STRING|COLLECTION) ?Z?M? ?\(", re.IGNORECASE)
_KINDS = ("POLYGON", "MULTIPOLYGON", "LINESTRING", "MULTILINESTRING", "LINEARRING")
_BRACKET = re.compile(r"[()]")
# A row of a table may start like a comment, with a colour or a number such as #12. Its geometry fills a cell.
_CELL = r"[ \t]*+(?:SRID=\d++;)?[a-z]*+\s*+(?:ZM|Z|M)?\s*+\("
_COMMENT_LINE = re.compile(
    rf'^[ \t]*+(?:#|//|--)(?!.*?[,;\t|] ?"{_CELL}|(?!SRID=|\s)[^(\n]*?[,;\t|]{_CELL}).*',
    re.MULTILINE | re.IGNORECASE,
)
_CURVED = re.compile(r"\b(?:CURVEPOLYGON|COMPOUNDCURVE|CIRCULARSTRING)\s*+(?:ZM|Z|M)?\s*+\(", re.IGNORECASE)
_EMPTY = re.compile(r"POLYGON\s++(?:(?:ZM|Z|M)\s++)?EMPTY\s*+$", re.IGNORECASE)


def read_wkt(source: Source) -> Outline | None:
    collection = _collection(source.text)
    if collection is None:
        return None
    srids = {*re.findall(r"SRID *= *(\d+) *;", _COMMENT_LINE.sub("", source.text), re.IGNORECASE)}
    kinds = {declared(srid) for srid in sorted(srids)[:100]} or {None}
    return read_geometry(collection, source.feature)._replace(
        coordinates=kinds.pop() if len(kinds) == 1 else "customary"
    )


def _collection(text: str) -> dict[str, Any] | None:
    """Every polygon and line string in the text as a GeoJSON collection, or None if it is not WKT."""
    if "(" not in text:
        return {"geometries": []} if _EMPTY.search(text[-200:]) else None
    if _ANY_SHAPE.search(text, 0, 2**16):  # counting is quick, and searching a flood of shapes is not
        check_shape_count(max(text.count("(("), text.count("(") // 3, text.count("EMPTY")))
    text = _COMMENT_LINE.sub("", text).replace("\u00a0", " ").replace("\u2212", "-")
    if _CURVED.search(text):
        raise InputError("curved WKT is not read; convert the arcs to straight edges")
    shapes, end = [], 0
    while start := _START.search(text, end):
        if start["kind"].upper() not in _KINDS:
            raise InputError(f"WKT of type {start['kind']} is not read; export a POLYGON")
        end = _closing_bracket(text, start.end())
        shapes.append(text[start.start() : end])
        check_shape_count(len(shapes))
        if text[end : end + 80].lstrip(", \t\n").startswith("("):
            raise InputError("bad WKT: a ring follows the bracket that closes the geometry")
    return {"geometries": [_parse(shape) for shape in shapes]} if shapes else None


def _closing_bracket(text: str, start: int) -> int:
    depth = 0
    for bracket in _BRACKET.finditer(text, start):
        depth += 1 if bracket[0] == "(" else -1
        if depth == 0:
            return bracket.end()
        if depth > 3:
            raise InputError("bad WKT: its brackets are nested deeper than those of a multipolygon")
    raise InputError("bad WKT: a bracket is never closed, so the file may be cut short")


def _parse(wkt: str) -> Any:
    check_vertex_count(wkt.count(","))
    with np.errstate(all="ignore"):  # NaN is reported later, with its vertex
        try:
            return _as_geojson(shapely.from_wkt(wkt))
        except shapely.errors.ShapelyError as error:
            # An unclosed ring has only one meaning.
            if (closed := shapely.from_wkt(wkt, on_invalid="fix")) is not None:
                return _as_geojson(closed)
            raise InputError(f"bad WKT: {' '.join(str(error).split(': ', 1)[-1].split()):.100}") from error


def _as_geojson(shape: shapely.Geometry) -> dict[str, Any]:
    parts = shapely.get_parts(shape)
    if shapely.get_dimensions(shape) == 1:
        lines = [shapely.get_coordinates(line).tolist() for line in parts]
        return {"type": "MultiLineString", "coordinates": lines}
    rings = [[shapely.get_coordinates(ring).tolist() for ring in shapely.get_rings(part)] for part in parts]
    return {"type": "MultiPolygon", "coordinates": rings}
