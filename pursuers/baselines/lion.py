"""The lion's strategy for simple polygons, which needs full sight.

It is from Isler, Kannan and Khanna, "Randomized pursuit-evasion in a polygonal environment" (2005). She keeps
to the shortest path from her start to him, and each round goes as far along it as she can. Here a move is one
straight segment, so she stops at a corner rather than turn round it in the middle of a move.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arena.geometry.points import cross, dot, length, scaled, unit
from arena.geometry.shortest_paths import Tree
from arena.geometry.sight import MESH, NOWHERE, edge_row, follow, sees
from arena.polygon import Polygon
from arena.rules import BASIC, STEP, TOLERANCE, Rules
from arena.system.jit import Record, address_of, inlined, location, new_record, routine, row_reader, struct
from pursuers.protocol import MEMORY, TURN, Binding, Strategy, took

# A vertex in the tree of shortest paths from her start, which is its own parent.
NODE = struct([("point", "c16"), ("cell", "i8"), ("parent", "i8"), ("distance", "f8")])
CHART = struct([("mesh", MESH), ("nodes", "i8")])

_node = row_reader(NODE)
_ADVANCE, _CORNER = range(2)
_REACH = STEP + TOLERANCE / 4


@inlined
def _last_corner(chart: Record, point: complex, cell: int) -> int:
    """The last vertex on the shortest path to a point. It is an ancestor of a corner of the point's cell."""
    best, least = 0, math.inf
    for side in range(3):
        index = edge_row(chart.mesh.edges, 3 * cell + side).vertex
        while True:
            node = _node(chart.nodes, index)
            parent = _node(chart.nodes, node.parent)
            if node.parent == index or not sees(chart.mesh, point, cell, parent.point, parent.cell):
                break
            index = node.parent
        distance = node.distance + length(point - node.point)
        if distance < least:
            best, least = index, distance
    return best


@inlined
def _farthest_in_reach(position: complex, start: complex, end: complex) -> complex:
    """The point of a segment nearest its end that is within a step of her, or NaN if there is none."""
    if length(end - position) <= _REACH:
        return end
    heading, offset = unit(end - start), position - start
    aside = abs(cross(heading, offset))
    along = dot(heading, offset) + math.sqrt(max(0.0, STEP * STEP - aside * aside))
    if aside <= _REACH and 0.0 < along < length(end - start):
        return start + scaled(heading, along)
    return complex(math.nan, math.nan)


@routine
def move(chart: Record, memory: Record, turn: Record) -> None:
    """Follow his shortest path back from him, to the first point that she can step to."""
    end, index = turn.evader, _last_corner(chart, turn.evader, turn.evader_cell)
    while True:
        node = _node(chart.nodes, index)
        target = _farthest_in_reach(turn.position, node.point, end)
        if not math.isnan(target.real) and follow(chart.mesh, turn.position, turn.cell, target) != NOWHERE:
            turn.target = target
            took(turn, _CORNER if target == end and end != turn.evader else _ADVANCE)
            return
        if node.parent == index:
            return
        end, index = node.point, node.parent


def shortest_path_tree(polygon: Polygon, root: int) -> NDArray[np.void]:
    """A `NODE` for each vertex."""
    view = polygon.view
    nodes: NDArray[Any] = np.zeros(len(view.corners), NODE)
    nodes["point"], nodes["cell"] = view.corners["point"], view.corners["cell"]
    steps = Tree(view, complex(nodes["point"][root]), int(nodes["cell"][root])).steps
    nodes["parent"] = np.where(steps["parent"] == NOWHERE, root, steps["parent"])
    nodes["distance"] = steps["distance"]
    return nodes


class Lion(Strategy):
    """She is told where he is even when he is hidden, so she is a yardstick and no line-of-sight pursuer."""

    name = "lion"
    covers = (*BASIC, "goal", "deadline")
    obstacles = False  # round one, his shortest path from her start can jump
    full_sight = True
    branches = ("advance", "corner")

    def bind(self, polygon: Polygon, rules: Rules) -> Binding:
        mesh = polygon.mesh
        root = int(np.argmin(mesh.points))
        nodes = shortest_path_tree(polygon, root)
        chart = new_record(CHART, mesh=mesh.record, nodes=location(nodes))
        return Binding(
            start=complex(mesh.points[root]),
            memory=new_record(MEMORY, right=1, up=1j),
            move=address_of(move, CHART, MEMORY, TURN),
            chart=location(chart),
            owned=[mesh, nodes, chart],
        )
