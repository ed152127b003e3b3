"""The game from his side: the frame that he acts in, his discrete moves, and range readings."""

import numpy as np

from arena.jit import Record, inlined, kernel
from arena.points import Frame, cross, dot, length, scaled
from arena.rules import TOLERANCE
from arena.sight import NOWHERE, edge_row, walk

HEADINGS = 16
STAY = HEADINGS
MOVES = HEADINGS + 1

# Counter-clockwise from +x, then the null move. Rounding makes the axes exact, which long games need.
DIRECTIONS = np.append(np.exp(2j * np.pi * np.arange(HEADINGS) / HEADINGS).round(15), 0)

# A ray that ends this near a vertex may only be grazing it.
_GRAZE = 1e-6


@inlined
def her_right(state: Record) -> complex:
    """The x axis of her frame, or of the map if she has no frame."""
    return complex(state.memory.right) if state.memory.right != 0 else 1 + 0j


@inlined
def his_frame(state: Record) -> Frame:
    """Her frame, mirrored so that he is at x >= 0 and y >= 0. Mirror-image positions then look alike."""
    right, gap = her_right(state), state.evader - state.pursuer
    up = complex(-right.imag, right.real)
    return Frame(
        state.pursuer, right if dot(gap, right) >= -TOLERANCE else -right, up if dot(gap, up) >= 0.0 else -up
    )


@inlined
def direction_of(frame: Frame, move: int) -> complex:
    """The displacement of a discrete move."""
    return scaled(frame.right, DIRECTIONS[move].real) + scaled(frame.up, DIRECTIONS[move].imag)


@kernel
def _walked(mesh: Record, point: complex, cell: int, heading: complex, limit: float) -> tuple[float, int]:
    room = length(walk(mesh, point, cell, point + scaled(heading, limit)).point - point)
    return room, walk(mesh, point, cell, point + heading).cell


@kernel
def ray(mesh: Record, point: complex, cell: int, heading: complex, limit: float) -> tuple[float, int]:
    """The distance to the wall along a unit vector, up to `limit` >= 1; and the cell where one step ends.

    This goes straight from cell to cell, and leaves rays that graze a side or a vertex to the slower `walk`.
    """
    edge, landing = edge_row(mesh.edges, 3 * cell), NOWHERE
    for _ in range(2):  # the ray leaves a cell by the side that runs from its right to its left
        if not cross(heading, edge.start - point) <= 0.0 < cross(heading, edge.end - point):
            edge = edge_row(mesh.edges, edge.following)
    while True:
        closing, depth = cross(heading, edge.heading), cross(edge.heading, point - edge.start)
        right, left = cross(heading, edge.start - point), cross(heading, edge.end - point)
        if closing < _GRAZE or right > 0.0 or left <= 0.0:
            break
        if landing == NOWHERE and depth >= closing:
            landing = edge.cell
        if depth >= limit * closing:
            return limit, landing
        if edge.twin == NOWHERE:
            if min(-right, left) < _GRAZE:
                break
            return max(depth / closing, 0.0), edge.cell if landing == NOWHERE else landing
        edge = edge_row(mesh.edges, edge_row(mesh.edges, edge.twin).following)
        edge = edge if cross(heading, edge.end - point) > 0.0 else edge_row(mesh.edges, edge.following)
    return _walked(mesh, point, cell, heading, limit)
