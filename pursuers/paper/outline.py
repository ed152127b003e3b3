"""The polygon as the paper's second checks see it: two chains, rays and a diameter.

It is built from the vertices alone, with the referee's exact sight and with Shapely. Nothing comes from her
chart or from the kernel's triangulation.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from arena.polygon import Polygon
from arena.referee import sights
from arena.rules import TOLERANCE
from pursuers.evidence import NO, UNSURE, YES, Points, Truths

LOWER, NEITHER, UPPER = -1, 0, 1
Reals = NDArray[np.float64]

# With more vertices than this, the geodesic diameter is only bracketed.
_MOST_VERTICES = 600


def along(vector: ArrayLike, axis: ArrayLike) -> Reals:
    return np.asarray(np.real(np.multiply(vector, np.conj(axis))))


def distance_to_segment(point: Points, a: Points, b: Points) -> Reals:
    share = along(point - a, b - a) / np.maximum(np.abs(b - a) ** 2, np.finfo(float).tiny)
    return np.asarray(np.abs(a + share.clip(0, 1) * (b - a) - point))


def agreed(*answers: ArrayLike) -> Truths:
    """The answer of several readings that rounding cannot tell apart."""
    stack = np.array(np.broadcast_arrays(*answers))
    return np.where(stack.min(axis=0) == stack.max(axis=0), stack[0], UNSURE).astype(np.int8)


def _pairs(points: ArrayLike) -> Reals:
    return np.column_stack([np.real(points), np.imag(points)])


class Bracket(NamedTuple):
    """The least and the most that a number can be."""

    least: float
    most: float


class SweptPolygon:
    """A polygon that a line sweeps along `axis`, or else clockwise about `center`.

    Attributes:
        chains: of each edge. Edge i runs counter-clockwise from `points[i]`.
        sweepable: whether each chain really keeps to the order of the sweep.
    """

    def __init__(self, polygon: Polygon, *, axis: complex | None = None, center: complex = 0j) -> None:
        self.polygon, self.axis, self.center = polygon, axis, center
        self.points: Points = polygon.local[:, 0] + 1j * polygon.local[:, 1]
        self.ends = np.roll(self.points, -1)
        self.shape = shapely.Polygon(polygon.local)
        self.chains = self._chains()
        self.sweepable = bool((self.chains * self.ahead(self.ends, self.points) <= TOLERANCE).all())
        self._rays: dict[tuple[complex, complex], Bracket] = {}

    def sweep_line(self, point: ArrayLike) -> Points:
        """The unit vector up the sweep line through a point."""
        if self.axis is not None:
            return np.full(np.shape(point), self.axis * 1j)
        ray = np.subtract(point, self.center)
        return np.asarray(ray / np.abs(ray))

    def ahead(self, point: ArrayLike, of: ArrayLike) -> Reals:
        """How far a point is beyond the sweep line through another."""
        return along(np.subtract(point, of), self.sweep_line(of) * -1j)

    def _chains(self) -> NDArray[np.int64]:
        """Counter-clockwise, the lower chain runs with the sweep, and the upper chain back."""
        order = self.progress(self.points)
        first, last = (
            np.abs(self.ahead(self.points, self.points[end])) <= TOLERANCE / 4
            for end in (order.argmin(), order.argmax())
        )
        chains, chain, count = np.zeros(len(order), np.int64), LOWER, len(order)
        for edge in ((np.arange(count) + order.argmin()) % count).tolist():
            chain = UPPER if last[edge] else chain
            following = (edge + 1) % count
            chains[edge] = NEITHER if any(end[edge] and end[following] for end in (first, last)) else chain
        return chains

    @cached_property
    def first(self) -> complex:
        """The vertex at which the lower chain begins."""
        return complex(self.points[((self.chains == LOWER) & (np.roll(self.chains, 1) != LOWER)).argmax()])

    def progress(self, point: ArrayLike) -> Reals:
        """A number that grows as the line sweeps."""
        if self.axis is not None:
            return along(point, self.axis)
        return np.asarray(-np.angle(self.sweep_line(point) / self.sweep_line(self.points[0])))

    def off_spokes(self, points: Points, stops: Points | None = None) -> Reals:
        """How far each point is from the nearest sweep line through a vertex, or through one of `stops`."""
        stops = self.points if stops is None else stops
        stops = stops[np.argsort(self.progress(stops))]
        after = np.searchsorted(self.progress(stops), self.progress(points)).clip(1, len(stops) - 1)
        return np.asarray(np.abs([self.ahead(points, stops[row]) for row in (after - 1, after)]).min(axis=0))

    @cached_property
    def _edges(self) -> dict[int, shapely.STRtree]:
        lines = np.asarray(shapely.linestrings(np.stack([_pairs(self.points), _pairs(self.ends)], axis=1)))
        return {chain: shapely.STRtree(lines[self.chains == chain]) for chain in (LOWER, NEITHER, UPPER)}

    def gaps(self, points: ArrayLike, chain: int) -> Reals:
        """How far each point is from a chain."""
        pairs = _pairs(points)
        found, finite = np.full(len(pairs), np.inf), np.flatnonzero(np.isfinite(pairs).all(axis=1))
        spots = np.asarray(shapely.points(pairs[finite]))
        (rows, _), distances = self._edges[chain].query_nearest(
            spots, return_distance=True, all_matches=False
        )
        found[finite[rows]] = distances
        return found

    def way_round(self, start: complex, points: ArrayLike) -> Reals:
        """How far it is, counter-clockwise along the boundary, from one of its points to some others."""
        ring = self.shape.exterior
        spots = shapely.points(_pairs(np.append(start, points)))
        places = np.asarray(shapely.line_locate_point(ring, spots))
        return np.asarray((places[1:] - places[0]) % ring.length)

    def cut_off(self, start: complex, end: complex) -> list[tuple[float, float]]:
        """The corners of the part whose boundary runs counter-clockwise between the ends of a chord."""
        ways = self.way_round(start, np.append(self.points, end))
        inner = np.flatnonzero((ways[:-1] > 0) & (ways[:-1] < ways[-1]))
        corners = [start, *self.points[inner[np.argsort(ways[inner])]].tolist(), end]
        return [(corner.real, corner.imag) for corner in corners]

    def clear(self, starts: ArrayLike, ends: ArrayLike) -> Truths:
        """Whether no wall is in the way of each segment."""
        return np.array(sights(self.polygon, _pairs(starts), _pairs(ends)), np.int8)

    def ray(self, origin: complex, heading: complex) -> Bracket:
        """How far a ray runs inside. It passes what it touches, and may or may not pass what it grazes."""
        if (origin, heading) not in self._rays:
            self._rays[origin, heading] = self._cast(origin, heading)
        return self._rays[origin, heading]

    def _cast(self, origin: complex, heading: complex) -> Bracket:
        a, b = ((ends - origin) * np.conj(heading) for ends in (self.points, self.ends))
        crossed = a.imag * b.imag < 0
        a_cut, b_cut = a[crossed], b[crossed]
        crossings = (a_cut + (b_cut - a_cut) * (a_cut.imag / (a_cut.imag - b_cut.imag))).real
        meetings = np.concatenate([crossings, a.real[np.abs(a.imag) <= 4 * TOLERANCE]])
        stops = [0.0, *np.unique(meetings[meetings > 0]).tolist()]
        least = None
        for here, there in zip(stops, [*stops[1:], stops[-1] + 1], strict=True):
            clear = self.clear([origin], [origin + heading * (here + there) / 2])[0]
            least = here if least is None and clear != YES else least
            if clear == NO:
                break
        return Bracket(here if least is None else least, here)

    def ends_on(self, origin: complex, heading: complex, chain: int) -> int:
        """Whether a ray is stopped by a chain."""
        ends = origin + heading * np.array(self.ray(origin, heading))
        on = {one: self.gaps(ends, one) <= 4 * TOLERANCE for one in (LOWER, NEITHER, UPPER)}
        if not on.pop(chain).any():
            return NO
        return UNSURE if np.any([*on.values()]) else YES

    def stopped_by(self, start: complex, end: complex, chain: int) -> int:
        """Whether a chain is the first thing in the way of a segment."""
        blocked = YES - int(self.clear([start], [end])[0])
        if blocked == NO or start == end:
            return NO
        return min(blocked, self.ends_on(start, (end - start) / abs(end - start), chain))

    @cached_property
    def width(self) -> float:
        """The Euclidean diameter."""
        hull = shapely.get_coordinates(self.shape.convex_hull) @ np.array([1, 1j])
        return max(float(np.abs(hull - corner).max()) for corner in hull)

    @cached_property
    def least_diameter(self) -> float:
        """A cheap lower bound on `diameter`."""
        return float(max(np.ptp(self.points.real), np.ptp(self.points.imag)))

    @cached_property
    def diameter(self) -> Bracket:
        """The geodesic diameter, by Floyd and Warshall's method on the vertices' visibility graph."""
        count = len(self.points)
        if count > _MOST_VERTICES:
            return Bracket(self.width, self.shape.length / 2)
        a, b = np.triu_indices(count, 1)
        shapely.prepare(self.shape)
        lines = shapely.linestrings(np.stack([_pairs(self.points[a]), _pairs(self.points[b])], axis=1))
        paths = np.zeros((count, count))
        paths[a, b] = paths[b, a] = np.where(shapely.covers(self.shape, lines), shapely.length(lines), np.inf)
        for via in range(count):
            np.minimum(paths, paths[:, via, None] + paths[via], out=paths)
        return Bracket(float(paths.max()), float(paths.max()))
