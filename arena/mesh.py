"""A polygon's triangulation, laid out for the compiled kernel."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from arena.geometry.sight import EDGE, MESH, NOWHERE, follow, locate
from arena.system.jit import location, new_record

__all__ = ["Mesh", "triangulate"]

Ring = NDArray[np.float64]


def triangulate(vertices: Ring, holes: Sequence[Ring] = ()) -> NDArray[np.int64]:
    """Counter-clockwise triangles, as indices into the outer ring followed by the holes.

    Without holes there are n - 2, each with rising indices, in depth-first order from the edge that closes
    the ring. The triangles beyond any diagonal are then consecutive, which is what the kernel steers by.
    """
    from arena.geometry.triangulation import triangles_of

    triangles = triangles_of([vertices, *holes])
    # Any order would do among obstacles, but it should not depend on the library's.
    triangles = np.take_along_axis(triangles, (triangles.argmin(axis=1)[:, None] + np.arange(3)) % 3, axis=1)
    return triangles[np.lexsort((-triangles[:, 2], triangles[:, 0]))]


class Mesh:
    """Owns the tables behind a `MESH` record.

    Attributes:
        points: (n,) the vertices of every ring as complex numbers, the outer ring's first.
        following, preceding: (n,) the index of each vertex's neighbours on its ring, which has free space on
            its left.
        triangles: (cells, 3) vertex indices, as `triangulate` gives them. A row's index is a *cell*.
        edges: (3 cells,) `EDGE` records. Cell t has edges 3t to 3t + 2.
        record: what the functions of `arena.geometry.sight` take.
    """

    def __init__(self, vertices: Ring, holes: Sequence[Ring] = ()) -> None:
        corners = np.concatenate((vertices, *holes))
        self.points = corners[:, 0] + 1j * corners[:, 1]
        self.triangles = triangulate(vertices, holes)
        self.edges = _edges(self.points, self.triangles)
        if not len(holes):
            _mark_subtrees(self.edges.reshape(-1, 3), self.triangles)
        walls = self.edges[self.edges["twin"] == NOWHERE]
        self.following = self.edges["vertex"][walls["following"]][np.argsort(walls["vertex"])]
        self.preceding = np.argsort(self.following)
        self.record = new_record(
            MESH, edges=location(self.edges), cells=len(self.triangles), obstacles=len(holes)
        )

    def cell_of(self, point: complex) -> int:
        return int(locate(self.record, point))

    def sees(self, a: complex, b: complex) -> bool:
        cell = locate(self.record, a)
        return bool(cell != NOWHERE and follow(self.record, a, cell, b) != NOWHERE)

    def snapped(self, point: complex, within: float) -> complex:
        """The nearest point of a wall, for a point that is outside by at most `within`. Else the point."""
        if not np.isfinite(point) or locate(self.record, point) != NOWHERE:
            return point
        spans = self.points[self.following] - self.points
        feet = self.points + spans * ((point - self.points) / spans).real.clip(0, 1)
        foot = complex(feet[np.abs(feet - point).argmin()])
        return foot if abs(foot - point) <= within else point


def _edges(points: NDArray[np.complex128], triangles: NDArray[np.int64]) -> NDArray[np.void]:
    edges = np.zeros(triangles.size, EDGE)
    starts, ends = triangles.ravel(), triangles[:, [1, 2, 0]].ravel()
    edges["vertex"], edges["start"], edges["end"] = starts, points[starts], points[ends]
    span = edges["end"] - edges["start"]
    edges["heading"] = span / np.abs(span)
    edges["following"] = np.arange(edges.size).reshape(-1, 3)[:, [1, 2, 0]].ravel()
    edges["cell"] = np.arange(edges.size) // 3
    forth, back = starts * len(points) + ends, ends * len(points) + starts
    order = np.argsort(forth)
    twins = order[np.searchsorted(forth[order], back) % edges.size]
    edges["twin"] = np.where(forth[twins] == back, twins, NOWHERE)
    return edges


def _mark_subtrees(edges: NDArray[np.void], triangles: NDArray[np.int64]) -> None:
    """Edges 0 and 1 lead to a cell's children, and edge 2 to its parent."""
    beyond = np.diff(triangles) - 1
    first = np.arange(len(triangles))[:, None] + 1 + beyond[:, :1] * [0, 1]
    edges["first_beyond"][:, :2], edges["last_beyond"][:, :2] = first, first + beyond - 1
