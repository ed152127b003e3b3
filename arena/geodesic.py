"""The geodesic diameter: the longest of all shortest paths inside a polygon.

It joins two vertices. Distances from one vertex to all others come from splitting a funnel across the
triangulation (Guibas, Hershberger, Leven, Sharir and Tarjan), and the triangle inequality then rules out most
vertices as an end, so that few trees are grown. In a round polygon it rules out none. But a later vertex
never has an earlier farthest vertex, so the rest are taken middle first, each with a tree that reaches only
the vertices between its neighbours' answers.

Among obstacles the trees come from `arena.geometry.shortest_paths`. The farthest points need not be vertices
there, so the answer can fall short.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from arena.families import once_per_polygon
from arena.geometry.arrays import as_points, following, preceding
from arena.geometry.points import cross, length
from arena.polygon import Polygon
from arena.system.jit import Record, inlined, kernel, struct

# A funnel is a run of vertices, from the left end of a diagonal back to the apex and out to its right end.
# A task writes `vertex` into `slot` of that run and, unless it only undoes a write, crosses `edge`.
TASK = struct([(name, np.int64) for name in ("slot", "vertex", "edge", "left", "apex", "right")])
UNDO = -2

WHOLE_TREES = 32

# Among obstacles, the trees grown reach about this many vertices in all: enough to try every one of 300.
TREE_ROWS = 100_000

# For each vertex: where it is, the wall that leaves it, its distance from the source, and bounds on its
# distance to the farthest vertex that may still end a longer path than the best known.
SITE = struct(
    [
        ("point", np.complex128),
        ("wall", np.int64),
        ("distance", np.float64),
        ("least", np.float64),
        ("most", np.float64),
    ]
)


@once_per_polygon
def geodesic_diameter(polygon: Polygon) -> float:
    """The length of the longest shortest path between two points, or among obstacles two vertices."""
    if polygon.holes:
        return _among_obstacles(polygon)
    ring = as_points(polygon.local)
    edges = following(ring) - ring
    turns = edges * preceding(edges).conj()
    if (turns.imag >= 0).all():
        return polygon.diameter
    mesh, n = polygon.mesh, len(ring)
    walls = np.flatnonzero(mesh.edges["twin"] < 0)
    sites: NDArray[np.void] = np.zeros(n, SITE)
    sites["point"] = ring
    sites["wall"][mesh.edges["vertex"][walls]] = walls
    # A path that ends at a reflex vertex can be extended. Needles are kept, as rounding can flip their turn.
    sites["most"] = np.where(turns.imag > 1e-12 * np.minimum(turns.real, 0), np.inf, 0)
    tables = sites, mesh.edges, np.empty(2 * n + 2, np.int64), np.empty(3 * n, TASK)
    best = _prune(*tables)
    sources = np.flatnonzero(sites["most"][:-1] > best).tolist()
    waiting = [(sources, 0, n - 1)]
    while waiting:
        sources, first, last = waiting.pop()
        if sources:
            half = len(sources) // 2
            first_later = max(first, sources[half] + 1)
            _grow_tree(sources[half], first_later, last, *tables)
            farthest = first_later + int(sites["distance"][first_later : last + 1].argmax())
            best = max(best, sites["distance"][farthest])
            waiting += (sources[:half], first, farthest), (sources[half + 1 :], farthest, last)
    return float(best)


def _among_obstacles(polygon: Polygon) -> float:
    from arena.geometry.shortest_paths import Tree

    view, n = polygon.view, polygon.vertex_count
    best, source, most = 0.0, 0, np.full(n, np.inf)
    for _ in range(TREE_ROWS // n):
        corner = view.corners[source]
        distances = Tree(view, complex(corner["point"]), int(corner["cell"])).steps["distance"]
        reach = float(distances.max())
        best, most = max(best, reach), np.minimum(most, distances + reach)
        source = int(most.argmax())
        if most[source] <= best:
            break
    return best


@kernel
def _prune(sites: NDArray, edges: NDArray, funnel: NDArray, tasks: NDArray) -> float:
    """The longest path in a few whole trees. Both ends of any longer one are left with a greater `most`."""
    best, source, trees = 0.0, len(sites) - 1, 0
    while source >= 0 and trees < WHOLE_TREES:
        _grow_tree(source, 0, len(sites) - 1, sites, edges, funnel, tasks)
        trees += 1
        sites[source].most = 0.0
        reach = 0.0
        for i in range(len(sites)):
            if sites[i].most > best and sites[i].distance > reach:
                reach = sites[i].distance
        if reach > best:
            best = reach
        # Outlying sources raise the best length, and central ones lower the bounds.
        source, central = -1, 0
        for i in range(len(sites)):
            site = sites[i]
            if site.distance + reach < site.most:
                site.most = site.distance + reach
            if site.distance > site.least:
                site.least = site.distance
            if site.least < sites[central].least:
                central = i
            if site.most > best and (source < 0 or site.most > sites[source].most):
                source = i
        if source >= 0 and trees % 4 == 3:
            source = central
            sites[central].least = np.inf
    return best


@kernel
def _grow_tree(
    source: int, first: int, last: int, sites: NDArray, edges: NDArray, funnel: NDArray, tasks: NDArray
) -> None:
    """Sets the distance from `source` of sites `first` to `last`, entering by the wall that leaves it."""
    middle, wall = len(sites), sites[source].wall
    neighbour = edges[edges[wall].following].vertex
    funnel[middle] = source
    sites[source].distance = 0.0
    sites[neighbour].distance = length(sites[neighbour].point - sites[source].point)
    pending = _push(tasks, 0, middle + 1, neighbour, wall, middle, middle, middle + 1)
    while pending:
        pending -= 1
        task = tasks[pending]
        slot, vertex, edge, left, apex, right = (
            task.slot, task.vertex, task.edge, task.left, task.apex, task.right
        )  # fmt: skip
        task.vertex, funnel[slot] = funnel[slot], vertex
        if edge == UNDO:
            continue
        task.edge = UNDO  # it stays on the stack, to restore the funnel once everything beyond is done
        pending += 1

        right_edge = edges[edges[edge].following]
        left_edge = edges[right_edge.following]
        corner = sites[left_edge.vertex]
        low, high = left, right
        while low < high:  # finds the funnel's last vertex on the way to the corner
            probe = (low + high) >> 1
            a, b = sites[funnel[probe]].point - corner.point, sites[funnel[probe + 1]].point - corner.point
            if (cross(a, b) < 0) == (probe >= apex):
                low = probe + 1
            else:
                high = probe
        parent = sites[funnel[low]]
        corner.distance = parent.distance + length(corner.point - parent.point)

        if _leads_to(left_edge, edges, first, last):
            new_apex = low if low < apex else apex
            pending = _push(
                tasks, pending, low + 1, left_edge.vertex, left_edge.twin, left, new_apex, low + 1
            )
        if _leads_to(right_edge, edges, first, last):
            new_apex = low if low > apex else apex
            pending = _push(
                tasks, pending, low - 1, left_edge.vertex, right_edge.twin, low - 1, new_apex, right
            )


@inlined
def _leads_to(edge: Record, edges: NDArray, first: int, last: int) -> bool:
    """Whether any vertex from `first` to `last` lies beyond a side of a triangle."""
    if edge.twin < 0:
        return False
    start, end = edge.vertex, edges[edge.twin].vertex
    return bool((start < last and first < end) if start < end else (start < last or first < end))


@kernel
def _push(
    tasks: NDArray, count: int, slot: int, vertex: int, edge: int, left: int, apex: int, right: int
) -> int:
    task = tasks[count]
    task.slot, task.vertex, task.edge = slot, vertex, edge
    task.left, task.apex, task.right = left, apex, right
    return count + 1
