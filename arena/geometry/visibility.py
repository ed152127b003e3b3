"""All that one point sees: cones of sight spread from it through the triangulation until they light a wall.

The cost depends on what is seen, not on the size of the polygon. A sight line of no width, such as one that
slips between two corners in line, lights nothing.
"""

from __future__ import annotations

import math

import numpy as np
import shapely

from arena.geometry.points import cross, length, nearest_on_segment
from arena.geometry.sight import MESH, NOWHERE, edge_row
from arena.mesh import Mesh
from arena.rules import TOLERANCE
from arena.system.jit import Record, inlined, kernel, location, new_record, row_reader, struct

# The directions from `right` counter-clockwise to `left`, through one side of a cell. Both are 0 for a side
# that no cone has been fitted to yet, in a cell that holds the eye.
CONE = struct([("edge", "i8"), ("right", "c16"), ("left", "c16")])
# A vertex, and the number of the latest look that saw it. Row i also holds item i of that look's list.
CORNER = struct([("point", "c16"), ("cell", "i8"), ("look", "i8"), ("listed", "i8")])
VIEW = struct(
    [
        ("mesh", MESH),
        ("corners", "i8"),  # these three are addresses of tables
        ("pending", "i8"),
        ("lit", "i8"),  # the cones that end on a wall, counter-clockwise
        ("room", "i8"),  # rows in that table
        ("reach", "f8"),  # unless 0, a diagonal that is farther than this from the eye is lit as a wall
        ("looks", "i8"),
        ("seen_count", "i8"),
        ("lit_count", "i8"),
    ]
)

corner_row, cone_row = row_reader(CORNER), row_reader(CONE)

# A range is drawn as a polygon with four times this many sides, whose corners are on the circle.
_QUARTER_SIDES = 64


class View:
    """Owns the tables behind a `VIEW` record, which each look overwrites."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        self.corners = np.zeros(len(mesh.points), CORNER)
        self.corners["point"], self.corners["cell"][mesh.edges["vertex"]] = mesh.points, mesh.edges["cell"]
        self.pending, self.lit = np.zeros((2, len(mesh.edges) + 8), CONE)
        tables = {name: location(getattr(self, name)) for name in ("corners", "pending", "lit")}
        self.record = new_record(VIEW, mesh=mesh.record, room=len(self.lit), **tables)

    def region(self, eye: complex, cell: int, within: float, origin: complex) -> shapely.Polygon:
        """What a point sees no farther than `within`, which may be infinite, with `origin` added."""
        points = np.empty(2 * len(self.lit), np.complex128)
        points = points[: outline(self.record, eye, cell, points)]
        region = _largest(shapely.Polygon((points + origin).view(np.float64).reshape(-1, 2)))
        if within >= np.abs(points - eye).max():
            return region
        middle = shapely.Point((eye + origin).real, (eye + origin).imag)
        return _largest(region & middle.buffer(within, quad_segs=_QUARTER_SIDES))


def _largest(shape: shapely.Geometry) -> shapely.Polygon:
    """The shape without the slivers that rounding can pinch off it."""
    if not shapely.is_valid(shape):
        shape = shapely.make_valid(shape, method="structure", keep_collapsed=False)
    parts = [part for part in shapely.get_parts(shape) if isinstance(part, shapely.Polygon)]
    return max(parts, key=shapely.area, default=shapely.Polygon())


@kernel
def outline(view: Record, eye: complex, cell: int, points: np.ndarray) -> int:
    """Write the corners of all that a point sees, counter-clockwise. Returns their number."""
    look(view, eye, cell, 0j, 0j)
    count = 0
    for index in range(view.lit_count):
        cone = cone_row(view.lit, index)
        wall = edge_row(view.mesh.edges, cone.edge)
        for ray, end in ((cone.right, wall.start), (cone.left, wall.end)):
            point = end
            if ray != 0 and ray != end - eye:
                along = cross(wall.start - eye, ray) / cross(ray, wall.heading)
                point = nearest_on_segment(wall.start + wall.heading * along, wall.start, wall.end)
            if math.isfinite(point.real) and (count == 0 or point != points[count - 1]):
                points[count] = point
                count += 1
    return count


@inlined
def _see(view: Record, vertex: int) -> None:
    corner = corner_row(view.corners, vertex)
    if corner.look != view.looks:
        corner.look, corner_row(view.corners, view.seen_count).listed = view.looks, vertex
        view.seen_count += 1


@inlined
def _put(table: int, count: int, edge: int, right: complex, left: complex) -> int:
    cone = cone_row(table, count)
    cone.edge, cone.right, cone.left = edge, right, left
    return count + 1


@inlined
def _among(ray: complex, right: complex, left: complex) -> bool:
    return cross(right, ray) >= 0.0 and cross(ray, left) >= 0.0


@inlined
def _overlap(right: complex, left: complex, first: complex, last: complex) -> tuple[complex, complex]:
    """What two cones share, with 0 for an edge if that is nothing. The second may be (0, 0): all round."""
    if first == 0:
        return right, left
    return (
        right if _among(right, first, last) else first if _among(first, right, left) else 0j,
        left if _among(left, first, last) else last if _among(last, right, left) else 0j,
    )


@kernel
def look(view: Record, eye: complex, cell: int, first: complex, last: complex) -> None:
    """List the vertices in sight and the walls lit, from direction `first` to `last`, or all round if 0."""
    edges, pending = view.mesh.edges, 0
    view.looks += 1
    view.seen_count = view.lit_count = 0
    for index in range(3 * cell + 2, 3 * cell - 1, -1):
        pending = _put(view.pending, pending, index, 0j, 0j)
    while pending:
        pending -= 1
        cone = cone_row(view.pending, pending)
        index, right, left = cone.edge, cone.right, cone.left
        edge = edge_row(edges, index)
        if right == 0:
            _see(view, edge.vertex)
            if length(eye - nearest_on_segment(eye, edge.start, edge.end)) > TOLERANCE:
                right, left = _overlap(edge.start - eye, edge.end - eye, first, last)
                if not cross(right, left) > 0.0:
                    continue
        if edge.twin == NOWHERE or (
            view.reach and length(eye - nearest_on_segment(eye, edge.start, edge.end)) > view.reach
        ):
            if view.lit_count < view.room:
                view.lit_count = _put(view.lit, view.lit_count, index, right, left)
            continue
        near = edge_row(edges, edge.twin).following
        far = edge_row(edges, near).following
        if right == 0:
            pending = _put(view.pending, _put(view.pending, pending, far, 0j, 0j), near, 0j, 0j)
            continue
        apex = edge_row(edges, far).start - eye
        past_right, before_left = cross(right, apex), cross(apex, left)
        if past_right >= -TOLERANCE / 16 * length(right) and before_left >= -TOLERANCE / 16 * length(left):
            _see(view, edge_row(edges, far).vertex)
        if before_left > 0.0:
            pending = _put(view.pending, pending, far, apex if past_right > 0.0 else right, left)
        if past_right > 0.0:
            pending = _put(view.pending, pending, near, right, apex if before_left > 0.0 else left)
