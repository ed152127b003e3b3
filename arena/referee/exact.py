"""The referee's geometry: how far a segment is from lying in a polygon, in rational arithmetic.

Nothing here is shared with the kernel, which walks a triangulation. A segment is cut wherever it meets the
boundary. Each piece that lies outside closes off a pocket, and a walker inside has to go round that pocket,
so the segment is as far out as the pocket's farthest vertex. A piece inside an obstacle closes off a pocket
on either side, and the shallower counts. Floats only choose the edges to look at, and settle segments that
are nowhere near a wall or clearly through one (`culling`).
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from enum import IntEnum
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import NDArray

from arena.referee.culling import SAFE_GAP, Edges, Passage
from arena.rules import STEP, TOLERANCE

Rational = int | Fraction
Point = tuple[Rational, Rational]

# Coordinates are counted in this unit, which makes nearly all of them integers: far faster than fractions.
_UNITS_PER_STEP = 2**80
# With more edges than the first in its box, a segment is not looked up in the index. With more than the
# second near it, a `Lane` is looked for.
_MANY_IN_BOX, _MANY_NEAR = 400, 24


class Sight(IntEnum):
    """Whether a segment lies in the polygon, or a length is within its limit. Ordered from worst to best."""

    OUTSIDE = 0  # out by more than twice the tolerance
    GRAZING = 1  # in between, where the kernel may rightly say either
    INSIDE = 2  # exactly inside, or out by at most a hundredth of the tolerance


def _exact(value: float) -> Rational:
    numerator, denominator = value.as_integer_ratio()
    whole, rest = divmod(numerator * _UNITS_PER_STEP, denominator)
    return Fraction(numerator * _UNITS_PER_STEP, denominator) if rest else whole


_ROUNDING = _exact(TOLERANCE / 100)
_CLEARLY = _exact(2 * TOLERANCE)


def _point(xy: Sequence[float]) -> Point:
    return _exact(xy[0]), _exact(xy[1])


def _grade(squared_distance: Rational, limit: Rational = 0) -> Sight:
    if squared_distance <= (limit + _ROUNDING) ** 2:
        return Sight.INSIDE
    return Sight.GRAZING if squared_distance <= (limit + _CLEARLY) ** 2 else Sight.OUTSIDE


def _turn(a: Point, b: Point, p: Point) -> Rational:
    """Positive when `p` is left of the line from `a` to `b`, and zero when it is on it."""
    return (b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0])


def _squared_length(a: Point, b: Point) -> Rational:
    return (b[0] - a[0]) ** 2 + (b[1] - a[1]) ** 2


def _squared_gap(p: Point, a: Point, b: Point) -> Rational:
    """The squared distance from `p` to the segment from `a` to `b`."""
    along = (p[0] - a[0]) * (b[0] - a[0]) + (p[1] - a[1]) * (b[1] - a[1])
    if along <= 0:
        return _squared_length(p, a)
    whole = _squared_length(a, b)
    return _squared_length(p, b) if along >= whole else Fraction(_turn(a, b, p) ** 2, whole)


def within(a: Sequence[float], b: Sequence[float], limit: float) -> Sight:
    """Whether `a` and `b` are at most `limit` apart. A point that is not finite is near nothing."""
    if not all(map(math.isfinite, (*a, *b))):
        return Sight.OUTSIDE
    return _grade(_squared_length(_point(a), _point(b)), _exact(limit))


def all_within(starts: NDArray[np.float64], ends: NDArray[np.float64], limit: float) -> list[Sight]:
    """`within` for each pair. Floats settle those whose answer no rounding could change."""
    with np.errstate(invalid="ignore", over="ignore"):
        lengths = np.hypot(*(ends - starts).T)
        inside = lengths * (1 + 1e-15) - limit <= TOLERANCE / 200
        doubtful = ~inside & ~(lengths * (1 - 1e-15) - limit > 3 * TOLERANCE)
    found = [Sight.INSIDE if near else Sight.OUTSIDE for near in inside.tolist()]
    for row in np.flatnonzero(doubtful).tolist():
        found[row] = within(starts[row].tolist(), ends[row].tolist(), limit)
    return found


def _between(a: Point, b: Point, share: Rational) -> Point:
    return a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])


def _shapes(segments: NDArray[np.float64]) -> NDArray[np.object_]:
    """GEOS cannot measure from a line of no length, so a very short one is looked up as its first point."""
    short = np.abs(segments[:, 1] - segments[:, 0]).max(axis=1) < SAFE_GAP / 10
    return np.where(
        short, np.asarray(shapely.points(segments[:, 0])), np.asarray(shapely.linestrings(segments))
    )


class Walls:
    """The rings of a polygon, one after another. Edge i runs from vertex i to the next of its ring."""

    def __init__(self, outer: NDArray[np.float64], *holes: NDArray[np.float64]) -> None:
        vertices = np.concatenate((outer, *holes))
        self._next: list[int] = []
        self._ring: list[int] = []
        for number, ring in enumerate((outer, *holes)):
            first = len(self._next)
            self._next += [*range(first + 1, first + len(ring)), first]
            self._ring += [number] * len(ring)
        self._vertices = [_point(vertex) for vertex in vertices.tolist()]
        self._edges = [(self._vertices[i], self._vertices[j]) for i, j in enumerate(self._next)]
        self._floats = edges = np.stack([vertices, vertices[self._next]], axis=1)
        self._culling, self._covers = Edges((outer, *holes)), lru_cache(maxsize=1024)(self._ray_covers)
        self._index = shapely.STRtree(np.asarray(shapely.linestrings(edges)))
        # GEOS locates a point by a level ray, so it gets the axes in the order in which that meets fewer.
        crossings = np.abs(edges[:, 1] - edges[:, 0]).sum(axis=0) / np.ptp(outer, axis=0)
        self._axes = np.argsort(-crossings)
        self._shape = shapely.Polygon(outer[:, self._axes], [hole[:, self._axes] for hole in holes])
        shapely.prepare(self._shape)
        self._box = vertices.min(axis=0) - SAFE_GAP, vertices.max(axis=0) + SAFE_GAP

    def sights(self, starts: NDArray[np.float64], ends: NDArray[np.float64]) -> list[Sight]:
        """Whether each segment from `starts[i]` to `ends[i]` lies in the polygon."""
        segments = np.stack([starts, ends], axis=1)
        in_box = ((segments >= self._box[0]) & (segments <= self._box[1])).all(axis=(1, 2))  # NaN is not
        found = iter(self._sights_in_box(segments[in_box]) if in_box.any() else ())
        return [next(found) if boxed else Sight.OUTSIDE for boxed in in_box]

    def clearances(
        self, starts: NDArray[np.float64], ends: NDArray[np.float64], radius: float
    ) -> list[Sight]:
        """Whether each segment, which must lie in the polygon, keeps `radius` away from every wall."""
        segments = np.stack([starts, ends], axis=1)
        shapes, found = _shapes(segments), [Sight.INSIDE] * len(segments)
        near, edges = self._index.query(shapes, "dwithin", radius + SAFE_GAP)
        gaps, limit = shapely.distance(shapes[near], self._index.geometries[edges]), _exact(radius)
        for segment, edge, gap in zip(near.tolist(), edges.tolist(), gaps.tolist(), strict=True):
            if gap < radius - SAFE_GAP:
                found[segment] = Sight.OUTSIDE
            elif found[segment] is not Sight.OUTSIDE:  # they do not cross, so an end of one is nearest
                (a, b), (u, v) = map(_point, segments[segment].tolist()), self._edges[edge]
                least = min(_squared_gap(*three) for three in ((a, u, v), (b, u, v), (u, a, b), (v, a, b)))
                grade = (least >= (limit - _CLEARLY) ** 2) + (least >= (limit - _ROUNDING) ** 2)
                found[segment] = min(found[segment], Sight(grade))
        return found

    def beside(self, a: complex, b: complex, distance: float) -> NDArray[np.complex128]:
        """(m, 2): the ends of every wall that may be within a distance of a segment."""
        line = _shapes(np.array([[(a.real, a.imag), (b.real, b.imag)]]))[0]
        return np.asarray(self._floats[self._index.query(line, "dwithin", distance + SAFE_GAP)] @ (1, 1j))

    def _sights_in_box(self, segments: NDArray[np.float64]) -> list[Sight]:
        low, high = segments.min(axis=1).T, segments.max(axis=1).T
        crowd = np.minimum(*(self._culling.spanning(axis, low[axis], high[axis]) for axis in (0, 1)))
        long = (crowd > _MANY_IN_BOX) & ((high - low).max(axis=0) > 2 * STEP)
        found = {row: self._long_sight(*segments[row].tolist()) for row in np.flatnonzero(long).tolist()}
        near, short = defaultdict(list), np.flatnonzero(~long)
        rows, edges = self._index.query(_shapes(segments[short]), "dwithin", SAFE_GAP)
        for row, edge in zip(short[rows].tolist(), edges.tolist(), strict=True):
            near[row].append(edge)
        for row, its in near.items():
            a, b = segments[row].tolist()
            found[row] = self._sight(_point(a), _point(b), its)
        # A segment that is near no wall is wherever its start is.
        inside = np.asarray(shapely.contains_xy(self._shape, *segments[:, 0, self._axes].T)).tolist()
        return [found.get(row, Sight.INSIDE if start else Sight.OUTSIDE) for row, start in enumerate(inside)]

    def _long_sight(self, start: Sequence[float], end: Sequence[float]) -> Sight:
        """What `_sight` would say if it were given every edge."""
        passage = Passage(self._culling, complex(*start), complex(*end))
        if passage.is_cut():
            return Sight.OUTSIDE
        a, b, near = _point(start), _point(end), passage.near
        for lane in passage.lanes() if len(near) > _MANY_NEAR and self._roomy else ():
            if self._covers(_point(lane.probe)):
                most = _ROUNDING**2 * _squared_length(a, b)
                depths = (lane.side * _turn(a, b, self._vertices[vertex]) for vertex in lane.poking.tolist())
                return min(
                    Sight.GRAZING if any(depth > 0 and depth**2 > most for depth in depths) else Sight.INSIDE,
                    self._sight(a, _between(a, b, Fraction(lane.start)), lane.before.tolist(), (a, b)),
                    self._sight(_between(a, b, Fraction(lane.end)), b, lane.after.tolist(), (a, b)),
                )
        return self._sight(a, b, near.tolist())

    @cached_property
    def _roomy(self) -> bool:
        """Whether no wall is so thin that it could stand between a segment and the side of its `Lane`."""
        return bool(shapely.minimum_clearance(self._shape) > SAFE_GAP)

    def _sight(self, a: Point, b: Point, near: list[int], whole: tuple[Point, Point] | None = None) -> Sight:
        """`near` must have every edge that is within the safe gap of the segment.

        If it is a part of a `whole`, pockets are measured from that, since they may reach past the part.
        """
        worst, line = Sight.INSIDE, whole or (a, b)
        stops = self._contacts(a, b, near)
        for share, end in ((0, a), (1, b)):
            if not self._covers(end):  # a player just outside stands on the nearest wall
                if not near:
                    return Sight.OUTSIDE
                gap, edge = min((_squared_gap(end, *self._edges[edge]), edge) for edge in near)
                worst = min(worst, _grade(gap))
                stops.append((share, edge))
        for (first_share, first), (last_share, last) in pairwise(sorted(stops)):
            if worst is Sight.OUTSIDE:
                break
            if first_share == last_share:
                continue
            # Of the two ways round the boundary, the one that strays less is the pocket's.
            detour = max(self._follow(first, last, *line), self._follow(last, first, *line))
            if detour < worst and not self._covers(_between(a, b, Fraction(first_share + last_share, 2))):
                worst = detour
        return worst

    def _contacts(self, a: Point, b: Point, near: list[int]) -> list[tuple[Rational, int]]:
        """Where the segment crosses or touches the boundary, as (share of the way to `b`, edge).

        An edge along the segment's own line is passed over: its neighbours mark where it begins and ends.
        """
        contacts: list[tuple[Rational, int]] = []
        for edge in near:
            u, v = self._edges[edge]
            side_a, side_b = _turn(u, v, a), _turn(u, v, b)
            if side_a != side_b and side_a * side_b <= 0 and _turn(a, b, u) * _turn(a, b, v) <= 0:
                contacts.append((Fraction(side_a, side_a - side_b), edge))
        return contacts

    def _follow(self, edge: int, last: int, a: Point, b: Point) -> Sight:
        """How closely the boundary keeps to the segment, going forward from `edge` to `last`."""
        worst = Sight.INSIDE if self._ring[edge] == self._ring[last] else Sight.OUTSIDE
        while edge != last and worst is not Sight.OUTSIDE:
            edge = self._next[edge]
            worst = min(worst, _grade(_squared_gap(self._vertices[edge], a, b)))
        return worst

    def _ray_covers(self, p: Point) -> bool:
        """Whether `p` is inside or on the boundary, by counting the edges that a ray from it crosses.

        The ray runs right or up, whichever may meet fewer: the wrong one crosses every leg of a zigzag.
        """
        # Rounding keeps order, so these comparisons lose no edge that a ray meets.
        at = float(p[0] / _UNITS_PER_STEP), float(p[1] / _UNITS_PER_STEP)
        met = [self._culling.spanning(axis, at[axis], at[axis]) for axis in (0, 1)]
        across, sign = (1, 1) if met[1] <= met[0] else (0, -1)  # the axis across the ray
        far = (self._box[1][0], at[1]) if across else (at[0], self._box[1][1])
        inside = False
        for edge in self._index.query(shapely.linestrings([at, far])).tolist():
            u, v = self._edges[edge]
            side = sign * _turn(u, v, p)
            if side == 0 and min(u, v) <= p <= max(u, v):
                return True
            if (u[across] <= p[across] < v[across] and side > 0) or (
                v[across] <= p[across] < u[across] and side < 0
            ):
                inside = not inside
        return inside
