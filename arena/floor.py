"""The floor that a round body fits on: where its centre may be. Shapes here are in local coordinates."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from arena.errors import InputError
from arena.families import once_per_polygon
from arena.geometry.arrays import Points, as_pairs, as_points
from arena.geometry.bodies import WALL_GRID, WallGrid, glide, keep_clear
from arena.geometry.grids import lattice_points
from arena.geometry.sight import MESH, NOWHERE, follow, locate
from arena.polygon import Polygon
from arena.system.jit import kernel, location, row_reader

Point = tuple[float, float]

# Paths are planned for a body this much wider, which covers the polygons that stand in for arcs.
PLANNING_MARGIN = 1.03
TIGHT_MARGIN = 1.006  # the same with finer arcs

_mesh_at, _walls_at = row_reader(MESH), row_reader(WALL_GRID)


@once_per_polygon
def wall_grid(polygon: Polygon) -> WallGrid:
    return WallGrid(list(polygon.local_rings))


@once_per_polygon
def _floors(polygon: Polygon) -> dict[float, Floor]:
    return {}


def floor_of(polygon: Polygon, radius: float) -> Floor:
    if radius not in (known := _floors(polygon)):
        known[radius] = Floor(polygon, radius)
    return known[radius]


class Floor:
    """A map as a body of some radius meets it. Get one from `floor_of`."""

    def __init__(self, polygon: Polygon, radius: float) -> None:
        self.name, self.radius, self._origin = polygon.name, radius, polygon.origin
        self._shift = complex(*polygon.origin)
        self._shape, self._mesh, self._walls = polygon.local_shape, polygon.mesh, wall_grid(polygon)
        self._addresses = location(self._mesh.record), location(self._walls.record)
        self._points: dict[float, tuple[Points, NDArray[np.int64]]] = {}

    def clear(self, a: Sequence[float], b: Sequence[float]) -> bool:
        """Whether the body can go straight from `a` to `b`, which are in the input's coordinates."""
        start, end = complex(a[0], a[1]) - self._shift, complex(b[0], b[1]) - self._shift
        return _clear(*self._addresses, start, end, float(self.radius))

    @cached_property
    def largest(self) -> shapely.MultiPolygon:
        """The largest connected part of the floor, or all those that tie for it.

        A gap that just fits is open.
        """
        parts = shapely.get_parts(self._shape.buffer(1e-6 - self.radius, quad_segs=16))
        areas = shapely.area(parts)
        if not areas.any():
            raise InputError(f"a body of that radius fits nowhere in {self.name}")
        return shapely.MultiPolygon(list(parts[areas >= areas.max() * (1 - 1e-6)]))

    @cached_property
    def start_rings(self) -> list[NDArray[np.float64]]:
        """Rings round `largest`, a little wide of it, with fewer vertices."""
        wide = self.largest.simplify(self.radius / 200).buffer(self.radius / 60, quad_segs=1)
        return [shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(shapely.get_parts(wide))]

    @cached_property
    def left_out(self) -> float:
        """The area of the map that the body cannot cover from anywhere in `largest`."""
        covered = self.largest.simplify(self.radius / 200).buffer(self.radius, quad_segs=8)
        return max(0.0, float(self._shape.area - covered.area))

    @cached_property
    def _inner(self) -> list[shapely.Polygon]:
        inner = self._shape.buffer(-PLANNING_MARGIN * self.radius, quad_segs=6).simplify(self.radius / 200)
        return sorted(shapely.get_parts(inner), key=lambda shape: -shape.area)

    def points(self, spacing: float) -> tuple[Points, NDArray[np.int64]]:
        """Points of `largest` where the body fits, with their cells: a lattice, and some round the walls."""
        if spacing not in self._points:
            rings = shapely.get_rings(np.array(self._inner, object))
            edge = shapely.segmentize(shapely.simplify(rings, self.radius / 4), spacing)
            beside = shapely.get_coordinates([*edge, *shapely.point_on_surface(list(self.largest.geoms))])
            triangles = shapely.polygons(as_pairs(self._mesh.points)[self._mesh.triangles])
            found, cells = shapely.STRtree(np.asarray(triangles)).query(shapely.points(beside), "intersects")
            lattice = lattice_points(self._mesh, spacing, complex(*(-self._origin % spacing)))
            points, cells = np.append(lattice[0], as_points(beside)[found]), np.append(lattice[1], cells)
            shapely.prepare(self.largest)
            fits = shapely.contains_xy(self.largest, points.real, points.imag)
            keep_clear(self._walls.record, points, self.radius, fits)
            self._points[spacing] = points[fits], cells[fits]
        return self._points[spacing]

    @cached_property
    def parts(self) -> list[Polygon]:
        """The parts of the floor as maps, the largest first. Every segment in one is a legal move."""
        if not (parts := self._as_maps(self._inner)):
            raise InputError(f"a body of that radius fits nowhere in {self.name}")
        return parts

    @cached_property
    def _tight_parts(self) -> list[Polygon]:
        """`parts` with hardly any margin, so that a segment in one must still be checked."""
        inner = self._shape.buffer(-TIGHT_MARGIN * self.radius, quad_segs=12).simplify(self.radius / 2000)
        try:
            return self._as_maps(shapely.get_parts(inner)) or self.parts
        except InputError:  # the finer arcs have too many vertices for a map
            return self.parts

    def _as_maps(self, shapes: Iterable[shapely.Polygon]) -> list[Polygon]:
        maps = []
        for shape in (shape for shape in shapes if shape.area > (self.radius / 10) ** 2):
            outer, *holes = (
                shapely.get_coordinates(ring) + self._origin for ring in shapely.get_rings(shape)
            )
            maps.append(Polygon(outer, f"the floor of {self.name}", holes=holes))
        return maps

    def shortest_path(
        self, a: Sequence[float], b: Sequence[float], tight: bool = False
    ) -> list[Point] | None:
        """The body's way from `a` toward `b`: `a`, each bend, and `b` or else the nearest point that it fits
        at.

        None if `b` is beyond a gap that is too narrow. The radius must be above 0. A `tight` way also takes
        gaps that hardly fit, but has more bends, and each of its legs must be checked with `clear`.
        """
        start, goal = (float(a[0]), float(a[1])), (float(b[0]), float(b[1]))
        if self.clear(start, goal):
            return [start, goal]
        parts = self._tight_parts if tight else self.parts
        (part, first), (other, last) = _nearest(parts, start), _nearest(parts, goal)
        fits = self.clear(goal, goal)
        if other is not part or not self.clear(start, first) or (fits and not self.clear(last, goal)):
            return None
        path = [start, *part.shortest_path(first, last), *[goal] * fits]
        if len(path) > 2 and self.clear(start, path[2]):
            del path[1]
        if len(path) > 2 and self.clear(path[-3], path[-1]):
            del path[-2]
        return path


@kernel
def _clear(mesh_address: int, walls_address: int, a: complex, b: complex, radius: float) -> bool:
    mesh = _mesh_at(mesh_address, 0)
    cell = locate(mesh, a)
    if cell == NOWHERE or follow(mesh, a, cell, b) == NOWHERE:
        return False
    return radius == 0.0 or glide(_walls_at(walls_address, 0), a, b, radius)[1] == 0.0


def _nearest(parts: list[Polygon], point: Point) -> tuple[Polygon, Point]:
    for part in parts:
        if part.mesh.cell_of(part.to_local(point)) >= 0:
            return part, point
    return min(((part, _snapped(part, point)) for part in parts), key=lambda pair: math.dist(pair[1], point))


def _snapped(part: Polygon, point: Point) -> Point:
    return part.to_input(part.mesh.snapped(part.to_local(point), math.inf))
