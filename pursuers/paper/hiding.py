"""The corners that he uses against her in rook mode: what may be hiding him, and what blocks her.

Frames here are rook frames: the origin is her position, and y points to his side of the frontier.
"""

import math
from typing import NamedTuple

from arena.jit import Record, inlined, kernel
from arena.points import Frame, cross, length, step_onto_segment, step_toward, unit, x_in, y_in
from arena.rules import STEP, TOLERANCE
from arena.sight import NOWHERE, follow
from pursuers.paper.moves import frontier
from pursuers.paper.shadows import direction_into, shadow_at
from pursuers.paper.sweep import reflex_index, reflex_near, vertex_at


class Corner(NamedTuple):
    """A hiding vertex or a blocking point, between her and a goal."""

    point: complex
    chain: int  # `NEITHER` if nothing is in the way
    side: int  # the sign of x on which the goal lies


class Hideout(NamedTuple):
    """The vertices of one chain that could be hiding him."""

    side: int  # the sign of x on the side that they hide, or 0 if there are none
    direction: int  # of their shadows in the sweep
    innermost: complex  # the one whose vertical has the others' shadows beyond it
    lowest: complex


@kernel
def hiding_vertex(chart: Record, belief: Record, frame: Frame, chain: int) -> Hideout:
    """Definition 3.0.8, as far as she can know it. If a chain may hide him both ways, those to the right."""
    found = Hideout(0, 0, 0j, 0j)
    leftward = -1 if cross(frame.right, frame.up) > 0.0 else 1
    for index in range(belief.count):
        shadow = shadow_at(belief, index)
        vertex, side = vertex_at(chart, shadow.vertex), leftward * shadow.side
        if vertex.chain != chain or found.side > 0 > side:
            continue
        innermost = lowest = vertex.point
        if side == found.side and side * x_in(frame, found.innermost) < side * x_in(frame, innermost):
            innermost = found.innermost
        if side == found.side and y_in(frame, found.lowest) < y_in(frame, lowest):
            lowest = found.lowest
        found = Hideout(side, direction_into(chart, shadow), innermost, lowest)
    return found


@kernel
def crossing_vertex(chart: Record, belief: Record, frame: Frame) -> int:
    """The farthest vertex that he could just have got behind by crossing the frontier, or NOWHERE."""
    found, farthest = NOWHERE, 0.0
    if belief.age == 1 and y_in(frame, belief.last_seen) < STEP:
        for index in range(belief.count):
            shadow = shadow_at(belief, index)
            point = vertex_at(chart, shadow.vertex).point
            if y_in(frame, point) <= TOLERANCE and abs(x_in(frame, point)) > farthest:
                found, farthest = shadow.vertex, abs(x_in(frame, point))
    return found


@kernel
def may_hide_above(chart: Record, belief: Record, frame: Frame, chain: int) -> bool:
    """Whether a vertex of a chain, on his side of the frontier, could be hiding him."""
    for index in range(belief.count):
        vertex = vertex_at(chart, shadow_at(belief, index).vertex)
        if vertex.chain == chain and y_in(frame, vertex.point) > TOLERANCE:
            return True
    return False


@inlined
def lies_beyond(chart: Record, belief: Record, frame: Frame, index: int) -> bool:
    """Whether a vertex is farther along the frontier than his last position."""
    x = x_in(frame, belief.last_seen)
    return bool((x_in(frame, vertex_at(chart, index).point) - x) * x > 0.0)


@inlined
def level_with_crossing(chart: Record, belief: Record, turn: Record, frame: Frame, index: int) -> complex:
    """The point of the frontier from which she sees behind a vertex that he may have crossed it to."""
    point = vertex_at(chart, index).point if lies_beyond(chart, belief, frame, index) else belief.last_seen
    return complex(frontier(chart, frame, turn.cell, max(-STEP, min(STEP, x_in(frame, point)))).point)


@inlined
def round_the_vertex(chart: Record, turn: Record, vertex: complex, top: complex) -> complex:
    """The highest point that she can reach on the line from a vertex to his last position, up to `top`.

    From there she sees all that he could have reached behind the vertex.
    """
    if length(vertex - turn.position) < STEP:
        target = step_onto_segment(turn.position, vertex, top)
        if follow(chart.mesh, turn.position, turn.cell, target) != NOWHERE:
            return target
    return step_toward(turn.position, vertex)


@inlined
def _under_sight(frame: Frame, goal: complex, point: complex) -> float:
    """How far a point is from her line of sight to a goal, toward the frontier beneath that."""
    x, y = x_in(frame, goal), y_in(frame, goal)
    return (x_in(frame, point) * y - y_in(frame, point) * x) / math.copysign(length(complex(x, y)), x)


@kernel
def overhang(chart: Record, turn: Record, frame: Frame, goal: complex, limit: float) -> int:
    """The vertex nearest her vertical, and nearer than `limit`, that juts in beneath her sight of a goal.

    One that only touches the frontier or the line of sight counts if a wall leaves it for the space between.
    """
    side, top = math.copysign(1.0, x_in(frame, goal)), y_in(frame, goal)
    first, last = reflex_near(chart, goal, turn.position, abs(x_in(frame, goal)))
    found = NOWHERE
    for row in range(first, last):
        vertex = vertex_at(chart, reflex_index(chart, row))
        out, high = side * x_in(frame, vertex.point), y_in(frame, vertex.point)
        under = _under_sight(frame, goal, vertex.point)
        if not (out < limit and -TOLERANCE <= high <= top + TOLERANCE and under >= -TOLERANCE):
            continue
        if follow(chart.mesh, turn.position, turn.cell, vertex.point) == NOWHERE:
            continue
        # With one wall along the frontier and one along her sight, only the tooth's middle is between them.
        middle = vertex.point + unit(vertex.previous - vertex.point) + unit(vertex.next - vertex.point)
        for end in (vertex.previous, vertex.next, middle):
            rises = high > TOLERANCE or y_in(frame, end) > TOLERANCE
            if rises and (under > TOLERANCE or _under_sight(frame, goal, end) > TOLERANCE):
                found, limit = reflex_index(chart, row), out
    return found


@kernel
def first_bend(chart: Record, eye: complex, start: complex, goal: complex) -> complex:
    """Where the shortest path from `start` to `goal` first turns, or `goal`. She sees both from `eye`."""
    bend, inward = goal, math.copysign(1.0, cross(goal - start, eye - start))
    first, last = reflex_near(chart, goal, eye, length(start - eye))
    for row in range(first, last):
        point = vertex_at(chart, reflex_index(chart, row)).point
        above = inward * cross(unit(start - eye), point - eye) > TOLERANCE
        under_sight = inward * cross(unit(eye - goal), point - goal) >= -TOLERANCE
        if above and under_sight and inward * cross(unit(bend - start), point - start) > TOLERANCE / 2:
            bend = point
    return bend
