"""The one polygon in JSON-like data: GeoJSON, nested lists of points, or a trace."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from arena.errors import InputError
from arena.readers.outline.axes import are_geographic, find_axes
from arena.readers.outline.contact import untangled
from arena.readers.outline.nesting import nest
from arena.readers.outline.projection import declared
from arena.readers.source import Coordinates, Outline, Source, check_shape_count, check_vertex_count, is_index
from arena.system.files import MAX_NESTING, parse_json, without_leading_comments
from arena.trace import FORMAT as TRACE_FORMAT

_RING_KEYS = (
    "coordinates",
    "polygon",
    "vertices",
    "points",
    "rings",
    "verts",
    "outer",
    "outer_boundary",
    "boundary",
    "exterior",
    "shell",
)
_HOLE_KEYS = ("holes", "obstacles", "interiors", "inner", "inners")
_WITHOUT_AREA = ("point", "multipoint")
_LINES = ("linestring", "multilinestring")
_GEOJSON = ("polygon", "linestring", "feature", "collection")
_JSON_START = re.compile(r'\s*+(?:\{|\[\s*+[\[\]{"])')
# What a file's JSON may hold, as told from these characters before any of it is built.
_MOST_JSON = {"{": (1_000_000, "objects"), "[": (4_000_000, "lists"), ",": (12_000_000, "values")}


class _Part(NamedTuple):
    rings: Sequence[Any]
    is_line: bool = False


class _Feature(NamedTuple):
    number: int
    geometry: Any
    properties: dict[str, str]  # by lower-case key
    crs: Any = None

    @property
    def name(self) -> str | None:
        return next((self.properties[key] for key in ("name", "admin", "id") if key in self.properties), None)


def read_json(source: Source) -> Outline | None:
    if not _JSON_START.match(without_leading_comments(source.text)):
        return None
    check_shape_count(source.text.count('"Feature"'))
    for mark, (most, things) in _MOST_JSON.items():
        if source.text.count(mark) > most:
            raise InputError(
                f"it holds more JSON {things} than the limit of {most:,}; export only the shape to play"
            )
    return read_geometry(parse_json(source.text), source.feature)


def read_geometry(data: Any, feature: int | str | None) -> Outline:
    """The polygon that `data` describes. `feature` chooses among several, as in `load_polygon`."""
    features = _features(data)
    chosen, part = _choose(features, None if feature is None else _tidy(feature))
    outline = _outline(chosen, part)._replace(coordinates=_said(data, chosen))
    kinds = [_kind(each.geometry) for each in features if each is not chosen]
    own = [each.is_line for each in _parts(chosen.geometry)]
    if lines := sum(kind in _LINES for kind in kinds) + (0 if all(own) else sum(own)):
        outline = outline.noting(f"lines have no thickness and are not walls, so {lines:,} are passed over")
    if points := sum(kind in _WITHOUT_AREA for kind in kinds):
        outline = outline._replace(remarks=(f"points are not obstacles, so {points:,} are passed over",))
    if isinstance(data, Mapping) and data.get("format") == TRACE_FORMAT:
        name = data.get("polygon_name")
        return outline._replace(name=name if isinstance(name, str) else None, center=data.get("center"))
    if isinstance(data, Mapping) and "verts" in data:
        return untangled(outline)
    return outline._replace(name=chosen.name if len(features) > 1 else None)


def _said(data: Any, chosen: _Feature) -> Coordinates | None:
    """What the data says of its coordinates: by a coordinate system, their names, or being GeoJSON."""
    holders = [each for each in (chosen.geometry, {"crs": chosen.crs}, data) if isinstance(each, Mapping)]
    for holder in holders:
        if kind := declared(holder.get("crs") or holder.get("spatialReference") or holder.get("srid")):
            return kind
    inner = chosen.geometry
    for _ in range(MAX_NESTING):  # down to the first point, or to the columns
        if isinstance(inner, Mapping):
            members = {str(key).lower(): value for key, value in inner.items()}
            key = next((key for key in _RING_KEYS if key in members), None)
            if key is None and "geometries" not in members and are_geographic(list(members)):
                return "geographic"
            inner = members.get(key or "")
        elif _is_list(inner) and len(inner):
            inner = inner[0]
    return "customary" if any(_kind(holder).endswith(_GEOJSON) for holder in holders) else None


def _tidy(value: Any) -> str:
    return " ".join(unicodedata.normalize("NFC", str(value)).split())


def _kind(data: Any) -> str:
    return str(data.get("type", "")).lower() if isinstance(data, Mapping) else ""


def _is_list(data: Any) -> bool:
    return isinstance(data, list | tuple) or (isinstance(data, np.ndarray) and data.ndim > 0)


def _features(data: Any) -> list[_Feature]:
    if _kind(data) == "topology":
        raise InputError("TopoJSON is not read; export GeoJSON")
    if isinstance(data, Mapping) and ("features" in data or "geometries" in data):
        members = data.get("features", data.get("geometries"))
        if not _is_list(members):
            raise InputError("the members of a collection must be a list")
    elif _is_list(data) and len(data) > 0 and _kind(data[0]) in ("feature", "polygon", "multipolygon"):
        members = data
    else:
        members = [data]
    check_shape_count(len(members))
    return [_feature(number, member) for number, member in enumerate(members)]


def _feature(number: int, member: Any) -> _Feature:
    if not (isinstance(member, Mapping) and "geometry" in member):
        return _Feature(number, member, {})
    given = member.get("properties")
    properties = {"id": member.get("id"), **(given if isinstance(given, Mapping) else {})}
    texts = {str(key).lower(): _tidy(v) for key, v in properties.items() if v is not None}
    return _Feature(number, member["geometry"], texts, member.get("crs"))


def _choose(features: list[_Feature], wanted: str | None) -> tuple[_Feature, int | None]:
    """The feature that `wanted` names, and the part if it names one."""
    if wanted is None:
        shapes = [each for each in features if not _is_empty(each.geometry)]
        shapes = [each for each in shapes if _kind(each.geometry) not in _WITHOUT_AREA]
        shapes = [each for each in shapes if _kind(each.geometry) not in _LINES] or shapes
        if not shapes:
            raise InputError("there is no polygon in it")
        if len(shapes) > 1:
            raise InputError(f"it holds {len(shapes)} shapes; pick one with --feature: {_listing(shapes)}")
        return shapes[0], None
    found, part = _matching(features, wanted), None
    head, _, tail = wanted.rpartition(":")
    if not found and head and is_index(tail):
        found, part, wanted = _matching(features, head), int(tail), head
    if len(found) > 1:
        raise InputError(f"{len(found)} features match {wanted!r}; pick one by its index: {_listing(found)}")
    if not found:
        close = difflib.get_close_matches(wanted, [each.name for each in features if each.name], n=1)
        hint = f"did you mean {close[0]!r}?" if close else f"it holds {_listing(features) or 'none'}"
        raise InputError(f"no feature matches {wanted!r}; {hint}")
    return found[0], part


def _is_empty(geometry: Any) -> bool:
    if isinstance(geometry, Mapping):
        return _depth(geometry.get("coordinates", geometry.get("geometries"))) is None
    return geometry is None


def _matching(features: list[_Feature], wanted: str) -> list[_Feature]:
    if is_index(wanted):
        return features[int(wanted) : int(wanted) + 1]
    wanted = wanted.casefold()
    key, _, value = (side.strip() for side in wanted.partition("="))
    # A name comes before other properties: many territories have "France" as their sovereign.
    return (
        [each for each in features if each.name and each.name.casefold() == wanted]
        or [each for each in features if value and each.properties.get(key, "").casefold() == value]
        or [each for each in features if wanted in map(str.casefold, each.properties.values())]
    )


def _listing(features: list[_Feature]) -> str:
    shown = [f"{each.number} ({each.name:.40})" if each.name else str(each.number) for each in features[:6]]
    return ", ".join(shown) + (", ..." if len(features) > 6 else "")


def _outline(feature: _Feature, part: int | None) -> Outline:
    parts = _parts(feature.geometry)
    parts = [each for each in parts if not each.is_line] or parts
    if not parts:
        raise InputError("there is no polygon in it")
    if part is None and len(parts) > 1:
        areas = [_area(_points(each.rings[0])) for each in parts]
        raise InputError(
            f"the shape has {len(parts)} separate parts; "
            f"pick one, such as the largest with --feature {feature.number}:{np.argmax(areas)}"
        )
    if (part or 0) >= len(parts):
        raise InputError(f"there is no part {part}: the shape has parts 0 to {len(parts) - 1}")
    rings, is_line = parts[part or 0]
    check_vertex_count(sum(map(len, rings)))
    outline = Outline([_points(ring, number) for number, ring in enumerate(rings)])
    if is_line and outline.rings[0][0] != outline.rings[0][-1]:
        return outline.noting("the line string is not closed, so its last point is joined to its first")
    return outline


def _area(points: list[tuple[float, float]]) -> float:
    return shapely.Polygon(points).area if len(points) > 2 and np.abs(points).max() < 1e100 else 0.0


def _parts(geometry: Any, level: int = 0) -> list[_Part]:
    """The geometry in the form of a multipolygon, without its empty parts and rings."""
    if geometry is None or _kind(geometry) in _WITHOUT_AREA:
        return []
    if level > MAX_NESTING:
        raise InputError(f"the geometry is nested deeper than the limit of {MAX_NESTING} levels")
    if isinstance(geometry, Mapping):
        return _parts_of_object(geometry, level + 1)
    depth = _depth(geometry)
    if depth is None:
        return []
    if not 2 <= depth <= 4:
        raise InputError("expected a list of [x, y] points, a list of such rings, or GeoJSON")
    parts = [[geometry]] if depth == 2 else [geometry] if depth == 3 else geometry
    check_shape_count(len(parts))
    if not all(_is_list(rings) and all(map(_is_list, rings)) for rings in parts):
        raise InputError("every ring must be a list of [x, y] points")
    return [_Part(filled) for rings in parts if (filled := [ring for ring in rings if len(ring)])]


def _parts_of_object(geometry: Mapping[Any, Any], level: int) -> list[_Part]:
    if _is_list(geometry.get("geometries")):
        check_shape_count(len(geometry["geometries"]))
        return [part for member in geometry["geometries"] for part in _parts(member, level)]
    members = {str(key).lower(): value for key, value in geometry.items()}
    parts = _parts(_coordinates(members), level)
    if _kind(geometry) in _LINES:
        return [_Part([ring], is_line=True) for part in parts for ring in part.rings]
    if (
        "rings" in members and len(parts) == 1 and len(parts[0].rings) > 1
    ):  # Esri lists outer rings and holes alike
        parts = [_Part(rings) for rings in nest([_points(ring) for ring in parts[0].rings])]
    holes = [ring for key in _HOLE_KEYS for ring in _holes(members.get(key), key, level)]
    if holes and len(parts) > 1:
        raise InputError("it lists obstacles beside several polygons; give one polygon")
    return [_Part([*part.rings, *holes]) for part in parts] if holes else parts


def _holes(listed: Any, key: str, level: int) -> list[Any]:
    """The rings in a list of obstacles, each of which may be an object of its own."""
    if not _is_list(listed):
        if isinstance(listed, Mapping):
            raise InputError(f"its {key} must be a list of rings")
        return []
    check_shape_count(len(listed))
    try:
        return [part.rings[0] for hole in listed for part in _parts(hole, level)]
    except InputError as error:
        raise InputError(f"its {key} must be a list of rings, each a list of [x, y] points") from error


def _coordinates(members: dict[str, Any]) -> Any:
    for key in _RING_KEYS:
        if key in members:
            value = members[key]
            is_flat = key != "coordinates" and _depth(value) == 1 and len(value) % 2 == 0
            return list(zip(value[::2], value[1::2], strict=True)) if is_flat and _is_list(value) else value
    if (axes := find_axes(list(members))) is not None:
        xs, ys = (list(members.values())[axis] for axis in axes)
        if _is_list(xs) and _is_list(ys) and len(xs) == len(ys):
            return list(zip(xs, ys, strict=True))
    raise InputError(
        f"there is no polygon in it: expected GeoJSON, or one of the keys {', '.join(_RING_KEYS[:7])}"
    )


def _depth(data: Any, above: int = 0) -> int | None:
    """How deep the first number lies, up to one level more than any geometry has. None if there is none."""
    if above == 5 or not _is_list(data):
        return above + isinstance(data, Mapping)
    return next((depth for item in data if (depth := _depth(item, above + 1)) is not None), None)


def _points(ring: Any, hole: int = 0) -> list[tuple[float, float]]:
    check_vertex_count(len(ring))
    where = f" of obstacle {hole}" if hole else ""
    return [_point(point, number, where) for number, point in enumerate(ring, 1)]


def _point(point: Any, number: int, where: str) -> tuple[float, float]:
    """The x and y of a list that may go on to Z and M, or of an object with named coordinates."""
    values = point
    if isinstance(point, Mapping) and (axes := find_axes([str(key) for key in point])):
        values = [list(point.values())[axis] for axis in axes]
    try:
        if _is_list(values) and 2 <= len(values) <= 4 and not any(isinstance(v, bool) for v in values):
            return float(values[0]), float(values[1])
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(
        f"vertex {number}{where} must be two numbers, [x, y], not {' '.join(repr(point).split()):.60}"
    )
