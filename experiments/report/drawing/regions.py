"""Regions of a polygon, for drawing only: no result depends on them. Points are local, and complex."""

from __future__ import annotations

import numpy as np
import shapely
from numpy.typing import NDArray

from arena.errors import InputError
from arena.families import once_per_polygon
from arena.geometry.arrays import Points, as_pairs, as_points
from arena.polygon import Polygon
from arena.trace import Trace

_PIECE = 256
_LONGEST_MOVE = 6


def drawn_paths(trace: Trace) -> tuple[Points, Points]:
    """Her path as it is drawn, and her *standpoints*: where each round is seen from.

    A move that broke a claim is seen from where she chose it. A wild one is cut short.
    """
    hers = as_points(trace.pursuer_path)
    stands = hers.copy()
    if trace.outcome == "violation" and trace.rounds:
        stands[-1] = hers[-2]
    elif not np.isfinite(hers[-1]):  # she crashed before choosing a start
        stands[-1] = complex(*trace.polygon.local[0])
    tried = hers[-1] - stands[-1]
    if not np.isfinite(tried):
        hers[-1] = stands[-1]
    elif max(abs(tried.real), abs(tried.imag)) > _LONGEST_MOVE:
        hers[-1] = stands[-1] + _LONGEST_MOVE * np.exp(1j * np.angle(tried))
    return hers, stands


def wall_positions(polygon: Polygon, points: Points) -> NDArray[np.float64]:
    """How far round the boundary each point is, as an edge's index plus the part of that edge."""
    distinct, back = np.unique(points.ravel(), return_inverse=True)
    edge = _walls(polygon).query_nearest(shapely.points(as_pairs(distinct)), all_matches=False)[1]
    ring = as_points(polygon.local)
    start, end = ring[edge], ring[(edge + 1) % len(ring)]
    return np.asarray(edge + ((distinct - start) / (end - start)).real.clip(0, 1))[back].reshape(points.shape)


@once_per_polygon
def _walls(polygon: Polygon) -> shapely.STRtree:
    ends = np.stack([polygon.local, np.roll(polygon.local, -1, axis=0)], axis=1)
    return shapely.STRtree(np.asarray(shapely.linestrings(ends)))


def territory(polygon: Polygon, gate: Points) -> Points:
    """The part of the polygon between a chord and the walls counter-clockwise from its start to its end."""
    first, last = wall_positions(polygon, gate)
    between = np.arange(int(first) + 1, int(last + len(polygon) * (last < first)) + 1)
    return np.concatenate([gate[:1], as_points(polygon.local)[between % len(polygon)], gate[1:]])


def visibility(polygon: Polygon, eye: complex, within: float | None = None) -> Points:
    """The outline of what a point sees, which is empty outside the polygon."""
    try:
        region = polygon.visible_region(polygon.to_input(eye), within)
    except InputError:
        return np.empty(0, np.complex128)
    return as_points(shapely.get_coordinates(region.exterior) - polygon.origin)


def thinned(line: Points, tolerance: float) -> Points:
    """A line without detail finer than `tolerance`. It goes piece by piece, as a long zigzag is quadratic."""
    kept = [line[:1]]
    for start in range(0, len(line) - 1, _PIECE):
        piece = shapely.linestrings(line[start : start + _PIECE + 1, None].view(np.float64))
        fewer = shapely.simplify(piece, tolerance, preserve_topology=False)
        kept.append(as_points(shapely.get_coordinates(fewer))[1:])
    return np.concatenate(kept)
