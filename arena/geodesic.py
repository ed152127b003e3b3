"""The geodesic diameter: the longest of all shortest paths inside a polygon.

It joins two vertices. Distances from one vertex to all others come from splitting a funnel across the
triangulation (Guibas, Hershberger, Leven, Sharir and Tarjan), and the triangle inequality then rules out most
vertices as an end, so that few trees are grown.

Among obstacles the trees come from `arena.routes`. The farthest points need not be vertices there, so the
answer can fall short.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from arena.chains import as_points, following, preceding
from arena.families import once_per_polygon
from arena.jit import kernel, struct
from arena.points import cross, length
from arena.polygon import Polygon

# A funnel is a run of vertices, from the left end of a diagonal back to the apex and out to its right end.
# A task writes `vertex` into `slot` of that run and, unless it only undoes a write, crosses `edge`.
TASK = struct([(name, np.int64) for name in ("slot", "vertex", "edge", "left", "apex", "right")])
UNDO = -2

# Among obstacles, the trees grown reach about this many vertices in all: enough to try every one of 500.
TREE_ROWS = 250_000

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
    return float(_diameter(sites, mesh.edges, np.empty(2 * n + 2, np.int64), np.empty(3 * n, TASK)))


def _among_obstacles(polygon: Polygon) -> float:
    from arena.routes import Tree
    from arena.visibility import view_of

    view, n = view_of(polygon), polygon.vertex_count
    best, source, most = 0.0, 0, np.full(n, np.inf)
    for _ in range(max(8, TREE_ROWS // n)):
        corner = view.corners[source]
        distances = Tree(view, complex(corner["point"]), int(corner["cell"])).steps["distance"]
        reach = float(distances.max())
        best, most = max(best, reach), np.minimum(most, distances + reach)
        source = int(most.argmax())
        if most[source] <= best:
            break
    return best


@kernel
def _diameter(sites: NDArray, edges: NDArray, funnel: NDArray, tasks: NDArray) -> float:
    best, source, trees = 0.0, len(sites) - 1, 0
    while source >= 0:
        _grow_tree(source, sites, edges, funnel, tasks)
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
        if source >= 0 and trees % 4 == 3 and trees < 32:
            source = central
            sites[central].least = np.inf
    return best


@kernel
def _grow_tree(source: int, sites: NDArray, edges: NDArray, funnel: NDArray, tasks: NDArray) -> None:
    """Sets every site's distance from `source`, entering the polygon through the wall that leaves it."""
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

        if left_edge.twin >= 0:
            new_apex = low if low < apex else apex
            pending = _push(
                tasks, pending, low + 1, left_edge.vertex, left_edge.twin, left, new_apex, low + 1
            )
        if right_edge.twin >= 0:
            new_apex = low if low > apex else apex
            pending = _push(
                tasks, pending, low - 1, left_edge.vertex, right_edge.twin, low - 1, new_apex, right
            )


@kernel
def _push(
    tasks: NDArray, count: int, slot: int, vertex: int, edge: int, left: int, apex: int, right: int
) -> int:
    task = tasks[count]
    task.slot, task.vertex, task.edge = slot, vertex, edge
    task.left, task.apex, task.right = left, apex, right
    return count + 1
