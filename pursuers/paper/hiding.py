"""Where he may have gone when she loses him, worked out from the map and from what she saw.

Frames here are rook frames: the origin is her position, and y points to his side of the frontier.
"""

import math
from typing import NamedTuple

from arena.jit import Record, inlined, kernel
from arena.points import (
    Frame,
    cross,
    dot,
    length,
    point_in,
    scaled,
    step_onto_segment,
    step_toward,
    unit,
    x_in,
    y_in,
)
from arena.rules import STEP, TOLERANCE
from arena.sight import NOWHERE, follow, sees, walk
from pursuers.paper.sweep import ROUNDING, past, reflex_row, slab_of, spoke_at, vertex_at


class Shadows(NamedTuple):
    """The vertices of one chain that could be hiding him. They all hide him on one side."""

    side: int  # the sign of x on that side, or 0 if there are none
    innermost: complex  # the one whose vertical has all the others' pockets beyond it
    nearest: complex


@inlined
def _reflex_at(chart: Record, row: int) -> Record:
    return vertex_at(chart, reflex_row(chart.reflex, row).vertex)


@kernel
def _rows_before(chart: Record, spoke: int) -> int:
    low, high = 0, chart.reflex_count
    while low < high:
        middle = (low + high) // 2
        if _reflex_at(chart, middle).spoke < spoke:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def _rows_near(chart: Record, a: complex, b: complex) -> tuple[int, int]:
    """The range of the reflex table that the sweep passes between `a` and anywhere within a step of `b`."""
    first = last = slab_of(chart, b, 1)
    while first > 0 and past(spoke_at(chart, first), b) <= STEP:
        first -= 1
    while last + 1 < chart.spoke_count and past(spoke_at(chart, last), b) >= -STEP:
        last += 1
    other = slab_of(chart, a, 1)
    return _rows_before(chart, min(first, other)), _rows_before(chart, max(last, other + 1) + 1)


@kernel
def escape_height(chart: Record, turn: Record, frame: Frame, chain: int) -> float:
    """In a monotone polygon, the height of the highest vertex of a chain that he may have escaped over."""
    reach = x_in(frame, turn.evader_before) + STEP
    height = 0.0
    first, last = _rows_near(chart, turn.position, turn.evader_before)
    for row in range(first, last):
        vertex = _reflex_at(chart, row)
        if vertex.chain == chain and -ROUNDING <= x_in(frame, vertex.point) < reach - TOLERANCE:
            if _could_hide_him(chart, turn, vertex, turn.evader_before, turn.before_cell) != 0:
                height = max(height, y_in(frame, vertex.point))
    return height if height > TOLERANCE else 0.0


@inlined
def _wall_side(vertex: Record, eye: complex) -> int:
    """+1 or -1 when both of a vertex's walls lie to the left or to the right of the line of sight, else 0."""
    heading = unit(vertex.point - eye)
    a, b = cross(heading, vertex.previous - eye), cross(heading, vertex.next - eye)
    # She may stand a tolerance off a wall's line, and that error grows with the wall's length.
    aligned = vertex.previous if abs(a) < abs(b) else vertex.next
    slack = TOLERANCE * (1.0 + length(aligned - vertex.point) / length(vertex.point - eye))
    if min(a, b) < -slack and max(a, b) > slack:
        return 0
    return 1 if a + b > 0.0 else -1


@kernel
def _could_hide_him(chart: Record, turn: Record, vertex: Record, before: complex, cell: int) -> int:
    """`_wall_side`, if the edge of the vertex's shadow is within a step of where he was. Otherwise 0."""
    eye = turn.position
    distance = length(vertex.point - eye)
    if distance <= TOLERANCE:
        return 0
    heading = scaled(vertex.point - eye, 1.0 / distance)
    aside = cross(heading, before - eye)
    if abs(aside) > STEP:
        return 0
    side = _wall_side(vertex, eye)
    along = max(distance, dot(heading, before - eye))
    # A sight line may cut the vertex by the tolerance, and the error grows beyond it.
    in_shadow = aside * side > 2 * TOLERANCE * along / distance
    if side == 0 or in_shadow or length(eye + scaled(heading, along) - before) > STEP:
        return 0
    edge = walk(
        chart.mesh, eye, turn.cell, eye + scaled(heading, along) if along > distance else vertex.point
    )
    if length(edge.point - eye) < distance - TOLERANCE or length(edge.point - before) > STEP:
        return 0
    if sees(chart.mesh, before, cell, edge.point, edge.cell):
        return side
    return side if follow(chart.mesh, before, cell, vertex.point) != NOWHERE else 0


@kernel
def crossing_vertex(chart: Record, turn: Record, frame: Frame) -> int:
    """The farthest vertex that he could have got behind by crossing the frontier, or NOWHERE."""
    before = turn.evader_before
    if y_in(frame, before) >= STEP:
        return NOWHERE
    found, farthest = NOWHERE, 0.0
    first, last = _rows_near(chart, turn.position, before)
    for row in range(first, last):
        vertex = _reflex_at(chart, row)
        out = abs(x_in(frame, vertex.point))
        if y_in(frame, vertex.point) > TOLERANCE or out <= farthest:
            continue
        if _could_hide_him(chart, turn, vertex, before, turn.before_cell) != 0:
            found, farthest = reflex_row(chart.reflex, row).vertex, out
    return found


@inlined
def round_the_vertex(chart: Record, turn: Record, index: int) -> complex:
    """The highest point that she can reach on the line from his last position to a vertex.

    From there she sees all that he could have reached behind it.
    """
    vertex = vertex_at(chart, index).point
    if length(vertex - turn.position) < STEP:
        target = step_onto_segment(turn.position, vertex, turn.evader_before)
        if follow(chart.mesh, turn.position, turn.cell, target) != NOWHERE:
            return target
    return step_toward(turn.position, vertex)


@kernel
def hiding_vertex(
    chart: Record, turn: Record, frame: Frame, chain: int, before: complex, cell: int
) -> Shadows:
    """Definition 3.0.8, as far as she can know it: the vertices that one step from `before` gets behind."""
    found, innermost, nearest = 0, 0j, 0j
    leftward = -1 if cross(frame.right, frame.up) > 0.0 else 1
    first, last = _rows_near(chart, turn.position, before)
    for row in range(first, last):
        vertex = _reflex_at(chart, row)
        if vertex.chain != chain or y_in(frame, vertex.point) <= TOLERANCE:
            continue
        side = leftward * _could_hide_him(chart, turn, vertex, before, cell)
        if side == 0:
            continue
        if found == 0 or side * x_in(frame, vertex.point) < side * x_in(frame, innermost):
            innermost = vertex.point
        if found == 0 or y_in(frame, vertex.point) < y_in(frame, nearest):
            nearest = vertex.point
        found = side
    return Shadows(found, innermost, nearest)


@inlined
def _under_sight(frame: Frame, evader: complex, point: complex) -> float:
    """How far a point is from her line of sight, toward the frontier beneath him."""
    x, y = x_in(frame, evader), y_in(frame, evader)
    return (x_in(frame, point) * y - y_in(frame, point) * x) / math.copysign(length(complex(x, y)), x)


@kernel
def overhang(chart: Record, turn: Record, frame: Frame, limit: float, ignored: int) -> int:
    """The vertex nearest her vertical, and nearer than `limit`, that juts in beneath her sight of him.

    One that only touches the frontier or the line of sight counts if a wall leaves it for the space between.
    Vertices of the chain `ignored` do not count.
    """
    side, top = math.copysign(1.0, x_in(frame, turn.evader)), y_in(frame, turn.evader)
    first, last = _rows_near(chart, turn.position, turn.evader)
    near_first, near_last = _rows_near(chart, turn.position, turn.position)
    found = NOWHERE
    for row in range(min(first, near_first), max(last, near_last)):
        vertex = _reflex_at(chart, row)
        out, high = side * x_in(frame, vertex.point), y_in(frame, vertex.point)
        under = _under_sight(frame, turn.evader, vertex.point)
        if vertex.chain == ignored:
            continue
        if not (out < limit and -TOLERANCE <= high <= top + TOLERANCE and under >= -TOLERANCE):
            continue
        if follow(chart.mesh, turn.position, turn.cell, vertex.point) == NOWHERE:
            continue
        # With one wall along the frontier and one along her sight, only the tooth's middle is between them.
        middle = vertex.point + unit(vertex.previous - vertex.point) + unit(vertex.next - vertex.point)
        for end in (vertex.previous, vertex.next, middle):
            rises = high > TOLERANCE or y_in(frame, end) > TOLERANCE
            if rises and (under > TOLERANCE or _under_sight(frame, turn.evader, end) > TOLERANCE):
                found, limit = reflex_row(chart.reflex, row).vertex, out
    return found


@kernel
def vertex_beside(
    chart: Record, turn: Record, frame: Frame, x: float, floor: float, side: int, chain: int
) -> int:
    """The lowest vertex of a chain that she sees above `floor`, within a step up and a step aside of `x`."""
    first, last = _rows_near(chart, frame.origin, point_in(frame, x + side * STEP / 2, STEP / 2))
    found, lowest = NOWHERE, STEP
    for row in range(first, last):
        vertex = _reflex_at(chart, row)
        out, high = side * (x_in(frame, vertex.point) - x), y_in(frame, vertex.point)
        beside = (
            vertex.chain == chain and -TOLERANCE <= out <= STEP and max(floor, TOLERANCE) < high <= lowest
        )
        if beside and follow(chart.mesh, turn.position, turn.cell, vertex.point) != NOWHERE:
            found, lowest = reflex_row(chart.reflex, row).vertex, high
    return found


@kernel
def deeper_vertex(chart: Record, memory: Record, turn: Record, frame: Frame) -> int:
    """The innermost vertex that still hides some of the pocket from her, or NOWHERE if she sees all of it.

    It is innermost by bearing, so that her way there passes no other on the side that it hides.
    Near or beneath where she last saw him, that includes vertices outside the mouth: he could get behind
    those while the edge of the shadow still leaned across it.
    """
    leftward = -1 if cross(frame.right, frame.up) > 0.0 else 1
    found, least = NOWHERE, math.inf
    for row in range(chart.reflex_count):
        vertex = _reflex_at(chart, row)
        out = memory.corner_side * x_in(frame, vertex.point)
        high = y_in(frame, vertex.point)
        if vertex.chain != memory.corner_chain or high <= TOLERANCE or out >= least * high:
            continue
        beyond = vertex.point - memory.last_seen
        if out < -STEP or (out < -TOLERANCE and length(beyond) > 3 * STEP and dot(beyond, frame.up) > 0.0):
            continue
        hides = leftward * _wall_side(vertex, turn.position) == memory.corner_side
        if hides and follow(chart.mesh, turn.position, turn.cell, vertex.point) != NOWHERE:
            found, least = reflex_row(chart.reflex, row).vertex, out / high
    return found
