"""Checks and measures of a ring: an (n, 2) array of vertices, at any scale."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from arena.errors import InputError

Ring = NDArray[np.float64]

MAX_COORDINATE = 1e12

# Up to this many vertices, comparing every pair is faster than building an index.
_FEW = 128


def as_ring(vertices: Any, name: str) -> Ring:
    """A new array of at least three finite vertices, without the closing vertex or immediate repeats."""
    try:
        ring = np.array(vertices, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"the vertices of {name} must be (x, y) pairs of numbers") from error
    if ring.size == 0:
        raise InputError(f"{name} has no vertices")
    if ring.ndim != 2 or ring.shape[1] != 2:
        raise InputError(f"the vertices of {name} must be (x, y) pairs, not an array of shape {ring.shape}")
    if not np.isfinite(ring).all():
        index = int(np.isfinite(ring).all(axis=1).argmin())
        raise InputError(f"vertex {index + 1} of {name} is NaN or infinite: {point_text(ring[index])}")
    if (reach := np.abs(ring).max()) > MAX_COORDINATE:
        raise InputError(f"{name} has a coordinate of size {reach:.3g}, over the limit of {MAX_COORDINATE:g}")
    points = ring.view(np.complex128)[:, 0]
    keep = np.concatenate(([True], points[1:] != points[:-1]))
    ring = ring[keep]
    if len(ring) > 1 and points[0] == points[-1]:
        ring = ring[:-1]
    if len(ring) < 3:
        raise InputError(f"{name} has too few vertices: {len(ring)} distinct, and a polygon needs 3")
    return ring


def simple_shape(ring: Ring, name: str) -> shapely.Polygon:
    """The ring as a Shapely polygon, once it is known to enclose an area without meeting itself."""
    shape = shapely.Polygon(ring)
    valid = shape.is_valid
    # Points of one line, once rounded, can enclose up to about this much.
    rounding = 1e-15 * np.abs(ring).max() * np.ptp(ring, axis=0).max()
    if valid and shape.area > rounding:
        return shape
    if valid or shape.convex_hull.area <= rounding:
        raise InputError(f"{name} has zero area: its vertices lie on one line")
    place = re.search(r"\[(\S+) (\S+)\]", shapely.is_valid_reason(shape))
    where = f" at {point_text([float(place[1]), float(place[2])])}" if place else ""
    raise InputError(f"{name} is not a simple polygon: its boundary has a self-intersection{where}")


def check_apart(outer: Ring, holes: Sequence[Ring], name: str) -> None:
    """Refuse simple rings unless each hole is strictly inside the outer one, and clear of the others."""
    if not holes:
        return
    room, shapes = shapely.Polygon(outer), np.array([shapely.Polygon(hole) for hole in holes])
    shapely.prepare(room)
    for index in np.flatnonzero(~shapely.contains_properly(room, shapes))[:1]:
        how = _meeting(shapes[index], room, "the outer wall") or "is not inside the outer wall"
        raise InputError(f"obstacle {index + 1} of {name} {how}")
    pairs = shapely.STRtree(shapes).query(shapes, "intersects").T
    for first, second in pairs[pairs[:, 0] < pairs[:, 1]][:1]:
        if shapes[first].area > shapes[second].area:
            first, second = second, first
        other = f"obstacle {second + 1}"
        how = _meeting(shapes[first], shapes[second], other) or f"lies inside {other}"
        raise InputError(f"obstacle {first + 1} of {name} {how}")


def _meeting(shape: shapely.Polygon, other: shapely.Polygon, label: str) -> str | None:
    shared = shapely.get_coordinates(shape.exterior.intersection(other.exterior))
    if not len(shared):
        return None
    verb = "crosses" if shape.overlaps(other) else "touches"
    return f"{verb} {label} at {point_text(shared[0])}: part the rings, or merge them into one"


def point_text(point: Any) -> str:
    """A point as messages show it."""
    return f"({point[0]:.12g}, {point[1]:.12g})"


def closest_pair(ring: Ring) -> tuple[int, int]:
    """The indices of the two vertices that are nearest each other."""
    if len(ring) <= _FEW:
        points = ring[:, 0] + 1j * ring[:, 1]
        distances = np.abs(points[:, None] - points)
        np.fill_diagonal(distances, np.inf)
        return divmod(int(distances.argmin()), len(ring))
    sites = np.asarray(shapely.points(ring))
    first, second = shapely.STRtree(sites).query_nearest(sites, exclusive=True)
    best = np.hypot(*(ring[first] - ring[second]).T).argmin()
    return int(first[best]), int(second[best])


def min_feature(ring: Ring) -> float:
    """The least distance between any two vertices."""
    first, second = closest_pair(ring)
    return math.dist(ring[first], ring[second])


def diameter(ring: Ring) -> float:
    """The greatest straight-line distance between two vertices, by rotating calipers on the convex hull."""
    hull = shapely.get_coordinates(shapely.orient_polygons(shapely.LineString(ring).convex_hull))
    corners = hull[:, 0] + 1j * hull[:, 1]
    edges = np.diff(corners)
    headings = np.concatenate(([0.0], np.abs(np.angle(edges[1:] / edges[:-1])).cumsum()))
    opposite = np.searchsorted(headings, (headings + np.pi) % (2 * np.pi))
    # Parallel edges tie, so the neighbours of the opposite corner are tried as well.
    across = corners[(opposite + np.array([[-1], [0], [1]])) % len(edges)]
    return float(max(np.abs(across - corners[:-1]).max(), np.abs(across - corners[1:]).max()))
