"""Well-known text: alone, as EWKT, or in the cells of a table exported from a GIS."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import shapely

from arena.errors import InputError
from arena.readers.geometry import check_vertex_count

# Asking for two numbers keeps a title such as "Polygon (12 vertices)" from looking like geometry.
_START = re.compile(
    r"\b(?P<kind>[a-z]{0,8}(?:POLYGON|STRING|CURVE|SURFACE)|LINEARRING|TRIANGLE)\s*+(?:ZM|Z|M)?\s*+"
    r"(?=\([\s(]*+(?:[-+.\d][-+.\de]*+|nan|inf)[\s,]++(?:[-+.\d]|nan|inf))",
    re.IGNORECASE,
)
_KINDS = ("POLYGON", "MULTIPOLYGON", "LINESTRING", "MULTILINESTRING", "LINEARRING")
_BRACKET = re.compile(r"[()]")
_COMMENT_LINE = re.compile(r"^[ \t]*+(?:#|//|--).*", re.MULTILINE)
_CURVED = re.compile(r"\b(?:CURVEPOLYGON|COMPOUNDCURVE|CIRCULARSTRING)\s*+(?:ZM|Z|M)?\s*+\(", re.IGNORECASE)
_EMPTY = re.compile(r"POLYGON\s++(?:(?:ZM|Z|M)\s++)?EMPTY\s*+$", re.IGNORECASE)


def read_wkt(text: str) -> dict[str, Any] | None:
    """Every polygon and line string in the text as a GeoJSON collection, or None if it is not WKT."""
    if "(" not in text:
        return {"geometries": []} if _EMPTY.search(text[-200:]) else None
    text = _COMMENT_LINE.sub("", text).replace("\u00a0", " ").replace("\u2212", "-")
    if _CURVED.search(text):
        raise InputError("curved WKT is not read; convert the arcs to straight edges")
    geometries, end = [], 0
    while start := _START.search(text, end):
        if start["kind"].upper() not in _KINDS:
            raise InputError(f"WKT of type {start['kind']} is not read; export a POLYGON")
        end = _closing_bracket(text, start.end())
        geometries.append(_parse(text[start.start() : end]))
        if text[end : end + 80].lstrip(", \t\n").startswith("("):
            raise InputError("bad WKT: a ring follows the bracket that closes the geometry")
    return {"geometries": geometries} if geometries else None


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
            return shapely.from_wkt(wkt).__geo_interface__
        except shapely.errors.ShapelyError as error:
            # An unclosed ring has only one meaning.
            if (closed := shapely.from_wkt(wkt, on_invalid="fix")) is not None:
                return closed.__geo_interface__
            raise InputError(f"bad WKT: {' '.join(str(error).split(': ', 1)[-1].split()):.100}") from error
