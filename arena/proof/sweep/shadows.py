"""Which targets one robot surely sees.

A segment between two points of the map that leaves it must come in again, through a wall that has its back to
the eye. So a target is in line of sight if it is clear of the shadow of every such wall.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from arena.proof.certificate import Table
from arena.proof.sweep.cells import Grid
from arena.rules import TOLERANCE, Rules

Flags = NDArray[np.bool_]

# A difference of two rounded coordinates is out by less than 2 units, and this leaves as much again.
_ERROR = 4
_PAIRS_AT_ONCE = 500_000
# An eye this near a wall is on it. The square of a length in steps.
_TOUCHING = Fraction(TOLERANCE / 16) ** 2


def _cross(a: Table, b: Table) -> Table:
    return np.asarray(a[0] * b[1] - a[1] * b[0])


def _doubt(a: Table, b: Table) -> Table:
    """More than rounding can have changed a cross or dot product by."""
    return np.asarray(_ERROR * (abs(a[0]) + abs(a[1]) + abs(b[0]) + abs(b[1]) + 4 * _ERROR))


def _surely_left(a: Table, b: Table) -> Flags:
    return _cross(a, b) > _doubt(a, b)


def sees(grid: Grid, rules: Rules, pose: NDArray[np.float64], targets: Table) -> Flags:
    """Whether a robot at (x, y, heading) surely sees all of each target, given as (2, corners, t)."""
    eye = grid.place(pose[None, :2])[0]
    points, limit = targets - eye[:, None, None], grid.length(rules.sight_limit) - _ERROR
    seen = (points[0] ** 2 + points[1] ** 2 <= max(limit, 0) ** 2).all(axis=0) & (limit > 0)
    if rules.field_of_view is not None:
        seen &= _in_cone(points, float(pose[2]), rules.field_of_view)
    if seen.any():
        points = points[:, :, seen]
        a, b = _backs(grid, pose, eye, int(abs(points).max()))
        seen[seen] = ~_shaded(a, b, points)
    return np.asarray(seen)


def _in_cone(points: Table, heading: float, angle: float) -> Flags:
    """The edges are irrational, so they are rounded too: to one part in 2^29, far coarser than a sine's
    error.
    """

    def left_of(direction: float) -> Flags:
        edge = np.round(np.array([math.cos(direction), math.sin(direction)]) * 2**29).astype(np.int64)
        return np.asarray(_surely_left(edge, points).all(axis=0))

    heading = math.remainder(heading, math.tau)
    right, left = left_of(heading - angle / 2), left_of(heading + angle / 2 + math.pi)
    return right & left if angle <= math.pi else right | left | left_of(heading - math.pi / 2)


def _backs(grid: Grid, pose: NDArray[np.float64], eye: Table, reach: int) -> tuple[Table, Table]:
    """The ends, from the eye, of the nearby walls that have their backs to it."""
    a, b = (grid.starts - eye).T, (grid.ends - eye).T
    apart = np.maximum(np.minimum(a, b), -np.maximum(a, b)).max(axis=0)
    back = (apart <= reach + _ERROR) & ~_surely_left(a, b)
    edge_on = np.flatnonzero(back & ~_surely_left(b, a)).tolist()
    walls = {wall: [*map(Fraction, grid.given[wall].ravel().tolist())] for wall in edge_on}
    x, y = _standing(pose, [ends for wall, ends in walls.items() if apart[wall] <= _ERROR])
    for wall, (ax, ay, bx, by) in walls.items():
        back[wall] = (bx - x) * (ay - y) > (ax - x) * (by - y)
    return a[:, back], b[:, back]


def _standing(pose: NDArray[np.float64], walls: list[list[Fraction]]) -> tuple[Fraction, Fraction]:
    """Exactly where the eye is. If it touches walls, it is on the nearest, or at an end of that one.

    It is on one wall only, as the far side of a thin wall must still hide what is beyond.
    """
    x, y = map(Fraction, pose[:2].tolist())

    def gap(point: tuple[Fraction, Fraction]) -> Fraction:
        return (point[0] - x) ** 2 + (point[1] - y) ** 2

    places, least = [], _TOUCHING
    for ax, ay, bx, by in walls:
        dx, dy = bx - ax, by - ay
        share = min(max(((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy or 1), Fraction(0)), Fraction(1))
        if gap(foot := (ax + share * dx, ay + share * dy)) < least:
            places, least = [min((ax, ay), (bx, by), key=gap), foot], gap(foot)
    return next((place for place in places if gap(place) < _TOUCHING), (x, y))


def _shaded(a: Table, b: Table, points: Table) -> Flags:
    """Whether each target may meet the shadow of some wall. Floats only choose the pairs to test."""
    shaded = np.zeros(points.shape[2], bool)
    if not a.size:
        return shaded
    for walls, targets in _pairs(a, b, points):
        first, last, corners = a[:, None, walls], b[:, None, walls], points[:, :, targets]
        clear = _surely_left(corners, last).all(axis=0) | _surely_left(first, corners).all(axis=0)
        clear |= _surely_left(corners - first, last - first).all(axis=0)
        if points.shape[1] > 1:  # a shape may also lie across all three of those lines, short of the wall
            way = np.stack([corners[1, :1], -corners[0, :1]])
            nearer = (_surely_left(way, end - corners) & _surely_left(way, end) for end in (first, last))
            clear |= np.logical_and(*nearer).all(axis=0)
        shaded[targets[~clear]] = True
    return shaded


def _pairs(a: Table, b: Table, points: Table) -> Iterator[tuple[Table, Table]]:
    """Each wall with every target that lies in about the same direction, erring far on the generous side."""
    first, last, corners = (values[0] + 1j * values[1] for values in (a, b, points))
    away = np.abs(corners[0])
    spread = (np.abs(corners - corners[0]).max(axis=0) + 16 * _ERROR) / np.maximum(away, 1)
    half = np.abs(np.angle(first * last.conj())) / 2 + 1e-6
    middle = np.angle(first / np.maximum(abs(first), 1) + last / np.maximum(abs(last), 1))
    half += 64 * _ERROR / np.maximum(np.minimum(abs(first), abs(last)), 1)
    # Targets are grouped by how wide they look, and each group is as wide as its widest.
    sizes = np.ceil(np.log2(spread) / 2).clip(-5, 0)
    for size in np.unique(sizes):
        group = np.flatnonzero(sizes == size)
        bearings = np.angle(corners[0, group])
        order = np.argsort(bearings)
        around = np.concatenate([bearings[order] + turn * math.tau for turn in (-1, 0, 1)])
        width = np.where((half > 1.5) | (size == 0), math.pi + 1e-6, half + 1.1 * 4.0**size)
        low, high = np.searchsorted(around, [middle - width, middle + width])
        parts = 1 + int((high - low).sum()) // _PAIRS_AT_ONCE
        for walls in np.array_split(np.arange(len(first)), parts):
            counts = (high - low)[walls]
            places = np.arange(counts.sum()) + np.repeat(low[walls] - np.cumsum(counts) + counts, counts)
            yield np.repeat(walls, counts), group[order[places % len(group)]]
