"""Where the grid lies on a map, and the points that a player may keep to."""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from arena.geometry.arrays import Points, as_pairs
from arena.polygon import Polygon
from arena.proof.certificate import POINT_UNIT, Frame

# A grid goes on for this many squares beyond its focus.
BORDER = 10
# A map is *round* if its vertices are multiples of one over this, in squares. Floats then tell a tie exactly.
_ROUND = 8
# In any other map, points keep this many squares clear of the walls.
_CLEARANCE = 1e-3
# The moves, in `POINT_UNIT`s, that are tried in turn to bring a point on a wall inside.
_NUDGES = [
    0,
    *(size * way for size in (1, 2, 6) for way in (1, -1, 1j, -1j, 1 + 1j, 1 - 1j, 1j - 1, -1 - 1j)),
]


class Grid:
    """A map in grid coordinates, in which the squares have side 1 and whole numbers for corners.

    Attributes:
        frame: how those coordinates come from the map's.
        vertices: the map's, in the order of `Mesh.points`.
        is_round: whether the vertices are such round numbers that a tie can be told from a near miss. If they
            are not, the grid is shifted well clear of them.
        extent: the first column, the last, the first row and the last. Their squares run on for ever
            outwards.
    """

    def __init__(self, polygon: Polygon, density: float, focus: Points | None = None) -> None:
        """With a `focus`, a polygon in the map's coordinates, the grid lies along that and ends just beyond
        it.
        """
        self.polygon, self.density = polygon, density
        given = np.concatenate((polygon.vertices, *polygon.holes)) @ np.array([1, 1j])
        mesh = polygon.mesh
        walls = mesh.points[mesh.following] - mesh.points if focus is None else np.roll(focus, -1) - focus
        turn, anchor = _turn(walls), complex(given[0])
        self.is_round = turn == 0 and _is_round(given, density)
        if not self.is_round:
            axis = Frame(density, turn, anchor.real, anchor.imag).axis
            anchor += _clear_shift((given - anchor) / axis) * axis
        self.frame = Frame(density, turn, anchor.real, anchor.imag)
        self.vertices: Points = (given - anchor) / self.frame.axis
        if self.is_round:
            self.vertices = np.round(self.vertices * _ROUND) / _ROUND
        covered = as_pairs(self.vertices if focus is None else self.place(focus))
        ends = np.floor([covered.min(axis=0) - BORDER, covered.max(axis=0) + BORDER])
        self.extent = ends.T.ravel().astype(np.int64)

    def place(self, points: Points) -> Points:
        """Points of the map, in grid coordinates."""
        return (points - complex(self.frame.x, self.frame.y)) / self.frame.axis

    @cached_property
    def reflex(self) -> NDArray[np.bool_]:
        """For each vertex, whether it juts into the free space."""
        mesh, points = self.polygon.mesh, self.vertices
        return ((points - points[mesh.preceding]).conj() * (points[mesh.following] - points)).imag < -1e-9

    @cached_property
    def lookouts(self) -> Points:
        """At each vertex that juts out, a point that sees along both of its walls."""
        mesh, points = self.polygon.mesh, self.vertices
        if self.is_round:
            return points[self.reflex]
        before, after = (
            (points - points[others])[self.reflex] for others in (mesh.preceding, mesh.following)
        )
        before, after = before / abs(before), after / abs(after)
        outward = (before + after) / abs(before + after)
        # Far enough out that rounding leaves it on the free side of both walls.
        away = np.minimum(1 / POINT_UNIT / abs((before.conj() * outward).imag), 0.25)
        return np.asarray(points[self.reflex] + away * outward)

    @cached_property
    def _room(self) -> shapely.Geometry:
        ends = np.cumsum([len(ring) for ring in self.polygon.local_rings])[:-1]
        outer, *holes = np.split(as_pairs(self.vertices), ends)
        shape = shapely.Polygon(outer, holes)
        room = shape if self.is_round else shape.buffer(-_CLEARANCE, join_style="mitre")
        shapely.prepare(room)
        return room

    def settle(self, inner: Points, on_walls: Points) -> Points:
        """Points that a player can surely stand on, near ones first: those of `inner` that are in the map,
        and one at or beside each of `on_walls`. All are whole numbers of `POINT_UNIT`s."""
        found, left = [inner[self._holds(inner)]], np.round(on_walls * POINT_UNIT) / POINT_UNIT
        for nudge in _NUDGES:
            moved = left + nudge / POINT_UNIT
            inside = self._holds(moved)
            found.append(moved[inside])
            left = left[~inside]
        points = np.unique(np.concatenate(found))
        return points[np.lexsort((points.imag // 8, points.real // 8))]

    def _holds(self, points: Points) -> NDArray[np.bool_]:
        return np.asarray(shapely.intersects_xy(self._room, points.real, points.imag))


def _is_round(points: Points, density: float) -> bool:
    scale = Fraction(density) * _ROUND
    return all(
        ((Fraction(value) - Fraction(values[0])) * scale).denominator == 1
        for values in (points.real.tolist(), points.imag.tolist())
        for value in values
    )


def _turn(walls: Points) -> float:
    """The tangent of half the angle at which most wall runs along the grid, where he gains no speed."""
    sizes = np.sqrt(walls.real**2 + walls.imag**2)
    ways = walls / sizes
    tried = np.concatenate([[1], ways[np.argsort(-sizes, kind="stable")[:64]]])
    scores = (((1 + ((ways / tried[:, None]) ** 4).real) / 2) ** 4 * sizes).sum(axis=1).round(6)
    if scores[0] >= 0.9 * scores.max():
        return 0.0
    best = max((tried[scores.argmax()] * 1j**quarter for quarter in range(4)), key=lambda way: way.real)
    return round(float(best.imag / (1 + best.real)), 12)


def _clear_shift(points: Points) -> complex:
    """A shift of the grid, in squares, that leaves no vertex near one of its lines."""

    def along(values: NDArray[np.float64], stride: float) -> float:
        shifts = np.arange(1, 17) * stride % 1
        gaps = np.abs((values - shifts[:, None] + 0.5) % 1 - 0.5).min(axis=1)
        return float(shifts[gaps.round(6).argmax()])

    return complex(along(points.real, 0.7548776662), along(points.imag, 0.5698402910))
