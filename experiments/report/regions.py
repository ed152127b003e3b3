"""Regions of a polygon, for drawing only: no result depends on them. Points are local, and complex."""

from __future__ import annotations

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from arena.polygon import Polygon
from arena.trace import Trace

Points = NDArray[np.complex128]

_ON = 1e-7
_LONGEST_MOVE = 6


def as_points(pairs: NDArray[np.float64]) -> Points:
    return np.array(pairs, np.float64, order="C").view(np.complex128)[..., 0]


def as_pairs(points: ArrayLike) -> NDArray[np.float64]:
    array = np.asarray(points, np.complex128)
    return np.stack([array.real, array.imag], axis=-1)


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
    ring = shapely.linearrings(polygon.local)
    lengths = np.append(0, np.abs(np.diff(as_points(shapely.get_coordinates(ring)))).cumsum())
    along = shapely.line_locate_point(ring, shapely.points(as_pairs(points)))
    return np.asarray(np.interp(along, lengths, np.arange(len(lengths))))


def territory(polygon: Polygon, gate: Points) -> Points:
    """The part of the polygon between a chord and the walls counter-clockwise from its start to its end."""
    first, last = wall_positions(polygon, gate)
    between = np.arange(int(first) + 1, int(last + len(polygon) * (last < first)) + 1)
    return np.concatenate([gate[:1], as_points(polygon.local)[between % len(polygon)], gate[1:]])


def _cross(a: complex, b: complex) -> float:
    return (a.conjugate() * b).imag


def visibility(polygon: Polygon, eye: complex) -> Points:
    """The outline of what a point sees, which is empty outside the polygon.

    Cones spread through the triangulation from every triangle that holds the eye. The pieces of wall that
    they light, taken in the boundary's order, are the outline.
    """
    edges = polygon.mesh.edges
    depth = (edges["heading"].conj() * (eye - edges["start"])).imag
    starts, ends = (edges["start"] - eye).tolist(), (edges["end"] - eye).tolist()
    twin, following, vertex = (edges[name].tolist() for name in ("twin", "following", "vertex"))
    pieces, cones = [], []
    for side in np.flatnonzero(np.repeat(depth.reshape(-1, 3).min(axis=1) >= -_ON, 3)).tolist():
        if depth[side] > _ON:
            cones.append((side, starts[side], ends[side]))
        elif twin[side] < 0:
            pieces.append((vertex[side], starts[side], ends[side]))
    while cones:
        side, first, last = cones.pop()
        a, b = starts[side], ends[side]
        first, last = (a if _cross(first, a) > 0 else first), (b if _cross(b, last) > 0 else last)
        if _cross(first, last) <= 1e-12 * abs(first) * abs(last):
            continue
        if twin[side] < 0:
            pieces.append((vertex[side], *(ray * _cross(a, b) / _cross(ray, b - a) for ray in (first, last))))
        else:
            beyond = following[twin[side]]
            cones += [(beyond, first, last), (following[beyond], first, last)]
    pieces.sort(key=lambda piece: piece[0])
    return np.array([point for piece in pieces for point in piece[1:]], np.complex128) + eye
