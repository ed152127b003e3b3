"""The one ring in JSON-like data: GeoJSON, nested lists of points, or a trace."""

from __future__ import annotations

import difflib
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from arena.errors import InputError
from arena.files import MAX_NESTING
from arena.readers.cells import find_axes
from arena.trace import FORMAT as TRACE_FORMAT

# Before --simplify. What is left must be within the polygon's own, lower limit.
MAX_SOURCE_VERTICES = 200_000

_RING_KEYS = ("coordinates", "polygon", "vertices", "points", "rings")
_WITHOUT_AREA = ("point", "multipoint")
_LINES = ("linestring", "multilinestring")


class Outline(NamedTuple):
    """An unchecked ring, with whatever else its source said about it."""

    points: Any
    name: str | None = None
    center: Sequence[float] | None = None


class _Feature(NamedTuple):
    number: int
    geometry: Any
    properties: dict[str, str]  # by lower-case key

    @property
    def name(self) -> str | None:
        return next((self.properties[key] for key in ("name", "admin", "id") if key in self.properties), None)


def check_vertex_count(count: int) -> None:
    if count > MAX_SOURCE_VERTICES:
        raise InputError(f"{count:,} vertices or rows are over the reading limit of {MAX_SOURCE_VERTICES:,}")


def read_geometry(data: Any, feature: int | str | None) -> Outline:
    """The ring that `data` describes. `feature` chooses among several, as in `load_polygon`."""
    features = _features(data)
    chosen, part = _choose(features, None if feature is None else _tidy(feature))
    points = _ring(chosen, part)
    if isinstance(data, Mapping) and data.get("format") == TRACE_FORMAT:
        name = data.get("polygon_name")
        return Outline(points, name if isinstance(name, str) else None, data.get("center"))
    return Outline(points, chosen.name if len(features) > 1 else None)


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
    return [_feature(number, member) for number, member in enumerate(members)]


def _feature(number: int, member: Any) -> _Feature:
    if not (isinstance(member, Mapping) and "geometry" in member):
        return _Feature(number, member, {})
    given = member.get("properties")
    properties = {"id": member.get("id"), **(given if isinstance(given, Mapping) else {})}
    texts = {str(key).lower(): _tidy(v) for key, v in properties.items() if v is not None}
    return _Feature(number, member["geometry"], texts)


def _choose(features: list[_Feature], wanted: str | None) -> tuple[_Feature, int | None]:
    """The feature that `wanted` names, and the part if it names one."""
    if wanted is None:
        shapes = [each for each in features if each.geometry is not None]
        shapes = [each for each in shapes if _kind(each.geometry) not in _WITHOUT_AREA]
        shapes = [each for each in shapes if _kind(each.geometry) not in _LINES] or shapes
        if not shapes:
            raise InputError("there is no polygon in it")
        if len(shapes) > 1:
            raise InputError(f"it holds {len(shapes)} shapes; pick one with --feature: {_listing(shapes)}")
        return shapes[0], None
    found, part = _matching(features, wanted), None
    head, _, tail = wanted.rpartition(":")
    if not found and head and _is_index(tail):
        found, part, wanted = _matching(features, head), int(tail), head
    if len(found) > 1:
        raise InputError(f"{len(found)} features match {wanted!r}; pick one by its index: {_listing(found)}")
    if not found:
        close = difflib.get_close_matches(wanted, [each.name for each in features if each.name], n=1)
        hint = f"did you mean {close[0]!r}?" if close else f"it holds {_listing(features) or 'none'}"
        raise InputError(f"no feature matches {wanted!r}; {hint}")
    return found[0], part


def _is_index(text: str) -> bool:
    return text.isdecimal() and len(text) < 10


def _matching(features: list[_Feature], wanted: str) -> list[_Feature]:
    if _is_index(wanted):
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


def _ring(feature: _Feature, part: int | None) -> list[tuple[float, float]]:
    parts = _parts(feature.geometry)
    if not parts:
        raise InputError("there is no polygon in it")
    if part is None and len(parts) > 1:
        areas = [_area(_points(rings[0])) for rings in parts]
        raise InputError(
            f"the shape has {len(parts)} separate parts; "
            f"pick one, such as the largest with --feature {feature.number}:{np.argmax(areas)}"
        )
    if (part or 0) >= len(parts):
        raise InputError(f"there is no part {part}: the shape has parts 0 to {len(parts) - 1}")
    outer, *holes = parts[part or 0]
    if holes:
        raise hole_error(len(holes))
    points = _points(outer)
    if _kind(feature.geometry) in _LINES and points and points[0] != points[-1]:
        raise InputError("the line string is not closed: its last point must repeat its first")
    return points


def hole_error(count: int) -> InputError:
    holes = "1 hole" if count == 1 else f"{count} holes"
    return InputError(f"the polygon has {holes}, and the game needs a simple polygon without any")


def _area(points: list[tuple[float, float]]) -> float:
    return shapely.Polygon(points).area if len(points) > 2 and np.abs(points).max() < 1e100 else 0.0


def _parts(geometry: Any, level: int = 0) -> list[Any]:
    """The geometry in the form of a multipolygon: a list of parts, each a list of one or more rings."""
    kind = _kind(geometry)
    if geometry is None or kind in _WITHOUT_AREA:
        return []
    if level > MAX_NESTING:
        raise InputError(f"the geometry is nested deeper than the limit of {MAX_NESTING} levels")
    if isinstance(geometry, Mapping):
        if _is_list(geometry.get("geometries")):
            return [part for member in geometry["geometries"] for part in _parts(member, level + 1)]
        parts = _parts(_coordinates(geometry), level + 1)
        return [[ring] for rings in parts for ring in rings] if kind in _LINES else parts
    if _is_list(geometry) and len(geometry) == 0:
        return []
    depth = _depth(geometry)
    if not 2 <= depth <= 4:
        raise InputError("expected a list of [x, y] points, a list of such rings, or GeoJSON")
    parts = [[geometry]] if depth == 2 else [geometry] if depth == 3 else list(geometry)
    if not all(_is_list(rings) and len(rings) > 0 and all(map(_is_list, rings)) for rings in parts):
        raise InputError("every ring must be a list of [x, y] points")
    return parts


def _coordinates(geometry: Mapping[Any, Any]) -> Any:
    members = {str(key).lower(): value for key, value in geometry.items()}
    for key in _RING_KEYS:
        if key in members:
            return members[key]
    if (axes := find_axes(list(members))) is not None:
        xs, ys = (list(members.values())[axis] for axis in axes)
        if _is_list(xs) and _is_list(ys) and len(xs) == len(ys):
            return list(zip(xs, ys, strict=True))
    raise InputError(
        f"there is no polygon in it: expected GeoJSON, or one of the keys {', '.join(_RING_KEYS)}"
    )


def _depth(data: Any) -> int:
    """How deep the first number lies, up to one level more than any geometry has."""
    depth = 0
    while depth < 5 and _is_list(data):
        data, depth = data[0] if len(data) > 0 else None, depth + 1
    return depth + isinstance(data, Mapping)


def _points(ring: Any) -> list[tuple[float, float]]:
    check_vertex_count(len(ring))
    return [_point(point, number) for number, point in enumerate(ring, 1)]


def _point(point: Any, number: int) -> tuple[float, float]:
    """The x and y of a list that may go on to Z and M, or of an object with named coordinates."""
    values = point
    if isinstance(point, Mapping) and (axes := find_axes([str(key) for key in point])):
        values = [list(point.values())[axis] for axis in axes]
    try:
        if _is_list(values) and 2 <= len(values) <= 4 and not any(isinstance(v, bool) for v in values):
            return float(values[0]), float(values[1])
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"vertex {number} must be two numbers, [x, y], not {' '.join(repr(point).split()):.60}")
