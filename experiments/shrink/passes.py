"""The shrinker's passes. Each proposes changed scenes, the boldest first, and judges none of them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import shapely

from arena.geometry.arrays import Points, as_pairs, as_points
from arena.readers.outline.regions import rings_of
from arena.readers.outline.simplify import simplified
from experiments.shrink.scene import MAX_DECIMALS, Candidate, decimals

Pass = Callable[[Candidate], Iterator[Candidate]]

# In a map with more vertices than this, dropping them run by run takes too long.
_DETAILED = 64


def _halvings(size: int) -> Iterator[int]:
    while size > 0:
        yield size
        size //= 2


def _with(points: Points, index: int, point: complex) -> Points:
    changed = points.copy()
    changed[index] = point
    return changed


def _farthest_first(scene: Candidate, ring: Points) -> list[int]:
    return np.argsort(-np.abs(ring - scene.focus), kind="stable").tolist()


def _vertices(scene: Candidate) -> Iterator[tuple[int, Points, int]]:
    """Each ring's number, the ring, and the index of each of its vertices, the farthest first."""
    for number, ring in enumerate(scene.rings):
        for index in _farthest_first(scene, ring):
            yield number, ring, index


def start_later(scene: Candidate) -> Iterator[Candidate]:
    """He starts at a later point of his path, and either goes on at once or waits there for her."""
    rounds = len(scene.his) - 1
    for kept in reversed([*_halvings(rounds - 1)]):
        tail = scene.his[-kept - 1 :]
        for waited in (0, rounds - kept):
            yield replace(scene, his=np.concatenate((np.full(waited, tail[0]), tail)))


def drop_rounds(scene: Candidate) -> Iterator[Candidate]:
    """Leaves out a run of his moves."""
    for size in _halvings(len(scene.his) // 2):
        if len(scene.his) <= 64 * size:
            for first in range(0, len(scene.his) - size, size):
                yield replace(scene, his=np.delete(scene.his, slice(first, first + size)))


def round_path(scene: Candidate) -> Iterator[Candidate]:
    """Rounds his points. A full step that is rounded outwards gets cut short, so inwards is tried too."""
    needed = decimals(scene.his).max(axis=1)
    for places in range(MAX_DECIMALS):
        yield replace(scene, his=scene.his.round(places))
        for index in np.flatnonzero(needed > places)[-40:]:
            for point in _grid_neighbours(scene.his[index], places):
                # He often stands still, and then every copy of the point must move.
                yield replace(scene, his=np.where(scene.his == scene.his[index], point, scene.his))


def cut_away(scene: Candidate) -> Iterator[Candidate]:
    """Cuts off what lies beyond the last few rounds, so that she starts near them."""
    for kept in reversed([*_halvings(len(scene.his))]):
        action = np.concatenate((scene.his[-kept - 1 :], scene.hers[-kept - 1 :]))
        for room in (0.6, 2.0):
            for edge, outward in _sides(scene, action):
                if rings := _clipped(scene, edge + room * outward, outward):
                    yield replace(
                        scene.with_rings(rings), his=scene.his[-kept - 1 :], hers=scene.hers[-kept - 1 :]
                    )


def _sides(scene: Candidate, action: Points) -> Iterator[tuple[complex, complex]]:
    """Lines that touch the action, as a point and an outward normal. A scallop is cut along its spokes."""
    if scene.center is None:
        for outward in (-1, 1, -1j, 1j):
            yield action[(action / outward).real.argmax()], outward
        return
    spokes = action - scene.center
    angles = np.angle(spokes / spokes[-1])
    for index, turn in ((angles.argmin(), -1j), (angles.argmax(), 1j)):
        yield action[index], turn * spokes[index] / abs(spokes[index])


def _clipped(scene: Candidate, edge: complex, outward: complex) -> list[Points]:
    """The rings of the piece around her last position, if the line cuts off anything much."""
    if ((scene.ring - edge) / outward).real.max() < 1:
        return []
    reach = 2 * np.abs(scene.ring - edge).max()
    window = edge + outward * reach * np.array([1j, -1 + 1j, -1 - 1j, -1j])
    return _within(scene, window, scene.hers[-1])


def _within(scene: Candidate, window: Points, near: complex) -> list[Points]:
    """The rings of the piece of the map in a window that is nearest a point."""
    free = shapely.Polygon(as_pairs(scene.ring), [as_pairs(hole) for hole in scene.holes])
    inside = free.intersection(shapely.Polygon(as_pairs(window)))
    pieces = [piece for piece in shapely.get_parts(inside) if piece.area > 0]
    if not pieces:
        return []
    piece, old = min(pieces, key=shapely.Point(near.real, near.imag).distance), np.concatenate(scene.rings)
    # New corners are rounded, so that an upright cut is upright.
    return [np.where(np.isin(ring, old), ring, ring.round(6)) for ring in map(as_points, rings_of(piece))]


def crop(scene: Candidate) -> Iterator[Candidate]:
    """Keeps a square round the end of his path. An endless game is as long as her tour of the map."""
    middle = complex(np.round(scene.his[-1]))
    for half in (2, 3, 4, 6, 8, 12, 16, 24, 32, 64, 128):
        if half < np.abs(scene.ring - middle).max() / 2:
            for shift in (0, 1, 1j, -1, -1j):
                window = middle + half // 2 * shift + half * np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])
                if rings := _within(scene, window, scene.his[-1]):
                    yield replace(scene.with_rings(rings), his=scene.his[-2:])


def scale_all(scene: Candidate) -> Iterator[Candidate]:
    """Shrinks his path with the map, which keeps him behind the same walls."""
    for factor in (0.25, 0.5, 0.75):
        for x, y in ((factor, factor), (factor, 1), (1, factor)):
            yield scene.mapped(_stretch(complex(np.round(scene.focus)), x, y))


def drop_obstacles(scene: Candidate) -> Iterator[Candidate]:
    """Leaves out all the obstacles, all but the nearest few, or a run of them."""
    order = np.argsort([-np.abs(hole - scene.focus).min() for hole in scene.holes], kind="stable").tolist()
    count = len(order)
    runs = [(0, count - kept) for kept in (0, *reversed([*_halvings(count // 2)])) if count]
    runs += [(first, first + size) for size in _halvings(count // 2) for first in range(0, count, size)]
    for first, end in dict.fromkeys(runs):
        yield replace(scene, holes=tuple(scene.holes[index] for index in sorted(order[:first] + order[end:])))


def straighten(scene: Candidate) -> Iterator[Candidate]:
    """Drops the fine detail of every wall at once, such as the staircases of a map traced from a grid."""
    if scene.vertex_count > _DETAILED:
        rings, width = [as_pairs(ring) for ring in scene.rings], np.abs(scene.ring - scene.ring[0]).max()
        for share in (8, 16, 32, 64, 128):
            yield scene.with_rings(map(as_points, simplified(rings, width / share, "the map")))


def drop_vertices(scene: Candidate) -> Iterator[Candidate]:
    """Leaves out a run of vertices."""
    for number, ring in enumerate(scene.rings):
        count, order = len(ring), _farthest_first(scene, ring)
        for size in _halvings(min(count - 3, count // 2)):
            for middle in order:
                if middle % max(1, size // 2) == 0:
                    run = (middle - size // 2 + np.arange(size)) % count
                    yield scene.with_ring(number, np.delete(ring, run))


def merge_vertices(scene: Candidate) -> Iterator[Candidate]:
    """Replaces an edge by one vertex: where its neighbours would meet, or its middle."""
    for number, ring, index in _vertices(scene):
        if (count := len(ring)) == 3:
            continue
        before, a, b, after = (complex(ring[(index + step) % count]) for step in (-1, 0, 1, 2))
        points = [(a + b) / 2]
        if turn := ((a - before).conjugate() * (after - b)).imag:
            meeting = a + (a - before) * ((b - a).conjugate() * (after - b)).imag / turn
            if abs(meeting - a) < 4 * abs(b - a):
                points.insert(0, meeting)
        for point in points:
            yield scene.with_ring(number, np.delete(_with(ring, index, point), (index + 1) % count))


def scale_down(scene: Candidate) -> Iterator[Candidate]:
    """Shrinks the polygon about the focus, as a whole or along one axis."""
    focus = scene.focus
    for factor in (0.25, 0.5, 0.75):
        for x, y in ((factor, factor), (factor, 1), (1, factor)):
            small = scene.mapped(_stretch(focus, x, y))
            yield replace(scene, ring=small.ring, holes=small.holes, center=small.center)


def _stretch(fixed: complex, x: float, y: float) -> Callable[[Points], Points]:
    return lambda points: fixed + x * (points - fixed).real + 1j * y * (points - fixed).imag


def pull_in(scene: Candidate) -> Iterator[Candidate]:
    """Draws one vertex along either of its edges, or towards the focus."""
    for fraction in (0.6, 0.25):
        for number, ring, index in _vertices(scene):
            vertex = ring[index]
            for goal in (ring[index - 1], ring[(index + 1) % len(ring)], scene.focus):
                if fraction * abs(goal - vertex) > 0.7:
                    point = np.round(vertex + fraction * (goal - vertex), 1)
                    yield scene.with_ring(number, _with(ring, index, point))


def move_to_origin(scene: Candidate) -> Iterator[Candidate]:
    """Puts a scallop's centre, or else the lower left corner, at or near (0, 0)."""
    corner = complex(scene.ring.real.min(), scene.ring.imag.min()) if scene.center is None else scene.center
    for shift in (corner, complex(np.round(corner))):
        yield scene.mapped(_shift(shift))


def _shift(origin: complex) -> Callable[[Points], Points]:
    return lambda points: (points - origin).round(12)  # 1.1 - 1 should be 0.1


def round_vertices(scene: Candidate) -> Iterator[Candidate]:
    """Rounds all vertices at once, and then one at a time."""
    for places in range(MAX_DECIMALS):
        center = None if scene.center is None else complex(np.round(scene.center, places))
        yield replace(scene.with_rings(ring.round(places) for ring in scene.rings), center=center)
        yield replace(scene, center=center)
    for places in range(MAX_DECIMALS):
        for number, ring in enumerate(scene.rings):
            for index in np.flatnonzero(decimals(ring).max(axis=1) > places).tolist():
                for point in _grid_neighbours(ring[index], places):
                    yield scene.with_ring(number, _with(ring, index, point))


def _grid_neighbours(point: complex, places: int) -> list[complex]:
    """The corners of the point's cell in a decimal grid, the nearest first."""
    scale, ways = 10**places, (math.floor, math.ceil)
    xs, ys = (sorted({way(round(v * scale, 9)) / scale for way in ways}) for v in (point.real, point.imag))
    return sorted((complex(x, y) for x in xs for y in ys), key=lambda corner: abs(corner - point))


# Passes that make the counterexample smaller, and then those that make it easier to read.
REDUCING: tuple[Pass, ...] = (
    drop_obstacles,
    straighten,
    start_later,
    drop_rounds,
    cut_away,
    drop_vertices,
    merge_vertices,
    scale_down,
    pull_in,
)
# These come first when he evades forever.
SHORTENING: tuple[Pass, ...] = (crop, scale_all)
TIDYING: tuple[Pass, ...] = (move_to_origin, round_vertices, round_path)
# Those that leave the map as it is.
PATH_PASSES: tuple[Pass, ...] = (start_later, drop_rounds, round_path)
