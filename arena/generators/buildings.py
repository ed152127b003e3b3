"""Maps of the kind that robots work in: floor plans, mazes and rooms with pillars. They have no family."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable
from typing import TypeVar

import numpy as np
import shapely

from arena.generators.outline import Drawing, Rng
from arena.geometry.arrays import as_points, following, preceding

Box = tuple[int, int, int, int]  # left, bottom, right, top
T = TypeVar("T")

# Walls are one step thick, and no room is narrower than this.
_ROOM = 3


def floor_plan(rng: Rng, vertices: int) -> Drawing:
    """Rooms made by splitting a rectangle, joined by doors. Every loop of doors goes round an obstacle."""
    count = max(2, round(vertices / 8))
    side = math.sqrt(count * rng.uniform(40, 70))
    stretch = rng.uniform(1, 1.4)
    rooms = [(0, 0, round(side * stretch), round(side / stretch))]
    while len(rooms) < count:
        largest = max(rooms, key=lambda room: max(room[2] - room[0], room[3] - room[1]))
        if not (halves := _halves(rng, largest)):
            break
        rooms.remove(largest)
        rooms += halves
    shapes = shapely.box(*np.array(rooms).T)
    pairs = shapely.STRtree(shapes).query(shapes, "dwithin", 1.1).T.tolist()
    doors = {(i, j): door for i, j in sorted(pairs) if (door := _door(rng, rooms[i], rooms[j]))}
    chosen = _spanning(rng, list(doors), loops=rng.uniform(0.3, 1))
    return _drawn([*rooms, *(doors[pair] for pair in chosen)])


def maze(rng: Rng, vertices: int) -> Drawing:
    """Corridors on a grid. Half of these mazes have loops, and so obstacles."""
    cells = max(4, round(vertices / 1.9))
    rows = max(2, round(math.sqrt(cells / rng.uniform(1, 1.6))))
    columns, width = max(2, round(cells / rows)), int(rng.integers(1, 4))
    places = [(x, y) for x in range(columns) for y in range(rows)]
    links = [((x, y), (x + 1, y)) for x, y in places if x + 1 < columns]
    links += [((x, y), (x, y + 1)) for x, y in places if y + 1 < rows]
    pitch = width + 1
    chosen = _spanning(rng, links, loops=0.0 if rng.random() < 0.5 else 0.3)
    return _drawn((a * pitch, b * pitch, c * pitch + width, d * pitch + width) for (a, b), (c, d) in chosen)


def pillars(rng: Rng, vertices: int) -> Drawing:
    """A hall with square pillars in rows, or with scattered ones of three to six sides."""
    count = max(1, round((vertices - 4) / 4))
    rows = max(1, round(math.sqrt(count / rng.uniform(1, 2))))
    columns = math.ceil(count / rows)
    in_rows, pitch = rng.random() < 0.4, int(rng.integers(5, 8))
    holes = []
    for place in np.sort(rng.permutation(rows * columns)[:count]).tolist():
        corner = complex(*divmod(place, rows)) * pitch + (1 + 1j)
        if in_rows:
            holes.append(corner + (pitch - 2) // 2 * (1 + 1j) + 2 * np.array([0, 1j, 1 + 1j, 1]))
        else:
            sides, radius = int(rng.choice([3, 3, 4, 4, 5, 6])), rng.uniform(1.3, pitch / 2 - 0.6)
            middle = corner + complex(*rng.uniform(radius + 0.55, pitch - radius - 0.55, 2))
            angles = (np.arange(sides) + rng.uniform(-0.1, 0.1, sides)) * 2 * math.pi / sides
            holes.append(middle + cmath.rect(radius, rng.uniform(0, 2 * math.pi)) * np.exp(-1j * angles))
    right, top = columns * pitch + 2, (rows * pitch + 2) * 1j
    return Drawing(np.array([0, right, right + top, top]), holes=tuple(holes))


def _halves(rng: Rng, room: Box) -> list[Box]:
    left, bottom, right, top = room
    if max(right - left, top - bottom) < 2 * _ROOM + 1:
        return []
    if right - left >= top - bottom:
        wall = int(rng.integers(left + _ROOM, right - _ROOM))
        return [(left, bottom, wall, top), (wall + 1, bottom, right, top)]
    wall = int(rng.integers(bottom + _ROOM, top - _ROOM))
    return [(left, bottom, right, wall), (left, wall + 1, right, top)]


def _door(rng: Rng, room: Box, other: Box) -> Box | None:
    """A gap in the wall between a room and one to its right or above it, if they share a wall."""
    for across, along in ((0, 1), (1, 0)):
        low, high = max(room[along], other[along]), min(room[along + 2], other[along + 2])
        if other[across] == room[across + 2] + 1 and high > low:
            width = min(high - low, int(rng.integers(1, 3)))
            start, wall = int(rng.integers(low, high - width + 1)), room[across + 2]
            return (wall, start, wall + 1, start + width) if along else (start, wall, start + width, wall + 1)
    return None


def _spanning(rng: Rng, links: list[tuple[T, T]], loops: float) -> list[tuple[T, T]]:
    """A random spanning tree of these links, and this share of the others."""
    from networkx.utils import UnionFind

    joined: UnionFind[T] = UnionFind()
    chosen = []
    for index in rng.permutation(len(links)).tolist():
        a, b = links[index]
        if joined[a] != joined[b] or rng.random() < loops:
            joined.union(a, b)
            chosen.append((a, b))
    return chosen


def _drawn(boxes: Iterable[Box]) -> Drawing:
    """The union of the boxes, without its straight vertices, in an order that no library decides."""
    union = shapely.union_all(shapely.box(*np.array(list(boxes)).T))
    rings = []
    for ring in shapely.get_rings(shapely.normalize(union)):
        points = as_points(shapely.get_coordinates(ring))[:-1]
        rings.append(points[((following(points) - points) / (points - preceding(points))).imag != 0])
    return Drawing(rings[0], holes=tuple(rings[1:]))
