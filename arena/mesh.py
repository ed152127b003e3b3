"""A polygon's triangulation, laid out for the compiled kernel."""

import numpy as np
import shapely
from numpy.typing import NDArray

from arena.errors import InputError
from arena.jit import location, new_record
from arena.sight import EDGE, MESH, NOWHERE, follow, locate

__all__ = ["Mesh", "triangulate"]


def triangulate(vertices: NDArray[np.float64]) -> NDArray[np.int64]:
    """Triangles as (n - 2, 3) rising vertex indices, in depth-first order from the edge that closes the ring.

    In that order the triangles beyond any diagonal are consecutive, which is what the kernel steers by.
    """
    points = vertices[:, 0] + 1j * vertices[:, 1]
    corners = shapely.get_coordinates(shapely.constrained_delaunay_triangles(shapely.Polygon(vertices)))
    if len(corners) != 4 * (len(points) - 2):
        raise InputError("the polygon could not be triangulated: parts of its boundary nearly touch")
    order = np.argsort(points)
    found = order[np.searchsorted(points[order], corners[:, 0] + 1j * corners[:, 1])]
    triangles = np.sort(found.reshape(-1, 4)[:, :3], axis=1)
    return triangles[np.lexsort((-triangles[:, 2], triangles[:, 0]))]


class Mesh:
    """Owns the tables behind a `MESH` record.

    Attributes:
        points: (n,) the vertices as complex numbers, counter-clockwise.
        triangles: (n - 2, 3) vertex indices, as `triangulate` gives them. A row's index is a *cell*.
        edges: (3 (n - 2),) `EDGE` records. Cell t has edges 3t to 3t + 2.
        record: what the functions of `arena.sight` take.
    """

    def __init__(self, vertices: NDArray[np.float64]) -> None:
        self.points = vertices[:, 0] + 1j * vertices[:, 1]
        self.triangles = triangulate(vertices)
        self.edges = _edges(self.points, self.triangles)
        self.record = new_record(MESH, edges=location(self.edges), cells=len(self.triangles))

    def sees(self, a: complex, b: complex) -> bool:
        cell = locate(self.record, a)
        return bool(cell != NOWHERE and follow(self.record, a, cell, b) != NOWHERE)


def _edges(points: NDArray[np.complex128], triangles: NDArray[np.int64]) -> NDArray[np.void]:
    edges = np.zeros((len(triangles), 3), EDGE)
    starts, ends = triangles, triangles[:, [1, 2, 0]]
    edges["vertex"], edges["start"], edges["end"] = starts, points[starts], points[ends]
    span = edges["end"] - edges["start"]
    edges["heading"] = span / np.abs(span)
    edges["following"] = np.arange(edges.size).reshape(-1, 3)[:, [1, 2, 0]]
    edges["cell"] = cells = np.arange(len(triangles))[:, None]

    # Edges 0 and 1 lead to a cell's children, and edge 2 to its parent.
    beyond = (ends - starts - 1)[:, :2]
    first = cells + 1 + beyond[:, :1] * [0, 1]
    edges["first_beyond"][:, :2], edges["last_beyond"][:, :2] = first, first + beyond - 1
    flat = edges.reshape(-1)
    parent, side = np.nonzero(beyond)
    down, up = 3 * parent + side, 3 * first[parent, side] + 2
    flat["twin"] = NOWHERE
    flat["twin"][down], flat["twin"][up] = up, down
    return flat
