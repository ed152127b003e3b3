"""The game from his side: the frame that he acts in, his discrete moves, and range readings."""

import numpy as np

from arena.geometry.points import Frame, cross, dot, length, nearest_on_segment, scaled, unit
from arena.geometry.shortest_paths import TREE, next_point
from arena.geometry.sight import NOWHERE, edge_row, side_toward, walk
from arena.rules import TOLERANCE
from arena.system.jit import Record, inlined, kernel, row_reader, struct
from envs.team import nearest_robot

HEADINGS = 16
STAY = HEADINGS
ONWARD = HEADINGS + 1  # along the shortest path to the far end
MOVES = HEADINGS + 2

# Counter-clockwise from +x, then the null move. Rounding makes the axes exact, which long games need.
DIRECTIONS = np.append(np.exp(2j * np.pi * np.arange(HEADINGS) / HEADINGS).round(15), 0)

# The point that she comes to last, or for a pursuer who does not sweep, the vertex farthest from her start.
# Among obstacles, `tree` is the address of the shortest paths to it.
FAR_END = struct([("point", "c16"), ("cell", "i8"), ("tree", "i8")])
_tree = row_reader(TREE)

# A ray that ends this near a vertex may only be grazing it.
GRAZE = 1e-6


@inlined
def her_right(state: Record) -> complex:
    """The x axis of her frame, or of the map if she has no frame."""
    return complex(state.memory.right) if state.memory.right != 0 else 1 + 0j


@inlined
def his_frame(state: Record) -> Frame:
    """Her frame, mirrored so that he is at x >= 0 and y >= 0. Mirror-image positions then look alike."""
    her = nearest_robot(state)
    right, gap = her_right(state), state.evader - her
    up = complex(-right.imag, right.real)
    return Frame(her, right if dot(gap, right) >= -TOLERANCE else -right, up if dot(gap, up) >= 0.0 else -up)


@inlined
def direction_of(frame: Frame, move: int) -> complex:
    """The heading of any discrete move but `ONWARD`: a unit vector, or 0."""
    return scaled(frame.right, DIRECTIONS[move].real) + scaled(frame.up, DIRECTIONS[move].imag)


@kernel
def next_corner(mesh: Record, point: complex, cell: int, far_end: Record) -> complex:
    """Where the shortest path to the far end first bends, or the far end itself if that is in sight."""
    if mesh.obstacles:
        return next_point(_tree(far_end.tree, 0), point, cell)
    right = left = point  # of the wedge that is open through every diagonal so far
    while True:
        arrived, new_right, new_left = cell == far_end.cell, far_end.point, far_end.point
        if not arrived:
            edge = side_toward(mesh, cell, far_end.cell)
            new_right, new_left, cell = edge.start, edge.end, edge_row(mesh.edges, edge.twin).cell
            if right == point:  # there is no wedge until he is clear of a diagonal
                if length(point - nearest_on_segment(point, new_right, new_left)) > GRAZE:
                    right, left = new_right, new_left
                continue
        if cross(left - point, new_right - point) > TOLERANCE:
            return left
        if cross(right - point, new_left - point) < -TOLERANCE:
            return right
        if arrived:
            return complex(far_end.point)
        right = new_right if cross(right - point, new_right - point) >= 0.0 else right
        left = new_left if cross(left - point, new_left - point) <= 0.0 else left


@inlined
def heading_to(point: complex, goal: complex) -> complex:
    """A unit vector, or 0 once he is there."""
    return unit(goal - point) if length(goal - point) > GRAZE else 0j


@kernel
def target_of(game: Record, state: Record, far_end: Record, move: int) -> complex:
    """The point that a discrete move heads for."""
    here = complex(state.evader)
    if move == ONWARD:
        heading = heading_to(here, next_corner(game.mesh, here, state.evader_cell, far_end))
    else:
        heading = direction_of(his_frame(state), move)
    return here + scaled(heading, game.speed)


@kernel
def _walked(
    mesh: Record, point: complex, cell: int, heading: complex, limit: float, stride: float
) -> tuple[float, int]:
    room = length(walk(mesh, point, cell, point + scaled(heading, limit)).point - point)
    return room, walk(mesh, point, cell, point + scaled(heading, stride)).cell


@kernel
def ray(
    mesh: Record, point: complex, cell: int, heading: complex, limit: float, stride: float
) -> tuple[float, int]:
    """The distance to the wall along a unit vector, up to `limit`; and the cell where a stride ends.

    The stride is no longer than the limit. This goes straight from cell to cell, and leaves rays that
    graze a side or a vertex to the slower `walk`.
    """
    edge, landing = edge_row(mesh.edges, 3 * cell), NOWHERE
    for _ in range(2):  # the ray leaves a cell by the side that runs from its right to its left
        if not cross(heading, edge.start - point) <= 0.0 < cross(heading, edge.end - point):
            edge = edge_row(mesh.edges, edge.following)
    while True:
        closing, depth = cross(heading, edge.heading), cross(edge.heading, point - edge.start)
        right, left = cross(heading, edge.start - point), cross(heading, edge.end - point)
        if closing < GRAZE or right > 0.0 or left <= 0.0:
            break
        if landing == NOWHERE and depth >= stride * closing:
            landing = edge.cell
        if depth >= limit * closing:
            return limit, landing
        if edge.twin == NOWHERE:
            if min(-right, left) < GRAZE:
                break
            return max(depth / closing, 0.0), edge.cell if landing == NOWHERE else landing
        edge = edge_row(mesh.edges, edge_row(mesh.edges, edge.twin).following)
        edge = edge if cross(heading, edge.end - point) > 0.0 else edge_row(mesh.edges, edge.following)
    return _walked(mesh, point, cell, heading, limit, stride)
