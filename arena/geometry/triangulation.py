"""Cutting a polygon into triangles between its own vertices.

GEOS is asked first, and its answer is checked. It gives up on some valid polygons, as when three vertices are
in line to within rounding, so a sweep in exact arithmetic stands behind it. In a long corridor it also
stops improving too soon, and leaves slivers that every step would have to cross.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import deque
from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

from arena.errors import InputError
from arena.geometry.arrays import Points, as_points
from arena.geometry.chains import exact_cross
from arena.geometry.rings import Ring

Triangles = NDArray[np.int64]

# Flips spent on each vertex to make the sweep's triangles plump, which only makes sight lines faster.
_FLIPS = 20
# Triangles whose sides are so many times as long as the walls, in all, may be slivers that can be avoided.
_WASTEFUL = 20
# The sweep's direction is (16, _SLANT), since a corridor that lies squarely across it is cut into slivers.
_SLANT = 7


def triangles_of(rings: Sequence[Ring]) -> Triangles:
    """Counter-clockwise triangles, as indices into the rings in turn. Free space is left of every ring."""
    points = as_points(np.concatenate(rings))
    ends = np.cumsum([len(ring) for ring in rings])
    following = np.arange(1, len(points) + 1)
    following[ends - 1] = np.append(0, ends[:-1])
    found, walls = [], np.abs(points[following] - points).sum()
    for method in (_by_geos, _by_sweep):
        try:
            triangles = method(rings, points, following)
        except (shapely.errors.GEOSException, LookupError):
            continue
        if _tiles(triangles, points, following):
            found.append((np.abs(points[triangles] - points[triangles[:, [1, 2, 0]]]).sum(), triangles))
            if found[-1][0] <= _WASTEFUL * walls:
                break
    if not found:
        raise InputError("the polygon could not be triangulated: parts of its boundary nearly touch")
    return min(found, key=lambda pair: pair[0])[1]


def _orientations(points: Points, triangles: Triangles) -> NDArray[np.float64]:
    """For each triangle, exactly: 1 if it is counter-clockwise, -1 if clockwise, and 0 if flat."""
    a, b, c = points[triangles].T
    plus, minus = (b - a).real * (c - a).imag, (b - a).imag * (c - a).real
    signs = np.sign(plus - minus)
    for i in np.flatnonzero(np.abs(plus - minus) <= 1e-15 * (np.abs(plus) + np.abs(minus))):
        area = exact_cross(a[i], b[i], a[i], c[i])
        signs[i] = (area > 0) - (area < 0)
    return signs


def _tiles(triangles: Triangles, points: Points, following: NDArray[np.int64]) -> bool:
    """Counter-clockwise triangles tile a polygon when their sides cancel in pairs, but for its walls."""
    n, starts, ends = len(points), triangles.ravel(), triangles[:, [1, 2, 0]].ravel()
    sides = np.sort(np.concatenate((starts * n + ends, following * n + np.arange(n))))
    paired = np.array_equal(sides, np.sort(sides % n * n + sides // n)) and np.diff(sides).all()
    return bool(paired and (_orientations(points, triangles) > 0).all())


def _by_geos(rings: Sequence[Ring], points: Points, following: NDArray[np.int64]) -> Triangles:
    pieces = shapely.constrained_delaunay_triangles(shapely.Polygon(rings[0], rings[1:]))
    order = np.argsort(points)
    found = order[np.searchsorted(points[order], as_points(shapely.get_coordinates(pieces)))]
    triangles = found.reshape(-1, 4)[:, :3]
    return np.where(_orientations(points, triangles)[:, None] < 0, triangles[:, ::-1], triangles)


def _by_sweep(rings: Sequence[Ring], points: Points, following: NDArray[np.int64]) -> Triangles:
    ratios = [value.as_integer_ratio() for value in points.view(np.float64).tolist()]
    unit = max(denominator for _, denominator in ratios)
    whole = [numerator * (unit // denominator) for numerator, denominator in ratios]
    at = list(zip(whole[::2], whole[1::2], strict=True))
    sweep = _Sweep([(16 * x + _SLANT * y, y) for x, y in at], following.tolist())
    for vertex in sorted(range(len(at)), key=sweep.at.__getitem__):
        sweep.visit(vertex)
    return np.array(_flipped(at, sweep.triangles), np.int64).reshape(-1, 3)


_Exact = tuple[int, int]
_Triangle = tuple[int, int, int]


def _turn(a: _Exact, b: _Exact, c: _Exact) -> int:
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


class _Sweep:
    """Visits the vertices by x and then y, and joins each to all that it sees of the chain behind it.

    The sweep line crosses the polygon in strips. A strip's chain is the vertices behind the line that still
    face it, from the left end of the strip's floor to the left end of its ceiling.
    """

    def __init__(self, at: list[_Exact], following: list[int]) -> None:
        self.at = at
        self.following, self.preceding = following, np.argsort(following).tolist()
        self.chains: list[list[int]] = []  # from the lowest strip up
        self.latest: list[int] = []  # the rightmost vertex of each
        self.triangles: list[_Triangle] = []

    def visit(self, vertex: int) -> None:
        at, chains = self.at, self.chains
        before, here, after = at[self.preceding[vertex]], at[vertex], at[self.following[vertex]]
        strip = bisect_left(
            chains, True, key=lambda c: _turn(at[c[-1]], at[self.preceding[c[-1]]], here) <= 0
        )
        convex = _turn(before, here, after) > 0
        if before < here < after:
            old, new = 1, [self._from_floor(chains[strip], vertex)]
        elif after < here < before:
            old, new = 1, [self._from_ceiling(chains[strip], vertex)]
        elif here < after and convex:  # a strip opens
            old, new = 0, [[vertex]]
        elif here < after:  # one parts in two
            middle = chains[strip].index(self.latest[strip])
            lower, upper = chains[strip][: middle + 1], chains[strip][middle:]
            old, new = 1, [self._from_ceiling(lower, vertex), self._from_floor(upper, vertex)]
        elif convex:  # one closes
            self._from_floor(chains[strip], vertex)
            old, new = 1, []
        else:  # two join
            lower, upper = (
                self._from_ceiling(chains[strip], vertex),
                self._from_floor(chains[strip + 1], vertex),
            )
            old, new = 2, [lower + upper[1:]]
        chains[strip : strip + old], self.latest[strip : strip + old] = new, [vertex] * len(new)

    def _from_floor(self, chain: list[int], vertex: int) -> list[int]:
        while len(chain) > 1 and self._cut(chain[0], vertex, chain[1]):
            del chain[0]
        chain.insert(0, vertex)
        return chain

    def _from_ceiling(self, chain: list[int], vertex: int) -> list[int]:
        while len(chain) > 1 and self._cut(chain[-2], vertex, chain[-1]):
            del chain[-1]
        chain.append(vertex)
        return chain

    def _cut(self, a: int, b: int, c: int) -> bool:
        if open_ := _turn(self.at[a], self.at[b], self.at[c]) > 0:
            self.triangles.append((a, b, c))
        return open_


def _flipped(at: list[_Exact], triangles: list[_Triangle]) -> list[_Triangle]:
    """Lawson's flips, toward the constrained Delaunay triangulation."""
    apex = {}
    for a, b, c in triangles:
        apex[a, b], apex[b, c], apex[c, a] = c, a, b
    waiting, flips = deque(side for side in apex if side[0] < side[1]), _FLIPS * len(at)
    while waiting and flips:
        a, b = waiting.popleft()
        c, d = apex.get((a, b), -1), apex.get((b, a), -1)
        if min(c, d) >= 0 and _in_circle(at[a], at[b], at[c], at[d]):
            del apex[a, b], apex[b, a]
            apex[a, d], apex[d, c], apex[c, a], apex[d, b], apex[b, c], apex[c, d] = c, a, d, c, d, b
            waiting += (a, d), (d, b), (b, c), (c, a)
            flips -= 1
    return [(a, b, c) for (a, b), c in apex.items() if a < b and a < c]


def _in_circle(a: _Exact, b: _Exact, c: _Exact, d: _Exact) -> bool:
    """Whether `d` is strictly inside the circle round a counter-clockwise triangle."""
    ax, ay, bx, by, cx, cy = a[0] - d[0], a[1] - d[1], b[0] - d[0], b[1] - d[1], c[0] - d[0], c[1] - d[1]
    return (
        (ax * ax + ay * ay) * (bx * cy - by * cx)
        + (bx * bx + by * by) * (cx * ay - cy * ax)
        + (cx * cx + cy * cy) * (ax * by - ay * bx)
    ) > 0
