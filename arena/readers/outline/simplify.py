"""Dropping fine detail from a map, without opening or closing any passage."""

from __future__ import annotations

import math

import numpy as np
import shapely
from numpy.typing import NDArray

from arena.errors import InputError
from arena.geometry.rings import Ring, diameter

_Mask = NDArray[np.bool_]
_Indices = NDArray[np.intp]


def simplified(rings: list[Ring], tolerance: float, name: str) -> list[Ring]:
    """Some of the vertices of each ring of a valid map, without detail or edges much finer than `tolerance`.

    Douglas-Peucker keeps both ends of a tiny edge when they are the corners of a thin tip, so those are
    merged afterwards. Then vertices come back wherever walls have crossed or nearly met, or an obstacle has
    been left outside.
    """
    if tolerance >= diameter(rings[0]):
        raise InputError(f"--simplify {tolerance:g} is larger than {name} itself; it is in the file's units")
    shape = shapely.Polygon(rings[0], rings[1:])
    gap = min(tolerance / 10, float(shapely.minimum_clearance(shape)) / 2)
    points = np.concatenate(rings)
    starts = np.cumsum([0, *map(len, rings)])
    proposed = shapely.get_coordinates(shapely.simplify(shape, tolerance, preserve_topology=True))
    keep = np.isin(points @ (1, 1j), proposed @ (1, 1j))
    for ring, kept in zip(rings, np.split(keep, starts[1:-1]), strict=True):
        _merge_neighbours(ring, kept, tolerance)
    while len(back := _Draft(points, starts, keep).missed(gap, tolerance)):
        keep[back] = True
    return [ring[kept] for ring, kept in zip(rings, np.split(keep, starts[1:-1]), strict=True)]


def _merge_neighbours(ring: Ring, keep: _Mask, tolerance: float) -> None:
    """Clear `keep` within `tolerance` of the last vertex kept, or of the first on the way back."""
    if keep.sum() < 3:
        keep[:] = True
    points, (first, *others) = ring.tolist(), np.flatnonzero(keep).tolist()
    kept = [first]
    for index in others:
        if math.dist(points[index], points[kept[-1]]) >= tolerance:
            kept.append(index)
    while len(kept) > 1 and math.dist(points[kept[-1]], points[first]) < tolerance:
        kept.pop()
    if len(kept) >= 3:
        keep[:] = False
        keep[kept] = True


class _Draft:
    """The map that the kept vertices make. Wall i runs from `points[first[i]]` to the start of `next[i]`."""

    def __init__(self, points: Ring, starts: _Indices, keep: _Mask) -> None:
        self.points, self.starts = points, starts
        self.first = np.flatnonzero(keep)
        self.ring = np.searchsorted(starts, self.first, "right") - 1
        self.heads = np.searchsorted(self.first, starts)  # each ring's first wall
        self.next = np.arange(1, len(self.first) + 1)
        self.next[self.heads[1:] - 1] = self.heads[:-1]
        self.corners = np.asarray(shapely.points(points[self.first]))
        ends = np.stack([points[self.first], points[self.first[self.next]]], axis=1)
        self.walls = shapely.STRtree(np.asarray(shapely.linestrings(ends)))

    def missed(self, gap: float, tolerance: float) -> list[int]:
        """For each wall that is at fault, the dropped vertex that is farthest from it."""
        back = self._farthest(self._clashing(gap))
        return back or self._farthest(self._misplacing(tolerance))

    def _clashing(self, gap: float) -> _Indices:
        corner, wall = self.walls.query(self.corners, "dwithin", gap)
        near = (corner != wall) & (corner != self.next[wall])
        one, other = self.walls.query(self.walls.geometries, "crosses")
        ending = np.flatnonzero(np.isin(self.next, corner[near]))
        return np.concatenate([wall[near], corner[near], ending, one, other])

    def _misplacing(self, tolerance: float) -> _Indices:
        """The walls near any obstacle that is now outside the map, or inside another."""
        shapes = np.asarray(shapely.polygons(shapely.linearrings(self.points[self.first], indices=self.ring)))
        spots = self.corners[self.heads[1:-1]]
        owner, spot = shapely.STRtree(spots).query(shapes, "contains")
        enclosures = np.bincount(spot, np.where(owner == 0, 1, 2), len(spots))
        return self.walls.query(spots[enclosures != 1], "dwithin", 3 * tolerance)[1]

    def _farthest(self, walls: _Indices) -> list[int]:
        found = []
        for wall in np.unique(walls).tolist():
            low, high = self.starts[self.ring[wall] : self.ring[wall] + 2]
            first, last, size = self.first[wall], self.first[self.next[wall]], high - low
            dropped = low + (first - low + np.arange(1, (last - first) % size)) % size
            if len(dropped):
                gaps = shapely.distance(self.walls.geometries[wall], shapely.points(self.points[dropped]))
                found.append(int(dropped[gaps.argmax()]))
        return found
