"""Regions of a polygon, for drawing only: no result depends on them. Points are local, and complex."""

from __future__ import annotations

import math

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from arena.errors import InputError
from arena.families import once_per_polygon
from arena.floor import Floor, floor_of
from arena.geometry.arrays import Points, as_pairs, as_points
from arena.polygon import Polygon
from arena.trace import Trace

_PIECE = 256
_LONGEST_MOVE = 6


def is_sweep(trace: Trace) -> bool:
    """Whether a trace shows only her robots clearing the map. Its evader path then means nothing."""
    return trace.notes.get("sweep") is True


def ends_in_a_fault(trace: Trace) -> bool:
    """Whether the last move is to blame, as it is not for a missed deadline."""
    return trace.outcome == "violation" and (trace.violation or {})["claim"] != "deadline"


def drawn_paths(trace: Trace) -> tuple[Points, Points]:
    """Each robot's path as it is drawn, and its *standpoints*: where each round is seen from.

    A move that broke a claim is seen from where she chose it. A wild one is cut short.
    """
    paths = np.array([as_points(path) for path in trace.team_paths])
    standpoints = paths.copy()
    for hers, stands in zip(paths, standpoints, strict=True):
        if ends_in_a_fault(trace) and trace.rounds:
            stands[-1] = hers[-2]
        elif not np.isfinite(hers[-1]):  # she crashed before choosing a start
            stands[-1] = complex(*trace.polygon.local[0])
        tried = hers[-1] - stands[-1]
        if not np.isfinite(tried):
            hers[-1] = stands[-1]
        elif max(abs(tried.real), abs(tried.imag)) > _LONGEST_MOVE:
            hers[-1] = stands[-1] + _LONGEST_MOVE * np.exp(1j * np.angle(tried))
    return paths, standpoints


def drawn_headings(trace: Trace) -> NDArray[np.float64]:
    """Each robot's heading at its standpoints."""
    headings = trace.poses[..., 2]
    if ends_in_a_fault(trace) and trace.rounds:
        headings[:, -1] = headings[:, -2]
    return headings


def his_floor(polygon: Polygon, radius: float) -> Floor | None:
    """None if he has no body, or if a faulty trace gives him one that fits nowhere."""
    try:
        return floor_of(polygon, radius) if radius and floor_of(polygon, radius).largest else None
    except InputError:
        return None


def left_out(polygon: Polygon, radius: float) -> BaseGeometry:
    """The floor that his body cannot cover from the part that he starts in."""
    if not (floor := his_floor(polygon, radius)):
        return shapely.Polygon()
    covered = floor.largest.simplify(radius / 20).buffer(1.1 * radius, quad_segs=4)
    parts = shapely.get_parts(polygon.local_shape - covered)
    return shapely.MultiPolygon([part for part in parts if part.area > radius**2 / 2])  # not each corner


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


def sector(eye: complex, heading: float, angle: float | None, radius: float) -> Points:
    """The outline of a cone out to some radius, or of a disc if there is no angle."""
    half = (angle or math.tau) / 2
    arc = eye + radius * np.exp(1j * (heading + np.linspace(-half, half, 3 + int(24 * half))))
    return np.append(arc, eye) if angle else arc[:-1]


def team_views(trace: Trace, round_: int) -> list[Points]:
    """Outlines that together hold all that her robots see in a round."""
    rules = trace.rules
    views: list[Points] = []
    for eye, heading in zip(drawn_paths(trace)[1][:, round_], drawn_headings(trace)[:, round_], strict=True):
        view = visibility(trace.polygon, eye, rules.sight_range)
        if rules.field_of_view and len(view) > 2:
            cone = sector(eye, heading, rules.field_of_view, 2 * np.abs(view - eye).max())
            whole, within = (shapely.make_valid(shapely.Polygon(as_pairs(ring))) for ring in (view, cone))
            views += map(
                as_points, map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(whole & within)))
            )
        else:
            views.append(view)
    return views


def thinned(line: Points, tolerance: float) -> Points:
    """A line without detail finer than `tolerance`. It goes piece by piece, as a long zigzag is quadratic."""
    kept = [line[:1]]
    for start in range(0, len(line) - 1, _PIECE):
        piece = shapely.linestrings(line[start : start + _PIECE + 1, None].view(np.float64))
        fewer = shapely.simplify(piece, tolerance, preserve_topology=False)
        kept.append(as_points(shapely.get_coordinates(fewer))[1:])
    return np.concatenate(kept)
