"""Round bodies among walls: how far one can go, and whether any part of one is in sight."""

import math

import numpy as np
import shapely
from numpy.typing import NDArray

from arena.geometry.points import cross, dot, length, nearest_on_segment, scaled
from arena.geometry.sight import edge_row
from arena.geometry.visibility import cone_row, look
from arena.rules import TOLERANCE
from arena.system.jit import Record, inlined, kernel, location, new_record, row_reader, shared, struct

SEGMENT = struct([("start", "c16"), ("end", "c16")])
# A grid of squares, row by row. The walls that meet square i are rows firsts[i] to firsts[i + 1] of `walls`.
WALL_GRID = struct(
    [("walls", "i8"), ("firsts", "i8"), ("corner", "c16"), ("size", "f8"), ("columns", "i8"), ("rows", "i8")]
)

_segment, _first = row_reader(SEGMENT), row_reader(struct([("row", "i8")]))


def segments_of(rings: list[NDArray[np.float64]]) -> NDArray[np.float64]:
    """(n, 2, 2): the edges of some rings. In memory each is a `SEGMENT`."""
    return np.concatenate([np.stack([ring, np.roll(ring, -1, axis=0)], axis=1) for ring in rings])


class WallGrid:
    """Owns the tables behind a `WALL_GRID` record."""

    def __init__(self, rings: list[NDArray[np.float64]]) -> None:
        walls, low, extent = segments_of(rings), rings[0].min(axis=0), np.ptp(rings[0], axis=0)
        size = max(1.0, math.sqrt(extent.prod() / (8 * len(walls))), extent.max() / (8 * len(walls)))
        columns, rows = (extent // size + 1).astype(int)
        y, x = np.divmod(np.arange(rows * columns), columns)
        x, y, slack = low[0] + size * x, low[1] + size * y, 1e-6
        squares = shapely.box(x - slack, y - slack, x + size + slack, y + size + slack)
        square, wall = shapely.STRtree(np.asarray(shapely.linestrings(walls))).query(squares, "intersects")
        self._walls, self._firsts = walls[wall], np.searchsorted(square, np.arange(rows * columns + 1))
        tables = {"walls": location(self._walls), "firsts": location(self._firsts)}
        self.record = new_record(
            WALL_GRID, corner=complex(*low), size=size, columns=columns, rows=rows, **tables
        )


@inlined
def _square_gap(point: complex, a: complex, b: complex) -> float:
    gap = point - nearest_on_segment(point, a, b)
    return dot(gap, gap)


@inlined
def _gap(a: complex, b: complex, u: complex, v: complex) -> float:
    """The square of the distance between two segments."""
    if cross(b - a, u - a) * cross(b - a, v - a) < 0.0 and cross(v - u, a - u) * cross(v - u, b - u) < 0.0:
        return 0.0
    return min(_square_gap(a, u, v), _square_gap(b, u, v), _square_gap(u, a, b), _square_gap(v, a, b))


@kernel
def _contact(a: complex, b: complex, u: complex, v: complex, radius: float) -> float:
    """The share of the way from `a` to `b` at which a body first touches the wall `uv`."""
    way, along, share = b - a, scaled(v - u, 1.0 / length(v - u)), 1.0
    for end in (u, v):
        ahead, aside = dot(end - a, way), cross(way, end - a)
        if ahead > 0.0 and aside * aside < radius * radius * dot(way, way):
            share = min(
                share, (ahead - math.sqrt(radius * radius * dot(way, way) - aside * aside)) / dot(way, way)
            )
    height, closing = cross(along, a - u), -cross(along, way)
    if height * closing > 0.0:
        when = max(0.0, (abs(height) - radius) / abs(closing))
        if when < share and 0.0 <= dot(a + scaled(way, when) - u, along) <= length(v - u):
            share = when
    return max(0.0, share)


@inlined
def _span(low: float, high: float, size: float, count: int) -> tuple[int, int]:
    return int(min(max(low / size, 0.0), count - 1)), int(min(max(high / size, 0.0), count - 1))


@shared
def glide(grid: Record, a: complex, b: complex, radius: float) -> tuple[float, float]:
    """The share of the way from `a` to `b` that a body can go, and by how much it would overlap a wall.

    They are 1 and 0 if it overlaps none by more than the tolerance.
    """
    west, east = min(a.real, b.real) - radius, max(a.real, b.real) + radius
    south, north = min(a.imag, b.imag) - radius, max(a.imag, b.imag) + radius
    left, right = _span(west - grid.corner.real, east - grid.corner.real, grid.size, grid.columns)
    bottom, top = _span(south - grid.corner.imag, north - grid.corner.imag, grid.size, grid.rows)
    share, overlap = 1.0, 0.0
    for row in range(bottom, top + 1):
        square = row * grid.columns
        for index in range(
            _first(grid.firsts, square + left).row, _first(grid.firsts, square + right + 1).row
        ):
            u, v = _segment(grid.walls, index).start, _segment(grid.walls, index).end
            if max(u.real, v.real) < west or min(u.real, v.real) > east:
                continue
            if max(u.imag, v.imag) < south or min(u.imag, v.imag) > north:
                continue
            gap = _gap(a, b, u, v)
            if gap < (radius - TOLERANCE) ** 2:
                share, overlap = (
                    min(share, _contact(a, b, u, v, radius)),
                    max(overlap, radius - math.sqrt(gap)),
                )
    return share, overlap


@kernel
def keep_clear(grid: Record, points: NDArray[np.complex128], radius: float, flags: NDArray[np.bool_]) -> None:
    """Clear the flag of each point at which a body would overlap a wall."""
    for index in range(len(points)):
        flags[index] = flags[index] and not glide(grid, points[index], points[index], radius)[1]


@kernel
def encloses(segments: int, count: int, point: complex) -> bool:
    """Whether a point is inside the rings whose `SEGMENT` table is at an address."""
    inside = False
    for index in range(count):
        u, v = _segment(segments, index).start, _segment(segments, index).end
        if (u.imag <= point.imag) != (v.imag <= point.imag) and cross(v - u, point - u) * (
            v.imag - u.imag
        ) > 0.0:
            inside = not inside
    return inside


@kernel
def _lights(view: Record, eye: complex, cell: int, axis: complex, low: float, high: float) -> bool:
    """Whether a ray between two angles from `axis`, all of which meet the body at `eye + axis`, reaches it.

    No wall enters the body, so the rays that end on one piece of wall all end before it, or all beyond.
    """
    if not low < high:
        return False
    look(
        view,
        eye,
        cell,
        axis * complex(math.cos(low), math.sin(low)),
        axis * complex(math.cos(high), math.sin(high)),
    )
    for index in range(view.lit_count):
        cone = cone_row(view.lit, index)
        if cone.right != 0:
            ray = scaled(cone.right, 1.0 / length(cone.right)) + scaled(cone.left, 1.0 / length(cone.left))
            wall, ray = edge_row(view.mesh.edges, cone.edge), scaled(ray, 1.0 / length(ray))
            if cross(wall.start - eye, wall.heading) / cross(ray, wall.heading) >= dot(axis, ray):
                return True
    return False


@kernel
def body_in_sight(
    view: Record,
    eye: complex,
    cell: int,
    facing: complex,
    half: float,
    limit: float,
    centre: complex,
    radius: float,
) -> bool:
    """Whether part of a body is in line of sight, within `limit`, and within `half` radians of `facing`.

    The body must be clear of the walls. A line of sight of no width does not count.
    """
    axis, radius, limit = centre - eye, radius + TOLERANCE, limit + TOLERANCE
    away = length(axis)
    if away <= radius or away - radius > limit:
        return away <= radius
    # Rays meet the body out to its tangents, or to where the range cuts its outline.
    spread = math.asin(radius / away)
    if away * away - radius * radius > limit * limit:
        spread = 2.0 * math.asin(math.sqrt(max(0.0, radius**2 - (away - limit) ** 2) / (4.0 * away * limit)))
    if half >= math.pi:
        return _lights(view, eye, cell, axis, -spread, spread)
    ahead, half = math.atan2(cross(axis, facing), dot(axis, facing)), half + TOLERANCE / (away + radius)
    for middle in (ahead, ahead - math.copysign(2.0 * math.pi, ahead)):
        if _lights(view, eye, cell, axis, max(-spread, middle - half), min(spread, middle + half)):
            return True
    return False
