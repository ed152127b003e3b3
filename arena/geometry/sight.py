"""The geometry kernel: sight and movement in any polygon, with or without obstacles.

A segment lies in the polygon exactly when it meets every diagonal of the triangulation that separates its
ends. That one test, taken within the tolerance, covers collinear points, starts on a wall and segments that
leave through a vertex. Its cost depends on the triangles crossed, not on the size of the polygon.

Among obstacles no one diagonal need separate two points, and the test is that some chain of diagonals that
the segment meets leads from one end to the other. Those diagonals still form a tree: a loop of them would go
round an obstacle thinner than twice the tolerance, and such a map is not played.

Every point travels with its *cell*, the index of a triangle that holds it.
"""

import math
from typing import NamedTuple

from arena.geometry.points import between, cross, dot, length, nearest_on_segment
from arena.rules import TOLERANCE
from arena.system.jit import Record, inlined, kernel, row_reader, shared, struct

NOWHERE = -1

# One side of a triangle, counter-clockwise.
EDGE = struct(
    [
        ("start", "c16"),
        ("end", "c16"),
        ("heading", "c16"),  # unit vector from start to end
        ("twin", "i8"),  # the same diagonal seen from the other side; NOWHERE for a wall
        ("following", "i8"),  # the next side of this triangle
        ("cell", "i8"),
        # Without obstacles: the range of cells beyond this side, unless it leads to the parent.
        ("first_beyond", "i8"),
        ("last_beyond", "i8"),
        ("vertex", "i8"),  # index of the start in `Mesh.points`, and for a wall also of that polygon edge
    ]
)
MESH = struct([("edges", "i8"), ("cells", "i8"), ("obstacles", "i8")])

edge_row = row_reader(EDGE)


class Stop(NamedTuple):
    """Where a straight move ends."""

    point: complex
    cell: int
    wall: int  # the polygon edge that stopped it (edge i starts at vertex i), or NOWHERE


@inlined
def _near(point: complex, a: complex, b: complex, within: float) -> bool:
    gap = point - nearest_on_segment(point, a, b)
    return dot(gap, gap) <= within * within


@shared
def _grazes(edge: Record, a: complex, b: complex, straddles: bool) -> bool:
    """`_meets`, for a segment whose line does not pass cleanly to one side of the edge."""
    if _near(edge.start, a, b, TOLERANCE) or _near(edge.end, a, b, TOLERANCE):
        return True
    if _near(a, edge.start, edge.end, TOLERANCE) or _near(b, edge.start, edge.end, TOLERANCE):
        return True
    return straddles and cross(edge.heading, a - edge.start) * cross(edge.heading, b - edge.start) < 0.0


@inlined
def _meets(edge: Record, a: complex, b: complex, slack: float) -> bool:
    """Whether segment `ab` comes within the tolerance of an edge. `slack` is the tolerance times |ab|."""
    start, end = cross(b - a, edge.start - a), cross(b - a, edge.end - a)
    low, high = min(start, end), max(start, end)
    if low > slack or high < -slack:
        return False
    if low < -slack and high > slack:
        here, there = cross(edge.heading, a - edge.start), cross(edge.heading, b - edge.start)
        if min(abs(here), abs(there)) > TOLERANCE:
            return here * there < 0.0
    return _grazes(edge, a, b, low < 0.0 < high and high - low > slack)


@inlined
def _holds(mesh: Record, cell: int, point: complex) -> bool:
    depth = math.inf
    for side in range(3):
        edge = edge_row(mesh.edges, 3 * cell + side)
        depth = min(depth, cross(edge.heading, point - edge.start))
    return depth > TOLERANCE / 32 or (depth >= -TOLERANCE and _on_a_side(mesh, cell, point))


@kernel
def _on_a_side(mesh: Record, cell: int, point: complex) -> bool:
    """Nearness to a side's line is not enough: past the tip of a sliver, that reaches far."""
    for side in range(3):
        edge = edge_row(mesh.edges, 3 * cell + side)
        # Only the outside of a wall gives the whole tolerance. Otherwise a point beside a vertex could have
        # two cells that are out of each other's sight.
        outside = edge.twin == NOWHERE and cross(edge.heading, point - edge.start) <= 0.0
        if _near(point, edge.start, edge.end, TOLERANCE if outside else TOLERANCE / 16):
            return True
    return False


@shared
def locate(mesh: Record, point: complex) -> int:
    """A cell that holds the point, or NOWHERE. It tries every cell, so prefer `follow` from a known point."""
    if math.isfinite(point.real) and math.isfinite(point.imag):
        for cell in range(mesh.cells):
            if _holds(mesh, cell, point):
                return cell
    return NOWHERE


@inlined
def _door_toward(mesh: Record, cell: int, goal: int) -> tuple[int, int]:
    """The index of the side of `cell` that leads to another cell, `goal`, and the cell just beyond that side.

    It branches rather than selects, so that on a long sight line the processor need not wait for each load.
    """
    second = edge_row(mesh.edges, 3 * cell + 1)
    if not cell < goal <= second.last_beyond:
        return 3 * cell + 2, edge_row(mesh.edges, 3 * cell + 2).twin // 3
    if goal < second.first_beyond:
        return 3 * cell, cell + 1
    return 3 * cell + 1, second.first_beyond


@inlined
def side_toward(mesh: Record, cell: int, goal: int) -> Record:
    """The side of `cell` that leads to the cell `goal`, in a polygon without obstacles."""
    return edge_row(mesh.edges, _door_toward(mesh, cell, goal)[0])


@inlined
def _gap(edge: Record, a: complex, b: complex) -> float:
    """The distance from segment `ab` to the nearer end of an edge."""
    return min(
        length(edge.start - nearest_on_segment(edge.start, a, b)),
        length(edge.end - nearest_on_segment(edge.end, a, b)),
    )


@kernel
def _connects(mesh: Record, a: complex, cell: int, b: complex, goal: int) -> bool:
    """Walk round the tree of cells that the segment meets, and say whether `goal` is one of them."""
    slack, index = TOLERANCE * length(b - a), 3 * cell
    while True:
        edge = edge_row(mesh.edges, index)
        if edge.twin != NOWHERE and _meets(edge_row(mesh.edges, min(index, edge.twin)), a, b, slack):
            edge = edge_row(mesh.edges, edge.twin)
            if edge.cell == goal:
                return True
        index = edge.following
        if index == 3 * cell:
            return False


@inlined
def _is_exit(edge: Record, a: complex, line: complex, slack: float) -> bool:
    """A line leaves a cell by the side that runs from its right to its left."""
    return bool(cross(line, edge.start - a) < -slack and cross(line, edge.end - a) > slack)


@inlined
def _exit_round(mesh: Record, first: int, line: complex, slack: float) -> int:
    """`_first_exit` from the vertex where side `first` starts. It tries the cells round it, both ways."""
    a, index = edge_row(mesh.edges, first).start, first
    while edge_row(mesh.edges, index).twin != NOWHERE:
        index = edge_row(mesh.edges, edge_row(mesh.edges, index).twin).following
        far = edge_row(mesh.edges, index).following
        if _is_exit(edge_row(mesh.edges, far), a, line, slack):
            return int(far)
    index = first
    while index != NOWHERE:
        far = edge_row(mesh.edges, index).following
        if _is_exit(edge_row(mesh.edges, far), a, line, slack):
            return int(far)
        index = edge_row(mesh.edges, edge_row(mesh.edges, far).following).twin
    return NOWHERE


@inlined
def _first_exit(mesh: Record, a: complex, cell: int, line: complex, slack: float) -> int:
    """The side by which a line from `a` cleanly leaves a cell that holds `a`, or NOWHERE."""
    for index in range(3 * cell, 3 * cell + 3):
        if _is_exit(edge_row(mesh.edges, index), a, line, slack):
            return index
    for index in range(3 * cell, 3 * cell + 3):
        if edge_row(mesh.edges, index).start == a:
            return _exit_round(mesh, index, line, slack)
    return NOWHERE


@shared
def _sees_among_obstacles(mesh: Record, a: complex, cell: int, b: complex, goal: int) -> bool:
    """Go straight from cell to cell, and leave a segment that grazes anything to `_connects`."""
    line, slack = b - a, TOLERANCE * length(b - a)
    door = _first_exit(mesh, a, cell, line, slack)
    while door != NOWHERE:
        edge = edge_row(mesh.edges, door)
        if edge.twin // 3 == goal:
            return True
        if cross(edge.heading, b - edge.start) >= -2 * TOLERANCE:
            break
        if edge.twin == NOWHERE:
            return False
        door = edge_row(mesh.edges, edge.twin).following
        corner = edge_row(mesh.edges, door).end
        apex = cross(line, corner - a)
        if apex < -slack:
            door = edge_row(mesh.edges, door).following
        elif apex <= slack:
            return corner == b or _connects(mesh, a, cell, b, goal)
    return _connects(mesh, a, cell, b, goal)


@kernel
def sees(mesh: Record, a: complex, a_cell: int, b: complex, b_cell: int) -> bool:
    """Whether the segment between two points of known cells lies in the polygon."""
    if a_cell == b_cell:
        return True
    if mesh.obstacles:
        return _sees_among_obstacles(mesh, a, a_cell, b, b_cell)
    slack = TOLERANCE * length(b - a)
    while a_cell != b_cell:
        door, a_cell = _door_toward(mesh, a_cell, b_cell)
        edge = edge_row(mesh.edges, door)
        right, left = cross(b - a, edge.start - a), cross(b - a, edge.end - a)
        if not (right < -slack and left > slack) and not _meets(edge, a, b, slack):
            return False
    return True


@kernel
def _clearance_among_obstacles(mesh: Record, a: complex, cell: int, b: complex, goal: int) -> float:
    slack, index = TOLERANCE * length(b - a), 3 * cell
    room, depth, connected = 1.0, 2 * TOLERANCE, cell == goal
    while True:
        edge = edge_row(mesh.edges, index)
        if edge.twin == NOWHERE:
            if cross(edge.heading, b - edge.start) < -TOLERANCE and _meets(edge, a, b, slack):
                depth = max(depth, _gap(edge, a, b))
        elif _meets(edge_row(mesh.edges, min(index, edge.twin)), a, b, slack):
            edge = edge_row(mesh.edges, edge.twin)
            room, connected = min(room, _gap(edge, a, b)), connected or edge.cell == goal
        index = edge.following
        if index == 3 * cell:
            return room if connected else -depth


@kernel
def clearance(mesh: Record, a: complex, a_cell: int, b: complex, b_cell: int) -> float:
    """How far, up to 1, the sight line is from being cut. When it is cut, minus the depth of the cut.

    Among obstacles that depth is the distance to the nearer end of the first wall in the way.
    """
    if mesh.obstacles:
        return _clearance_among_obstacles(mesh, a, a_cell, b, b_cell)
    size = length(b - a)
    least = 1.0
    while a_cell != b_cell:
        edge = side_toward(mesh, a_cell, b_cell)
        gap = _gap(edge, a, b)
        least = min(least, gap if _meets(edge, a, b, TOLERANCE * size) else -gap)
        a_cell = edge_row(mesh.edges, edge.twin).cell
    return least


@inlined
def _hit(wall: Record, a: complex, b: complex) -> Stop:
    """Where a segment that meets a wall, and ends outside it, is stopped."""
    here, there = max(0.0, cross(wall.heading, a - wall.start)), cross(wall.heading, b - wall.start)
    # Put on the wall itself, since a computed intersection need not lie on either line.
    point = nearest_on_segment(between(a, b, here / (here - there)), wall.start, wall.end)
    return Stop(point, wall.cell, wall.vertex)


@kernel
def _tour(mesh: Record, a: complex, cell: int, b: complex) -> Stop:
    """Walk round the tree of cells that the segment meets, until one holds `b` or none is left."""
    slack = TOLERANCE * length(b - a)
    best, reach = Stop(a, cell, edge_row(mesh.edges, 3 * cell).vertex), -math.inf
    index = 3 * cell
    while True:
        edge = edge_row(mesh.edges, index)
        if edge.twin == NOWHERE:
            if cross(edge.heading, b - edge.start) < 0.0 and _meets(edge, a, b, slack):
                hit = _hit(edge, a, b)
                if dot(hit.point - a, b - a) > reach:
                    best, reach = hit, dot(hit.point - a, b - a)
        # A diagonal must get one answer from both sides, or the tour would not find its way back.
        elif _meets(edge_row(mesh.edges, min(index, edge.twin)), a, b, slack):
            edge = edge_row(mesh.edges, edge.twin)
            if _holds(mesh, edge.cell, b):
                return Stop(b, edge.cell, NOWHERE)
        index = edge.following
        if index == 3 * cell:
            return best


@shared
def _leave(mesh: Record, a: complex, cell: int, b: complex) -> Stop:
    """Go straight from cell to cell, and leave a segment that passes by a vertex to `_tour`."""
    line, slack, door = b - a, TOLERANCE * length(b - a), NOWHERE
    for index in range(3 * cell, 3 * cell + 3):
        edge = edge_row(mesh.edges, index)
        right, left = cross(line, edge.start - a), cross(line, edge.end - a)
        door = index if min(-right, left) > slack else door
    while door != NOWHERE:
        edge = edge_row(mesh.edges, door)
        if cross(edge.heading, b - edge.start) >= -2 * TOLERANCE:
            break
        if cross(edge.heading, a - edge.start) < 0.0 and not _near(a, edge.start, edge.end, TOLERANCE):
            break
        if edge.twin == NOWHERE:
            return _hit(edge, a, b)
        edge = edge_row(mesh.edges, edge.twin)
        if _holds(mesh, edge.cell, b):
            return Stop(b, edge.cell, NOWHERE)
        onward = edge_row(mesh.edges, edge.following)
        apex = cross(line, onward.end - a)
        door = onward.following if apex < -slack else edge.following if apex > slack else NOWHERE
    return _tour(mesh, a, cell, b)


@inlined
def walk(mesh: Record, a: complex, cell: int, b: complex) -> Stop:
    """Move from `a` toward `b`, and stop at the first wall. Walls can be touched and walked along."""
    if _holds(mesh, cell, b):
        return Stop(b, cell, NOWHERE)
    return _leave(mesh, a, cell, b)


@kernel
def follow(mesh: Record, a: complex, cell: int, b: complex) -> int:
    """The cell of `b` if `a` sees it, else NOWHERE."""
    stop = walk(mesh, a, cell, b)
    return stop.cell if stop.wall == NOWHERE else NOWHERE
