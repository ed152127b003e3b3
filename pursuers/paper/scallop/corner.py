"""Regaining rook position in a scallop: one answer to his hiding, blocking and escape moves.

She has a *goal*, which is he if she sees him and otherwise a vertex that may be hiding him. The shortest way
from the goal to her frontier leaves the walls at some *corner*, so the foot of that corner is where he could
reach the frontier first. She goes there and climbs to the corner. On it, her frontier ends at her feet, so
she can turn it toward the goal and give up nothing; or, if the corner is on the other chain, search on.

Each function that answers a turn returns False when it has changed her mode or frame without moving.
"""

import math
from typing import NamedTuple

from arena.jit import Record, inlined, kernel
from arena.points import (
    Frame,
    between,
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
from arena.sight import NOWHERE, follow, locate, walk
from pursuers.paper.branches import Branch
from pursuers.paper.hiding import first_bend, overhang
from pursuers.paper.moves import chain_of, direction_of, frontier
from pursuers.paper.repairs import Repair
from pursuers.paper.scallop.printed import start_cautious_search
from pursuers.paper.scallop.search import rightward, start_transition, steepen_old_frame
from pursuers.paper.shadows import AHEAD, BEHIND, shadow_at, side_bit, sides_of
from pursuers.paper.sweep import (
    ON_SPOKE,
    ROUNDING,
    Chain,
    ahead_of,
    past,
    repaired,
    slab_of,
    spoke_at,
    vertex_at,
)
from pursuers.protocol import Mode, took

_HALVINGS = 20


@inlined
def place_of(chart: Record, stop: Record) -> float:
    edge = vertex_at(chart, max(0, stop.wall))
    return stop.wall + length(stop.point - edge.point) / length(edge.next - edge.point)


class Corner(NamedTuple):
    point: complex
    chain: int  # `NEITHER` if nothing is in the way
    side: int  # the sign of x on which the goal lies


@kernel
def blocking_point(chart: Record, memory: Record, turn: Record, frame: Frame, goal: complex) -> Corner:
    """Definition 3.0.9: where her frontier ends short of a goal, or a tooth that overhangs it sooner."""
    x = x_in(frame, goal)
    stop, side = frontier(chart, frame, turn.cell, x), 1 if x > 0.0 else -1
    if repaired(chart, Repair.OVERHANG) or turn.evader_cell == NOWHERE:
        index = overhang(chart, turn, frame, goal, abs(x_in(frame, stop.point)) - ROUNDING)
        if index != NOWHERE:
            took(turn, Branch.OVERHANG)
            return Corner(vertex_at(chart, index).point, vertex_at(chart, index).chain, side)
    if stop.wall == NOWHERE or length(stop.point - goal) <= TOLERANCE:
        return Corner(stop.point, Chain.NEITHER.value, side)
    return Corner(stop.point, chain_of(chart, stop) or memory.side + 0, side)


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
def _beyond(chart: Record, point: complex, cell: int, heading: complex) -> tuple[float, float]:
    """Where the boundary beyond a frontier starts, going counter-clockwise, and how many edges long it is."""
    right = scaled(heading * -1j, 2 * chart.width)
    start = place_of(chart, walk(chart.mesh, point, cell, point + right))
    return start, (place_of(chart, walk(chart.mesh, point, cell, point - right)) - start) % chart.vertex_count


@kernel
def _parts_from_base(chart: Record, memory: Record, turn: Record, frame: Frame, goal: complex) -> bool:
    """Whether all that lies beyond a frontier facing a goal is beyond the frontier through her base too."""
    held, room = _beyond(chart, memory.base, max(0, locate(chart.mesh, memory.base)), frame.up)
    start, span = _beyond(chart, turn.position, turn.cell, unit(goal - turn.position))
    return bool((start - held) % chart.vertex_count + span <= room)


@inlined
def may_turn(chart: Record, memory: Record, turn: Record, frame: Frame, goal: complex) -> bool:
    """Whether she has risen so far beside a pocket that she can face a goal in it, and give up nothing."""
    beside = memory.mode == Mode.CAUTIOUS and abs(x_in(frame, goal)) > chart.offset + ROUNDING
    return bool(beside and _parts_from_base(chart, memory, turn, frame, goal))


@kernel
def turn_partway(chart: Record, memory: Record, turn: Record, frame: Frame) -> bool:
    """He is in sight below her level, and she may not face him. Turn as far as she may, with him above."""
    heading = unit(turn.evader - turn.position)
    edgewise = heading * (1j if dot(heading * 1j, frame.up) > 0.0 else -1j)
    for _ in range(_HALVINGS):
        heading = unit(heading + edgewise)
        if _parts_from_base(chart, memory, turn, frame, turn.position + heading):
            turn_toward(chart, memory, turn, heading)
            return True
    return False


@kernel
def _overlooks(chart: Record, point: complex, direction: int) -> bool:
    """Whether the leftward ray of a search from a point gets over the lower chain, to the upper one."""
    slab = slab_of(chart, point, direction)
    up = spoke_at(chart, slab if spoke_at(chart, slab).last else slab + 1).up
    for row in range(slab, -1 if direction > 0 else chart.spoke_count - 1, -1):
        spoke = spoke_at(chart, row)
        if dot(spoke.lintel - point, up) < -ROUNDING:
            break
        if dot(spoke.sill - point, up) > ON_SPOKE:
            return False
    return True


@inlined
def _escapes(chart: Record, memory: Record, corner: Corner) -> bool:
    """Whether she can search on from a corner: on the other chain, on her right, and surely behind him."""
    direction = direction_of(chart, memory)
    is_exit = corner.chain == -memory.side and corner.side > 0
    if not is_exit or sides_of(chart, memory.belief, corner.point) != side_bit(direction):
        return False
    return corner.chain == Chain.UPPER or _overlooks(chart, corner.point, direction)


@kernel
def search_on(chart: Record, memory: Record, turn: Record, corner: Corner) -> bool:
    """Lemmas 3.3 and 3.5: she stands on a corner, and if he has escaped round it, starts a new search."""
    if not _escapes(chart, memory, corner):
        return False
    took(turn, Branch.RECOVER_UPPER_CHUTE if memory.side > 0 else Branch.RECOVER_LOWER_CHUTE)
    start_transition(chart, memory, turn.position, direction_of(chart, memory))
    if memory.side < 0:
        steepen_old_frame(chart, memory, turn)
    return True


@kernel
def search_from_frontier(chart: Record, memory: Record, turn: Record, frame: Frame) -> bool:
    direction = direction_of(chart, memory)
    if abs(dot(frame.up, unit(turn.position - chart.center))) >= 0.5:
        return False
    chains = 0
    for x in (-2 * chart.width, 2 * chart.width):
        end = frontier(chart, frame, turn.cell, x)
        chains += chain_of(chart, end)
        if sides_of(chart, memory.belief, end.point) != side_bit(direction):
            return False
    if chains != 0 or not _overlooks(chart, turn.position, direction):
        return False
    took(turn, Branch.RECOVER_UPPER_CHUTE if memory.side > 0 else Branch.RECOVER_LOWER_CHUTE)
    memory.up = -frame.up
    start_transition(chart, memory, turn.position, direction)
    steepen_old_frame(chart, memory, turn)
    return True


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
def _go_on(chart: Record, memory: Record, turn: Record, corner: Corner, goal: complex) -> None:
    """Spend the rest of her step beyond a corner, when one step has taken her there from the last.

    The proof of Lemma 2.3 has her advance from so narrow a frontier. Otherwise he could stall her there.
    """
    escape = _escapes(chart, memory, corner)
    if escape:
        slab = slab_of(chart, corner.point, direction_of(chart, memory))
        if spoke_at(chart, slab).last or past(spoke_at(chart, slab), corner.point) <= ON_SPOKE:
            return
        ahead = spoke_at(chart, slab + 1)
        end = ahead.ceiling_before if corner.chain == Chain.UPPER else ahead.floor_before
    elif corner.chain != memory.side and sides_of(chart, memory.belief, corner.point) == AHEAD | BEHIND:
        return
    else:
        end = first_bend(chart, turn.position, corner.point, goal)
    onward = step_onto_segment(
        turn.position, corner.point, short_of_shadows(chart, memory.belief, corner.point, end)
    )
    if follow(chart.mesh, turn.position, turn.cell, onward) != NOWHERE:
        took(turn, Branch.ROOK_NARROW)
        turn.target = memory.corner = onward
        if not escape:
            turn_toward(chart, memory, turn, end - corner.point)


@kernel
def make_for(
    chart: Record, memory: Record, turn: Record, frame: Frame, corner: Corner, lane: float, goal: complex
) -> bool:
    """Go to the vertical x = `lane` and climb it to a corner. From the corner, go on toward the goal."""
    if corner.chain == -memory.side and not _escapes(chart, memory, corner):
        took(turn, Branch.RECOVER_BEHIND_SWEEP)
    if length(corner.point - turn.position) <= ROUNDING:
        if corner.chain == memory.side and not repaired(chart, Repair.POCKET_MOUTH):
            start_cautious_search(chart, memory, turn, frame, corner.side)
        elif not search_on(chart, memory, turn, corner):
            turn_toward(chart, memory, turn, goal - turn.position)
        return False
    took(turn, Branch.APPROACH)
    narrow = length(memory.corner - turn.position) <= ROUNDING and repaired(chart, Repair.NARROW_FRONTIER)
    memory.corner, memory.corner_chain, memory.corner_side = corner
    if memory.mode != Mode.CAUTIOUS:
        memory.mode = Mode.APPROACH.value
    turn.target = step_toward(turn.position, corner.point)
    if turn.target == corner.point:
        if narrow and corner.point != goal:
            _go_on(chart, memory, turn, corner, goal)
    elif y_in(frame, corner.point) > TOLERANCE:
        x = max(-STEP, min(STEP, lane))
        climb = point_in(frame, x, min(math.sqrt(STEP - x * x), y_in(frame, corner.point)))
        cell = follow(chart.mesh, turn.position, turn.cell, climb)
        if cell != NOWHERE and follow(chart.mesh, climb, cell, corner.point) != NOWHERE:
            turn.target = climb
    return True
