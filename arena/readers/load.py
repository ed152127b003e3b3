"""From any source to a checked, scaled polygon."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from arena import rings
from arena.errors import InputError
from arena.polygon import Polygon, as_center, check_vertex_limit
from arena.readers.formats import read_source
from arena.readers.geojson import read_geometry
from arena.readers.outline import scaling
from arena.readers.outline.contact import parted
from arena.readers.simplify import simplified
from arena.readers.source import Outline, Source


def load_polygon(
    source: Any,
    *,
    scale: float | str | None = None,
    simplify: float | None = None,
    feature: int | str | None = None,
    center: Sequence[float] | None = None,
    name: str | None = None,
) -> Polygon:
    """Read, check and scale a map. Anything wrong with it raises a one-line `InputError`.

    A choice that was made for the user, such as among several free regions, is told in a warning.

    Args:
        source: a path, a Shapely geometry, anything with `__geo_interface__`, a GeoJSON dict, an array or
            list of points, or a `Polygon`. docs/input.md lists the file formats.
        scale: a factor for every coordinate, or "auto" to put the nearest two vertices 1 apart.
        simplify: drop detail finer than this, in the source's units, before scaling.
        feature: which polygon of a collection: its index from 0, its name, or PROPERTY=VALUE.
            A suffix such as ":2" picks one part of a multipolygon. Of a grid, the rank of a free region
            by area, from 0.
        center: the scallop sweep centre, in the source's coordinates. It is scaled with the polygon.
        name: a label. By default, the chosen feature's name or else the file's.
    """
    if isinstance(source, Polygon):
        if all(option is None for option in (scale, simplify, feature, center, name)):
            return source
        outline = read_geometry([source.vertices, *source.holes], feature)
        outline, label = outline._replace(name=source.name, center=source.center), source.name
    elif isinstance(source, str | os.PathLike):
        outline, label = _read_file(Path(source), feature), Path(source).stem
    else:
        outline, label = read_geometry(_as_data(source), feature), "polygon"
    name = name or outline.name or label
    _warn(name, outline.notes)
    names = [name, *(f"obstacle {number} of {name}" for number in range(1, len(outline.rings)))]
    walls = [rings.as_ring(ring, label) for ring, label in zip(outline.rings, names, strict=True)]
    _warn(name, scaling.date_line_notes(walls[0]))
    # Faults are looked for before scaling, so that they are located in the source's own coordinates.
    for ring, label in zip(walls, names, strict=True):
        rings.simple_shape(ring, label)
    walls, notes = parted(walls, name)
    rings.check_apart(walls[0], walls[1:], name)
    _warn(name, notes)
    if simplify is not None:
        walls = simplified(walls, scaling.positive(simplify, "--simplify"), name)
    check_vertex_limit(walls[0], name, walls[1:])  # before the work of choosing a scale
    factor = scaling.scale_factor(walls, scale, name)
    if center is None:
        center = outline.center
    if center is not None:
        center = [value * factor for value in as_center(center)]
    polygon = Polygon(walls[0] * factor, name, center, [hole * factor for hole in walls[1:]])
    _warn(name, scaling.size_notes(polygon, factor))
    return polygon


def _warn(name: str, notes: Sequence[str]) -> None:
    for note in notes:
        line = "".join(character if character.isprintable() else " " for character in f"{name}: {note}")
        warnings.warn(line, stacklevel=3)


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
    source = Source(path, feature)
    try:
        return read_source(source)
    except InputError as error:
        if str(error).startswith(f"{path} "):
            raise
        raise InputError(f"{path}: {error}") from error
