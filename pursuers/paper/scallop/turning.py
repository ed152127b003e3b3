"""Turning a rook frontier, which is how the repair `pocket-mouth` takes her into a pocket.

A turn must give up no ground. On a corner it cannot, as the frontier ends at her feet. Beside a pocket she
tests it against the frontier that she still holds, the one through `memory.base`.
"""

import math

from arena.jit import Record, inlined, kernel
from arena.points import Frame, cross, dot, length, scaled, unit, x_in
from arena.rules import TOLERANCE
from arena.sight import NOWHERE, locate, walk
from pursuers.paper.branches import Branch
from pursuers.paper.moves import direction_of
from pursuers.paper.scallop.search import rightward
from pursuers.paper.shadows import place_on_boundary, shadow_at
from pursuers.paper.sweep import ROUNDING, vertex_at
from pursuers.protocol import Mode, took

_HALVINGS = 20


@inlined
def turn_toward(chart: Record, memory: Record, turn: Record, heading: complex) -> None:
    """Take a heading as the way to his side of the frontier."""
    took(turn, Branch.CAUTIOUS_NEW_FRAME)
    memory.up = scaled(unit(heading), memory.side)
    memory.right = rightward(memory.up, direction_of(chart, memory))
    memory.mode, memory.corner_chain = Mode.APPROACH.value, 0


@kernel
def point_to_face(chart: Record, belief: Record, eye: complex, goal: complex) -> complex:
    """A goal, turned about her just so far that facing it leaves no hiding vertex below her level."""
    heading, point, least = unit(goal - eye), goal, -TOLERANCE
    for index in range(belief.count):
        sight = vertex_at(chart, shadow_at(belief, index).vertex).point - eye
        if length(sight) > ROUNDING and dot(unit(sight), heading) < least:
            least = dot(unit(sight), heading)
            point = eye + scaled(unit(sight) * 1j, math.copysign(length(goal - eye), cross(sight, heading)))
    return point


@kernel
def _beyond(chart: Record, point: complex, cell: int, up: complex) -> tuple[float, float]:
    """Where the boundary beyond a frontier starts, going counter-clockwise, and how many edges long it is."""
    right = scaled(up * -1j, 2 * chart.width)
    start = place_on_boundary(chart, walk(chart.mesh, point, cell, point + right))
    end = place_on_boundary(chart, walk(chart.mesh, point, cell, point - right))
    return start, (end - start) % chart.vertex_count


@kernel
def _gives_up_nothing(chart: Record, memory: Record, turn: Record, frame: Frame, heading: complex) -> bool:
    """Whether all that is beyond a frontier across a heading is beyond the one through her base too."""
    cell = locate(chart.mesh, memory.base)
    if cell == NOWHERE:
        return False
    held, room = _beyond(chart, memory.base, cell, frame.up)
    start, span = _beyond(chart, turn.position, turn.cell, heading)
    return bool((start - held) % chart.vertex_count + span <= room)


@inlined
def may_turn(chart: Record, memory: Record, turn: Record, frame: Frame, goal: complex) -> bool:
    """Whether she has risen so far beside a pocket that she can face a goal in it, and give up nothing."""
    beside = memory.mode == Mode.CAUTIOUS and abs(x_in(frame, goal)) > chart.offset + ROUNDING
    return bool(beside and _gives_up_nothing(chart, memory, turn, frame, unit(goal - turn.position)))


@kernel
def turn_partway(chart: Record, memory: Record, turn: Record, frame: Frame) -> bool:
    """He is in sight below her level, and she may not face him. Turn as far as she may, with him above."""
    heading = unit(turn.evader - turn.position)
    edgewise = heading * (1j if dot(heading * 1j, frame.up) > 0.0 else -1j)
    for _ in range(_HALVINGS):
        heading = unit(heading + edgewise)
        if _gives_up_nothing(chart, memory, turn, frame, heading):
            turn_toward(chart, memory, turn, heading)
            return True
    return False
