"""Shortest paths in any polygon, with or without obstacles.

This is Dijkstra's algorithm on the visibility graph, without the graph. A shortest path bends only round a
reflex vertex and toward its walls, so each vertex looks just into the shadow that it casts.
"""

import heapq
import math
from functools import lru_cache, partial

import numpy as np
from numpy.typing import NDArray

from arena.geometry.points import cross, dot, length, unit
from arena.geometry.sight import NOWHERE, sees
from arena.geometry.visibility import VIEW, View, corner_row, look
from arena.rules import TOLERANCE
from arena.system.jit import Record, allocating, kernel, location, new_record, row_reader, struct

# A vertex's distance from the root, and the next vertex on its way there, or NOWHERE if that is straight.
STEP_BACK = struct([("distance", "f8"), ("parent", "i8")])
# `scope` is the address of a `VIEW`, and `steps` of a table of those.
TREE = struct([("scope", "i8"), ("steps", "i8"), ("root", "c16"), ("cell", "i8")])

_view, _step = row_reader(VIEW), row_reader(STEP_BACK)

# Turns the edge of a shadow a little outwards, so that rounding loses no vertex that lies on it.
_WIDER = complex(1, 1e-7)
# The trees kept for one polygon hold about this many rows in all.
_KEPT_ROWS = 1 << 20


class Tree:
    """The shortest paths from every vertex to one point, the root. It owns a `TREE` record's tables."""

    def __init__(self, view: View, root: complex, cell: int) -> None:
        self.view, mesh = view, view.mesh
        self.steps: NDArray[np.void] = np.zeros(len(mesh.points), STEP_BACK)
        self.steps["distance"], self.steps["parent"] = math.inf, NOWHERE
        self.record = new_record(
            TREE, scope=location(view.record), steps=location(self.steps), root=root, cell=cell
        )
        _grow(self.record, mesh.following, mesh.preceding)


class Routes:
    """Shortest paths between any two points. It keeps the trees of the latest goals."""

    def __init__(self, view: View) -> None:
        self._mesh = view.mesh
        self._tree = lru_cache(min(1024, _KEPT_ROWS // len(view.corners)))(partial(Tree, view))

    def bends(self, start: complex, cell: int, goal: complex, goal_cell: int) -> list[complex]:
        """The corners at which the path bends."""
        if sees(self._mesh.record, start, cell, goal, goal_cell):
            return []
        corners = np.empty(len(self._mesh.points), np.int64)
        count = _bends(self._tree(goal, goal_cell).record, start, cell, corners)
        return list(self._mesh.points[corners[:count]].tolist())


@allocating
def _grow(tree: Record, following: NDArray[np.int64], preceding: NDArray[np.int64]) -> None:
    view, waiting = _view(tree.scope, 0), [(0.0, NOWHERE)]
    while waiting:
        distance, vertex = heapq.heappop(waiting)
        here = complex(tree.root)
        if vertex == NOWHERE:
            look(view, here, tree.cell, 0j, 0j)
        elif distance > _step(tree.steps, vertex).distance:
            continue
        else:
            here = corner_row(view.corners, vertex).point
            if not _look_behind(tree, vertex, following[vertex], preceding[vertex]):
                continue
        for index in range(view.seen_count):
            seen = corner_row(view.corners, index).listed
            step = _step(tree.steps, seen)
            through = distance + length(corner_row(view.corners, seen).point - here)
            if through < step.distance:
                step.distance, step.parent = through, vertex
                heapq.heappush(waiting, (through, seen))


@kernel
def _look_behind(tree: Record, vertex: int, following: int, preceding: int) -> bool:
    """Look into the shadow of a vertex, as lit from its parent. Returns False if the vertex is convex."""
    view, parent = _view(tree.scope, 0), _step(tree.steps, vertex).parent
    corner = corner_row(view.corners, vertex)
    forth = unit(corner_row(view.corners, following).point - corner.point)
    back = unit(corner_row(view.corners, preceding).point - corner.point)
    if cross(forth, back) > 1e-7:
        return False
    light = corner.point - (tree.root if parent == NOWHERE else corner_row(view.corners, parent).point)
    first, last = light * _WIDER.conjugate(), back
    if cross(light, forth + back) < 0.0:
        first, last = forth, light * _WIDER
    half_turn = dot(first, last) < 0.0 and abs(cross(first, last)) < 1e-6 * length(light)
    if half_turn or length(light) < 1e-6:  # rounding hides which way the shadow falls
        first = last = 0j
    elif not cross(first, last) > 0.0:  # it casts none, but a path may go on along its walls
        first = last = 1 + 0j
    look(view, corner.point, corner.cell, first, last)
    return True


@kernel
def first_corner(tree: Record, point: complex, cell: int) -> int:
    """The first vertex on the shortest path from a point to the root, or NOWHERE if the root is in sight."""
    view = _view(tree.scope, 0)
    if sees(view.mesh, point, cell, tree.root, tree.cell):
        return NOWHERE
    look(view, point, cell, 0j, 0j)
    best, least = NOWHERE, math.inf
    for index in range(view.seen_count):
        vertex = corner_row(view.corners, index).listed
        way = length(corner_row(view.corners, vertex).point - point)
        if way > TOLERANCE and way + _step(tree.steps, vertex).distance < least:
            best, least = vertex, way + _step(tree.steps, vertex).distance
    return _last_in_line(tree, point, cell, best)


@kernel
def _last_in_line(tree: Record, point: complex, cell: int, vertex: int) -> int:
    """The last vertex, from this one toward the root, that a point sees without the path bending."""
    view = _view(tree.scope, 0)
    while vertex != NOWHERE:
        parent = _step(tree.steps, vertex).parent
        after, after_cell = complex(tree.root), tree.cell
        if parent != NOWHERE:
            after, after_cell = corner_row(view.corners, parent).point, corner_row(view.corners, parent).cell
        aside = cross(after - point, corner_row(view.corners, vertex).point - point)
        if abs(aside) > TOLERANCE / 16 * length(after - point) or not sees(
            view.mesh, point, cell, after, after_cell
        ):
            break
        vertex = parent
    return vertex


@kernel
def _bends(tree: Record, point: complex, cell: int, corners: NDArray[np.int64]) -> int:
    count, vertex = 0, first_corner(tree, point, cell)
    while vertex != NOWHERE:
        corners[count], corner = vertex, corner_row(_view(tree.scope, 0).corners, vertex)
        count += 1
        vertex = _last_in_line(tree, corner.point, corner.cell, _step(tree.steps, vertex).parent)
    return count


@kernel
def next_point(tree: Record, point: complex, cell: int) -> complex:
    """Where the shortest path to the root first bends, or the root itself if that is in sight."""
    vertex = first_corner(tree, point, cell)
    return complex(tree.root if vertex == NOWHERE else corner_row(_view(tree.scope, 0).corners, vertex).point)
