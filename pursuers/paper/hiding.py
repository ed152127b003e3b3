"""The corners that he uses against her in rook mode: what may be hiding him, and what blocks her.

Frames here are rook frames: the origin is her position, and y points to his side of the frontier.
"""

import math
from typing import NamedTuple

from arena.geometry.points import (
    Frame,
    between,
    cross,
    dot,
    length,
    step_onto_segment,
    step_toward,
    unit,
    x_in,
    y_in,
)
from arena.geometry.sight import NOWHERE, follow
from arena.rules import STEP, TOLERANCE
from arena.system.jit import Record, inlined, kernel
from pursuers.paper.shadows import direction_into, shadow_at
from pursuers.paper.sweep import ROUNDING, ahead_of, reflex_index, reflex_near, vertex_at


class Corner(NamedTuple):
    """A hiding vertex or a blocking point, between her and a goal."""

    point: complex
    chain: int  # `NEITHER` if nothing is in the way
    side: int  # the sign of x on which the goal lies


@kernel
def hiding_vertex(chart: Record, belief: Record, frame: Frame, chain: int) -> Corner:
    """Definition 3.0.8, as far as she can know it: the first vertex of a chain that he could have gone round.

    Its side is 0 if there is none. If the chain may hide him both ways, it is one to the right.
    """
    found = Corner(0j, chain, 0)
    leftward = -1 if cross(frame.right, frame.up) > 0.0 else 1
    for index in range(belief.count):
        shadow = shadow_at(belief, index)
        vertex, side = vertex_at(chart, shadow.vertex), leftward * shadow.side
        sooner = direction_into(chart, shadow) * ahead_of(chart, vertex.point, found.point) < 0.0
        if vertex.chain == chain and (sooner if side == found.side else found.side <= 0):
            found = Corner(vertex.point, chain, side)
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
def short_of_shadows(chart: Record, belief: Record, start: complex, end: complex) -> complex:
    """Cut a move short at the first spoke of a vertex that may be hiding him."""
    for index in range(belief.count):
        vertex = vertex_at(chart, shadow_at(belief, index).vertex).point
        here, there = ahead_of(chart, start, vertex), ahead_of(chart, end, vertex)
        if here * there < 0.0 and min(abs(here), abs(there)) > ROUNDING:
            end = between(start, end, here / (here - there))
    return end


@kernel
def point_to_face(chart: Record, belief: Record, eye: complex, goal: complex) -> complex:
    """A goal, turned about her just so far that facing it leaves no hiding vertex below her level."""
    heading, point, least = unit(goal - eye), goal, -TOLERANCE
    for index in range(belief.count):
        sight = unit(vertex_at(chart, shadow_at(belief, index).vertex).point - eye)
        if dot(sight, heading) < least:
            least, point = dot(sight, heading), eye + sight * math.copysign(1.0, cross(sight, heading)) * 1j
    return point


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
