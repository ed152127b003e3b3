"""From any source to a checked, scaled polygon."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np
import shapely

from arena.errors import InputError
from arena.geometry import rings
from arena.polygon import Polygon, as_center, check_vertex_limit
from arena.readers.formats import read_source
from arena.readers.geojson import read_geometry
from arena.readers.outline import projection, scaling
from arena.readers.outline.contact import parted
from arena.readers.outline.simplify import simplified
from arena.readers.source import Outline, Source
from arena.rules import Rules
from arena.system.text import printable


def load_polygon(
    source: Any,
    *,
    scale: float | str | None = None,
    simplify: float | None = None,
    feature: int | str | None = None,
    center: Sequence[float] | None = None,
    name: str | None = None,
    coordinates: Literal["geographic", "planar"] | None = None,
) -> Polygon:
    """Read, check and scale a map. Anything wrong with it raises a one-line `InputError`.

    Every choice is in the polygon's `notes`. One that was made for the user, such as among several free
    regions, is also told in a warning.

    Args:
        source: a path, a Shapely geometry, anything with `__geo_interface__`, a GeoJSON dict, an array or
            list of points, or a `Polygon`. docs/reference/maps.md lists the file formats.
        scale: a factor for every coordinate, or "auto" to put the nearest two vertices 1 apart.
        simplify: drop detail finer than this, in the source's units or projected metres, before scaling.
        feature: which polygon of a collection: its index from 0, its name, or PROPERTY=VALUE.
            A suffix such as ":2" picks one part of a multipolygon. Of a grid, the rank of a free region
            by area, from 0.
        center: the scallop sweep centre, in the source's coordinates. It is scaled with the polygon.
        name: a label. By default, the chosen feature's name or else the file's.
        coordinates: whether x and y are longitude and latitude, which are projected to metres.
            By default, what the source says.
    """
    if coordinates not in (None, "geographic", "planar"):
        raise InputError(f"--coordinates must be geographic or planar, not {coordinates!r:.40}")
    earlier = 1.0
    if isinstance(source, Polygon):
        if all(option is None for option in (scale, simplify, feature, center, name, coordinates)):
            return source
        outline, label = read_geometry([source.vertices, *source.holes], feature), source.name
        outline = outline._replace(center=source.center, remarks=source.notes, coordinates="planar")
        earlier = source.scale or 1.0
    elif isinstance(source, str | os.PathLike):
        outline, label = _read_file(Path(source), feature), Path(source).stem
    else:
        outline, label = read_geometry(_as_data(source), feature), "polygon"
        if hasattr(source, "__geo_interface__"):  # a Shapely geometry is planar, and GeoPandas has a `crs`
            outline = outline._replace(coordinates=projection.declared(getattr(source, "crs", None)))
    name = name or outline.name or label
    notes = _Notes(name, outline.remarks)
    if feature is not None:
        notes.add(f"--feature {feature} picks the map")
    notes.warn(*outline.notes)
    center = outline.center if center is None else center
    walls, center = _walls(outline, None if center is None else as_center(center), coordinates, notes)
    if simplify is not None:
        tolerance, detailed = scaling.positive(simplify, "--simplify"), walls
        walls = simplified(walls, tolerance, name)
        notes.add(_simplifying_note(detailed, walls, tolerance))
    check_vertex_limit(walls[0], name, walls[1:])  # before the work of choosing a scale
    factor = scaling.scale_factor(walls, scale, name)
    if isinstance(scale, str) and scale.strip().lower() == "auto":
        notes.add(f"--scale auto multiplies by {factor:.6g}, which puts the nearest two vertices 1 apart")
    if center is not None:
        center = [value * factor for value in center]
    outer, *holes = (ring * factor for ring in walls)
    polygon = Polygon(outer, name, center, holes, earlier * factor, notes.kept)
    _Notes(name).warn(*scaling.size_notes(polygon, factor))  # advice, which a later scale would outdate
    return polygon


def in_steps(source: Any, rules: Rules, **reading: Any) -> Polygon:
    """`load_polygon` at the scale that the rules set, if they set one.

    A `Polygon` is scaled again if need be.
    """
    if rules.scale is None:
        return load_polygon(source, **reading)
    if reading.pop("scale", None) is not None:
        raise InputError("--speed sets the scale, so it does not go with --scale; see --map-unit")
    factor = rules.scale / ((source.scale or 1.0) if isinstance(source, Polygon) else 1.0)
    same = isinstance(source, Polygon) and math.isclose(factor, 1, rel_tol=1e-12)
    return load_polygon(source, scale=None if same else factor, **reading)


class _Notes:
    def __init__(self, name: str, kept: Sequence[str] = ()) -> None:
        self.name, self.kept = name, list(kept)

    def add(self, note: str) -> None:
        self.kept.append(printable(note))

    def warn(self, *notes: str) -> None:
        for note in notes:
            self.add(note)
            warnings.warn(printable(f"{self.name}: {note}"), stacklevel=3)


def _walls(
    outline: Outline, center: Any, coordinates: str | None, notes: _Notes
) -> tuple[list[rings.Ring], Any]:
    """The checked rings and the centre, in the plane."""
    name = notes.name
    names = [name, *(f"obstacle {number} of {name}" for number in range(1, len(outline.rings)))]
    walls = [rings.as_ring(ring, label) for ring, label in zip(outline.rings, names, strict=True)]
    geographic = coordinates == "geographic"
    if coordinates is None:
        geographic, doubts = projection.kind_of(walls[0], outline.coordinates)
        notes.warn(*doubts)
    elif not geographic:
        notes.add("--coordinates planar keeps the numbers as they are")
    if geographic:
        projection.check_degrees(np.concatenate(walls))
        walls = projection.unwrapped(walls)
    # Faults are looked for first, so that they are located in the source's own coordinates.
    for ring, label in zip(walls, names, strict=True):
        rings.simple_shape(ring, label)
    if geographic:
        walls, center, note = projection.projected(walls, center)
        (notes.add if coordinates else notes.warn)(note)
    walls, contacts = parted(walls, name)
    rings.check_apart(walls[0], walls[1:], name)
    notes.warn(*contacts)
    return walls, center


def _simplifying_note(before: list[rings.Ring], after: list[rings.Ring], tolerance: float) -> str:
    old, new = (shapely.Polygon(walls[0], walls[1:]).area for walls in (before, after))
    count = sum(map(len, before))
    return (
        f"--simplify {tolerance:g} removes {count - sum(map(len, after)):,} of {count:,} vertices, "
        f"and changes the area by {new / old - 1:+.2%}"
    )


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
