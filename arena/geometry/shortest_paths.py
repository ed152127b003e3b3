"""Shortest paths in any polygon, with or without obstacles.

This is Dijkstra's algorithm on the visibility graph, without the graph. A shortest path bends only round a
reflex vertex and toward its walls, so each vertex looks just into the shadow that it casts.
"""

import heapq
import math
from collections.abc import Iterable
from struct import Struct

import numpy as np
from numpy.typing import NDArray

from arena.geometry.points import cross, dot, length, unit
from arena.geometry.sight import NOWHERE, locate, sees
from arena.geometry.visibility import VIEW, View, corner_row, look
from arena.rules import TOLERANCE
from arena.system.jit import Record, allocating, kernel, location, new_record, row_reader, struct

# A vertex's distance from the root, and the next vertex on its way there, or NOWHERE if that is straight.
STEP_BACK = struct([("distance", "f8"), ("parent", "i8")])
# `scope` is the address of a `VIEW`, and `steps` of a table of those.
TREE = struct([("scope", "i8"), ("steps", "i8"), ("root", "c16"), ("cell", "i8")])

_view, _tree, _step, _bend = map(row_reader, (VIEW, TREE, STEP_BACK, struct([("point", "c16")])))
_pairs = Struct("2d").iter_unpack

# Turns the edge of a shadow a little outwards, so that rounding loses no vertex that lies on it.
_WIDER = complex(1, 1e-7)
# The trees kept for one polygon hold about this many rows in all.
_KEPT_ROWS = 1 << 20


class Tree:
    """The shortest paths from every vertex to one point, the root. It owns a `TREE` record's tables.

    Only paths no longer than `reach` are sure to be the shortest, or to be known at all.
    """

    def __init__(self, view: View, root: complex, cell: int, reach: float = math.inf) -> None:
        self.view = view
        self.steps: NDArray[np.void] = np.empty(len(view.mesh.points), STEP_BACK)
        self.record = new_record(
            TREE, scope=location(view.record), steps=location(self.steps), root=root, cell=cell
        )
        self.address = location(self.record)
        self.grow(reach)

    def grow(self, reach: float) -> None:
        """Start again, with another reach."""
        self.reach = _grow(self.address, self.view.mesh.following, self.view.mesh.preceding, reach)


class Routes:
    """Shortest paths between any two points. It keeps the trees of the latest goals.

    A tree reaches only as far as it has been asked to, so a near goal is cheap in a large map.
    """

    def __init__(self, view: View, origin: complex) -> None:
        self._view, self._origin, self._room = view, origin, min(1024, _KEPT_ROWS // len(view.corners))
        self._trees: dict[complex, Tree] = {}
        corners = np.empty(len(view.corners), np.complex128)
        self._found, self._found_at, self._view_at = (
            corners.view(np.uint8).data,
            location(corners),
            location(view.record),
        )

    def bends(self, start: complex, goal: complex) -> Iterable[tuple[float, float]] | None:
        """The corners at which the path bends, with the origin added, or None if either end is outside.

        Read them before the next call.
        """
        tree = self._trees.get(goal)
        while True:
            count, way = _bends(
                self._view_at, tree.address if tree else 0, start, goal, self._origin, self._found_at
            )
            if not way:
                return () if count == 0 else None
            if tree is None:
                if len(self._trees) >= self._room:
                    del self._trees[next(iter(self._trees))]
                cell = self._view.mesh.cell_of(goal)
                tree = self._trees[goal] = Tree(self._view, goal, cell, 2 * abs(goal - start))
            elif way + TOLERANCE <= tree.reach:
                return _pairs(self._found[: 16 * count])
            else:
                tree.grow(2 * (way + TOLERANCE if way < math.inf else tree.reach + 1))


@allocating
def _grow(address: int, following: NDArray[np.int64], preceding: NDArray[np.int64], reach: float) -> float:
    """Returns the reach, which is infinite if the tree is whole."""
    tree = _tree(address, 0)
    view, waiting = _view(tree.scope, 0), [(0.0, NOWHERE)]
    for vertex in range(len(following)):
        _step(tree.steps, vertex).distance, _step(tree.steps, vertex).parent = math.inf, NOWHERE
    while waiting:
        distance, vertex = heapq.heappop(waiting)
        if distance > reach:
            return reach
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
    return math.inf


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
def _bends(
    view_at: int, tree_at: int, start: complex, goal: complex, origin: complex, found_at: int
) -> tuple[int, float]:
    """Write the corners on the way to a goal, whose tree is at that address unless it is 0.

    Returns their number and the length of the way, which is infinite if the tree knows none. That length is 0
    if no tree is needed: the goal is in sight, or an end is outside and the number is NOWHERE.
    """
    view, tree = _view(view_at, 0), _tree(tree_at, 0)
    cell, goal_cell = locate(view.mesh, start), tree.cell if tree_at else locate(view.mesh, goal)
    if cell == NOWHERE or goal_cell == NOWHERE:
        return NOWHERE, 0.0
    if sees(view.mesh, start, cell, goal, goal_cell):
        return 0, 0.0
    count, way, vertex = 0, math.inf, first_corner(tree, start, cell) if tree_at else NOWHERE
    while vertex != NOWHERE:
        corner = corner_row(view.corners, vertex)
        if not count:
            way = length(corner.point - start) + _step(tree.steps, vertex).distance
        _bend(found_at, count).point = corner.point + origin
        count += 1
        vertex = _last_in_line(tree, corner.point, corner.cell, _step(tree.steps, vertex).parent)
    return count, way


@kernel
def next_point(tree: Record, point: complex, cell: int) -> complex:
    """Where the shortest path to the root first bends, or the root itself if that is in sight."""
    vertex = first_corner(tree, point, cell)
    return complex(tree.root if vertex == NOWHERE else corner_row(_view(tree.scope, 0).corners, vertex).point)
