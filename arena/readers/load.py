"""From any source to a checked, scaled polygon."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from arena import rings
from arena.errors import InputError
from arena.files import parse_json, read_text, without_leading_comments
from arena.polygon import Polygon, as_center, check_vertex_limit
from arena.readers import scaling
from arena.readers.geometry import Outline, read_geometry
from arena.readers.table import read_table
from arena.readers.wkt import read_wkt

_JSON_START = re.compile(r'\s*+(?:\{|\[\s*+[\[\]{"])')


def load_polygon(
    source: Any,
    *,
    scale: float | str | None = None,
    simplify: float | None = None,
    feature: int | str | None = None,
    center: Sequence[float] | None = None,
    name: str | None = None,
) -> Polygon:
    """Read, check and scale a simple polygon. Anything wrong with it raises a one-line `InputError`.

    Args:
        source: a path, a Shapely geometry, anything with `__geo_interface__`, a GeoJSON dict, an array or
            list of points, or a `Polygon`. docs/input.md lists the file formats.
        scale: a factor for every coordinate, or "auto" to put the nearest two vertices 1 apart.
        simplify: drop detail finer than this, in the source's units, before scaling.
        feature: which polygon of a collection: its index from 0, its name, or PROPERTY=VALUE.
            A suffix such as ":2" picks one part of a multipolygon.
        center: the scallop sweep centre, in the source's coordinates. It is scaled with the polygon.
        name: a label. By default, the chosen feature's name or else the file's.
    """
    if isinstance(source, Polygon):
        if all(option is None for option in (scale, simplify, feature, center, name)):
            return source
        outline = read_geometry(source.vertices, feature)._replace(name=source.name, center=source.center)
        label = source.name
    elif isinstance(source, str | os.PathLike):
        outline, label = _read_file(Path(source), feature), Path(source).stem
    else:
        outline, label = read_geometry(_as_data(source), feature), "polygon"
    name = name or outline.name or label
    ring = rings.as_ring(outline.points, name)
    if simplify is not None:
        ring = scaling.simplified(ring, scaling.positive(simplify, "--simplify"), name)
    check_vertex_limit(ring, name)  # before the work of choosing a scale
    factor = scaling.scale_factor(ring, scale, name)
    if center is None:
        center = outline.center
    if center is not None:
        center = [value * factor for value in as_center(center)]
    return Polygon(ring * factor, name, center)


def _as_data(source: Any) -> Any:
    if hasattr(source, "__geo_interface__"):
        return source.__geo_interface__
    if hasattr(source, "columns"):  # a data frame, whose column names say which is x
        return source.to_dict("records")
    if isinstance(source, Mapping | list | tuple):
        return source
    if hasattr(source, "__array__"):
        return np.asarray(source)
    raise InputError(f"cannot make a polygon from a value of type {type(source).__name__}")


def _read_file(path: Path, feature: int | str | None) -> Outline:
    """The format is told from the content, since people name files as they please."""
    text = read_text(path)
    try:
        if not text.strip():
            raise InputError("the file is empty")
        if text.lstrip().startswith("<"):
            raise InputError("XML formats such as KML and SVG are not read; export GeoJSON, WKT or CSV")
        if _JSON_START.match(without_leading_comments(text)):
            return read_geometry(parse_json(text), feature)
        if collection := read_wkt(text):
            return read_geometry(collection, feature)
        return read_geometry(read_table(text, counted=path.suffix.lower() == ".pol"), feature)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
