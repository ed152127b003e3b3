"""Cutting a map into cells.

A *shard* is what a square of the grid and a triangle of the map have in common. Beside a vertex that juts
out, squares are also *cut* along the lines of its two walls, since that is where he slips from one shadow to
another. A *cell* is the shards of one square that hang together and that no cut parts.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arena.decision.board.grid import Grid
from arena.decision.board.masks import starts_of
from arena.geometry.arrays import Points
from arena.geometry.points import cross
from arena.proof.tiling import EXTENT
from arena.system.jit import kernel

Numbers = NDArray[np.int64]

_MOST_CUTS = 4
_MOST_CORNERS = 7 + _MOST_CUTS
# A vertex gets cuts if the sine of the angle by which it juts is at least this, or the angle is obtuse.
_SHARP = 0.3
_ON_LINE = 1e-11
WALL = -1


class Shards(NamedTuple):
    """The triangles of a map and their shards, in grid coordinates. Shards are in the order of triangles."""

    triangles: Points  # (t, 3), counter-clockwise
    neighbours: Numbers  # (t, 3): the triangle beyond the side that starts at each corner, or WALL
    starts: Numbers  # (t + 1,): the first shard of each triangle
    corners: Points  # (s, 11), counter-clockwise
    sizes: Numbers  # how many corners each has
    low: Points  # the corners of its bounding box
    high: Points
    square: Numbers  # (s, 2)
    triangle: Numbers
    sides: Numbers  # bit i: it is on the left of its square's cut i
    cell: Numbers
    shares: Numbers  # (cells,): how many shards each cell has
    cuts: Numbers  # (n, 3): the column and row of a square, and the wall that cuts it


@kernel
def _clip(corners: Points, size: int, start: complex, way: complex, kept: Points) -> int:
    """Keep the part of a convex polygon on the left of a line. Returns its size, or 0 if it has no area."""
    count, has_area = 0, False
    for index in range(size):
        here, there = corners[index], corners[(index + 1) % size]
        near, far = cross(way, here - start), cross(way, there - start)
        near, far = near * (abs(near) > _ON_LINE), far * (abs(far) > _ON_LINE)
        has_area |= near > 0
        if near >= 0 and count < len(kept):
            kept[count] = here
            count += 1
        if near * far < 0 and count < len(kept):
            crossing = here + (there - here) * (near / (near - far))
            kept[count] = complex(
                crossing.real if way.real else start.real, crossing.imag if way.imag else start.imag
            )
            count += 1
    for index in range(count, len(kept)):
        kept[index] = kept[max(count, 1) - 1]
    return count if has_area else 0


@kernel
def _band(
    corners: Points, size: int, level: int, ends: Numbers, way: complex, half: Points, kept: Points
) -> int:
    """Keep the part of a convex polygon in a row (`way` is 1) or a column (-1j).

    The `ends` have no outer side.
    """
    far = 2 * EXTENT
    low, high = level - far * (level == ends[0]), level + 1 + far * (level == ends[1])
    return _clip(half, _clip(corners, size, low * 1j * way, way, half), high * 1j * way, -way, kept)


@kernel
def _levels(low: float, high: float, ends: Numbers) -> tuple[int, int]:
    """The range of the columns or rows that meet an interval."""
    return min(max(math.floor(low), ends[0]), ends[1]), min(max(math.ceil(high) - 1, ends[0]), ends[1]) + 1


@kernel
def _slice(triangles: Points, extent: Numbers, corners: Points, facts: Numbers, spare: Points) -> int:
    """Count the shards. Those that fit get their corners, and their size, square and triangle in `facts`."""
    count, half, strip, piece = 0, spare[0], spare[1], spare[2]
    for number in range(len(triangles)):
        a, b, c = triangles[number, 0], triangles[number, 1], triangles[number, 2]
        west, east = _levels(min(a.real, b.real, c.real), max(a.real, b.real, c.real), extent[:2])
        for column in range(west, east):
            tall = _band(triangles[number], len(triangles[number]), column, extent[:2], -1j, half, strip)
            bottom = top = strip[0].imag
            for index in range(tall):
                bottom, top = min(bottom, strip[index].imag), max(top, strip[index].imag)
            south, north = _levels(bottom, top, extent[2:])
            for row in range(south, north):
                size = _band(strip, tall, row, extent[2:], 1 + 0j, half, piece)
                if size and count < len(facts):
                    for index in range(_MOST_CORNERS):
                        corners[count, index] = piece[index]
                    facts[count, 0], facts[count, 1], facts[count, 2] = size, column, row
                    facts[count, 3] = number
                count += size > 0
    return count


def cut(grid: Grid) -> Shards:
    mesh = grid.polygon.mesh
    triangles = grid.vertices[mesh.triangles]
    neighbours = np.ascontiguousarray(mesh.edges["twin"] // 3).reshape(-1, 3)
    spare = np.zeros((3, _MOST_CORNERS), complex)
    count = _slice(triangles, grid.extent, spare[:0], np.zeros((0, 5), np.int64), spare)
    corners, facts = np.zeros((count, _MOST_CORNERS), complex), np.zeros((count, 5), np.int64)
    _slice(triangles, grid.extent, corners, facts, spare)
    corners, facts, cuts = _cut_at_corners(grid, corners, facts)
    order = np.lexsort((facts[:, 4], facts[:, 2], facts[:, 1], facts[:, 3]))
    corners, square = corners[order], facts[order, 1:3]
    sizes, triangle, sides = (facts[order, column] for column in (0, 3, 4))

    leaders = _leaders(grid, corners, square, triangle, sides, neighbours)
    # An outermost square is one cell, whatever walls part it.
    outer = np.flatnonzero(((square == grid.extent[::2]) | (square == grid.extent[1::2])).any(axis=1))
    _, firsts, group = np.unique(square[outer] @ np.array([1, 1j]), return_index=True, return_inverse=True)
    leaders[outer] = outer[firsts][group]
    # Cells are numbered tile by tile, so that neighbours share few words of a mask.
    firsts, group = np.unique(leaders, return_inverse=True)
    columns, rows = square[firsts].T
    cell = np.argsort(np.lexsort((rows, columns, rows // 8, columns // 8)))[group]
    low, high = (pick(corners.real, axis=1) + 1j * pick(corners.imag, axis=1) for pick in (np.min, np.max))
    starts = starts_of(triangle, len(triangles))
    facts_of_cells = (cell, np.bincount(cell), cuts)
    return Shards(
        triangles,
        neighbours,
        starts,
        corners,
        sizes,
        low,
        high,
        square.copy(),
        triangle,
        sides,
        *facts_of_cells,
    )


def _wanted_cuts(grid: Grid) -> dict[tuple[int, int], list[int]]:
    """The walls whose lines go on through each square, just beyond a sharp vertex."""
    mesh, points = grid.polygon.mesh, grid.vertices
    wanted: dict[tuple[int, int], list[int]] = {}
    west, east, south, north = grid.extent.tolist()
    near = (west < points.real) & (points.real < east + 1) & (south < points.imag) & (points.imag < north + 1)
    for vertex in np.flatnonzero(grid.reflex & near).tolist():
        before, after = mesh.preceding[vertex], mesh.following[vertex]
        ways = [(points[vertex] - points[end]) / abs(points[vertex] - points[end]) for end in (before, after)]
        turn = ways[0].conjugate() * ways[1]
        if turn.real > 0 or abs(turn.imag) >= _SHARP:
            for wall, way in zip((int(before), vertex), ways, strict=True):
                for point in points[vertex] + way * np.array([0.001, 0.25, 0.5]):
                    walls = wanted.setdefault((math.floor(point.real), math.floor(point.imag)), [])
                    walls += [wall] * (wall not in walls and len(walls) < _MOST_CUTS)
    return {(x, y): walls for (x, y), walls in wanted.items() if west < x < east and south < y < north}


def _cut_at_corners(grid: Grid, corners: Points, facts: Numbers) -> tuple[Points, Numbers, Numbers]:
    """Split the shards by each wanted cut that parts something, and that no corner is too near to call."""
    kept, cuts = np.ones(len(facts), bool), []
    all_corners, all_facts = [], []
    for (column, row), walls in _wanted_cuts(grid).items():
        inside = np.flatnonzero((facts[:, 1] == column) & (facts[:, 2] == row))
        pieces, about, bit = corners[inside], facts[inside], 1
        for wall in walls if len(inside) else ():
            start, end = grid.vertices[[wall, grid.polygon.mesh.following[wall]]]
            way = (end - start) / abs(end - start)
            place = (pieces - start) * way.conjugate()
            on_wall = (abs(place.imag) < _ON_LINE / 4) & (
                abs(place.real - abs(end - start) / 2) < abs(end - start) / 2 + _ON_LINE
            )
            doubtful = not grid.is_round and ((abs(place.imag) < 1e-5) & ~on_wall).any()
            if doubtful or place.imag.min() > -1e-5 or place.imag.max() < 1e-5:
                continue
            halves, about = np.zeros((2 * len(pieces), _MOST_CORNERS), complex), np.repeat(about, 2, axis=0)
            for index, half in enumerate(halves):
                heading = way if index % 2 else -way
                about[index, 0] = _clip(pieces[index // 2], about[index, 0], start, heading, half)
            about[1::2, 4] += bit
            pieces, about, bit = halves[about[:, 0] > 0], about[about[:, 0] > 0], 2 * bit
            cuts.append((column, row, wall))
        kept[inside] = False
        all_corners.append(pieces)
        all_facts.append(about)
    table = np.array(cuts, np.int64).reshape(-1, 3)
    return np.concatenate([corners[kept], *all_corners]), np.concatenate([facts[kept], *all_facts]), table


def _on_side(corners: Points, start: Points, end: Points) -> NDArray[np.bool_]:
    """Which corners of each shard lie on a side of its triangle."""
    way = (end - start) / np.abs(end - start)
    return np.abs(((corners - start[:, None]) * way.conj()[:, None]).imag) < 1e-9


def _leaders(
    grid: Grid, corners: Points, square: Numbers, triangle: Numbers, sides: Numbers, neighbours: Numbers
) -> Numbers:
    """For each shard, the first shard of its cell."""
    offsets = square - square.min(axis=0)
    place = (offsets[:, 0] * (offsets[:, 1].max() + 1) + offsets[:, 1] << _MOST_CUTS) + sides
    places = place.max() + 1
    keys = triangle * places + place  # rising, as the shards are in this order
    joins = []
    for side in range(3):
        ends = grid.vertices[grid.polygon.mesh.triangles[triangle][:, [side, (side + 1) % 3]]]
        wanted = neighbours[triangle, side] * places + place
        other = np.searchsorted(keys, wanted) % len(keys)
        joined = np.flatnonzero((keys[other] == wanted) & _on_side(corners, *ends.T).any(axis=1))
        joins.append(np.stack([joined, other[joined]]))
    first, second = np.concatenate(joins, axis=1)
    leaders = np.arange(len(keys))
    while (leaders[second] < leaders[first]).any():
        np.minimum.at(leaders, first, leaders[second])
    return leaders


def posts(grid: Grid, shards: Shards, stride: int) -> Points:
    """Where she may stand in her game: where every `stride`th line of the grid meets another, or a wall."""
    on_walls = [grid.lookouts]
    for side in range(3):
        beside = np.flatnonzero(shards.neighbours[shards.triangle, side] == WALL)
        ends = shards.triangles[shards.triangle[beside]][:, [side, (side + 1) % 3]]
        shard, corner = np.nonzero(_on_side(shards.corners[beside], *ends.T))
        found, wall = shards.corners[beside[shard], corner], ends[shard, 1] - ends[shard, 0]
        crossing = (found.real % stride == 0) & (wall.real != 0) | (found.imag % stride == 0) & (
            wall.imag != 0
        )
        on_walls.append(found if stride == 1 else found[crossing])
    inner = np.unique((shards.square // stride @ np.array([1, 1j]))[:, None] + [0, 1, 1j, 1 + 1j]) * stride
    return grid.settle(inner, np.unique(np.concatenate(on_walls)))
