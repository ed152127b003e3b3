"""Going to a corner and searching on from it: Algorithm 8, and the loops of Algorithms 7 and 9.

A *corner* is a hiding vertex or a blocking point. Her frame stays the rook frame until she leaves it. Each
function for a mode returns False when it has changed the mode without moving. `answered` says that rook mode
has already weighed, in this turn, what she saw.
"""

import math

from arena.jit import Record, inlined, kernel
from arena.points import (
    Frame,
    between,
    cross,
    dot,
    length,
    point_in,
    step_toward,
    unit,
    x_in,
    y_in,
)
from arena.rules import STEP, TOLERANCE
from arena.sight import NOWHERE, follow, walk
from pursuers.paper.branches import Branch
from pursuers.paper.hiding import deeper_vertex, hiding_vertex, vertex_beside
from pursuers.paper.moves import (
    chain_of,
    direction_of,
    enter_rook,
    rook_frame,
)
from pursuers.paper.repairs import Repair
from pursuers.paper.scallop.search import face, guard, next_frame, start_transition
from pursuers.paper.sweep import ON_SPOKE, ROUNDING, Chain, past, repaired, slab_of, spoke_at, vertex_at
from pursuers.protocol import Mode, took


@inlined
def facing_chain(chart: Record, frame: Frame) -> int:
    return Chain.UPPER.value if dot(frame.up, frame.origin - chart.center) > 0.0 else Chain.LOWER.value


@inlined
def sweep_direction(chart: Record, point: complex, heading: complex) -> int:
    """+1 if moving along `heading` takes her clockwise about the centre, else -1."""
    return 1 if cross(point - chart.center, heading) <= 0.0 else -1


@inlined
def pocket_direction(frame: Frame, chain: int, side: int) -> int:
    """The way that the sweep line must turn to uncover what a chain hides on one side of her view."""
    return -side * chain if cross(frame.right, frame.up) > 0.0 else side * chain


@inlined
def make_for(memory: Record, corner: complex, chain: int, side: int) -> None:
    memory.mode = Mode.APPROACH.value
    memory.corner = memory.anchor = corner
    memory.corner_chain, memory.corner_side = chain, side
    memory.exit_side = memory.retreat_side = 0


@kernel
def _stop_at_spoke(chart: Record, position: complex, target: complex) -> complex:
    """Cut a move short at the first spoke that it crosses, so that she looks behind every vertex."""
    slab = slab_of(chart, position, sweep_direction(chart, position, target - position))
    if spoke_at(chart, slab).last:
        return target
    ahead = spoke_at(chart, slab + 1)
    here, there = past(ahead, position), past(ahead, target)
    return between(position, target, here / (here - there)) if there > ROUNDING else target


@kernel
def _stop_past_anchor(chart: Record, memory: Record, position: complex, target: complex) -> complex:
    """On her way to a farther corner, she looks into the nearest one's pocket from its spoke onward."""
    direction = direction_of(chart, memory) * (-1 if memory.backward else 1)
    line = unit(memory.anchor - chart.center)
    here = direction * cross(position - chart.center, line)
    there = direction * cross(target - chart.center, line)
    if there <= max(here, ROUNDING):
        return target
    if here >= -ON_SPOKE:
        return _stop_at_spoke(chart, position, target)
    return between(position, target, here / (here - there))


@kernel
def _rejoins_search_path(chart: Record, memory: Record, point: complex) -> bool:
    """Whether her leftward ray from a point, in the search frame there, clears the lower chain behind her."""
    memory.slab = slab_of(chart, point, direction_of(chart, memory))
    spoke = spoke_at(chart, memory.slab)
    if past(spoke, point) <= ON_SPOKE and dot(spoke.sill - point, spoke.up) > 0.0:
        point = spoke.sill  # she will first follow the wall that lies along this spoke
    return guard(chart, memory, next_frame(chart, memory, point)).height <= TOLERANCE


@kernel
def _size_up_pocket(chart: Record, memory: Record, turn: Record, frame: Frame, shut: bool) -> None:
    """He is still hidden. Go on to a vertex that the mouth misses, or give up a pocket that she sees all of.

    `shut` says that she cannot go on along the mouth.
    """
    index = deeper_vertex(chart, memory, turn, frame)
    if index != NOWHERE:
        point = vertex_at(chart, index).point
        if shut or memory.corner_side * x_in(frame, point) < -TOLERANCE:
            memory.mode, memory.corner = Mode.APPROACH.value, point
    elif memory.retreat_side != 0:
        make_for(memory, memory.retreat, -memory.corner_chain, memory.retreat_side)
        memory.backward = False
    elif shut and memory.exit_side != 0:
        make_for(memory, memory.exit, -memory.corner_chain, memory.exit_side)
    elif shut:
        start_transition(chart, memory, turn.position, direction_of(chart, memory))


@kernel
def _start_watching(chart: Record, memory: Record, turn: Record, direction: int) -> None:
    """Algorithm 8 as printed: an ordinary search from the corner, with the rook frame kept in mind."""
    took(turn, Branch.CAUTIOUS_FORWARD if direction > 0 else Branch.CAUTIOUS_BACKWARD)
    memory.rook_right, memory.rook_up = memory.right * -memory.corner_side, memory.up
    if not memory.watching:
        memory.rook_checkpoint, memory.rook_guard_up, memory.watching = memory.checkpoint, memory.guard_up, 1
    start_transition(chart, memory, turn.position, direction)
    memory.guard_up = spoke_at(chart, memory.slab).up


@kernel
def _leave_corner(chart: Record, memory: Record, turn: Record, frame: Frame, answered: bool) -> None:
    """She stands on the corner. Recover from an escape, or search the pocket that he went into."""
    direction, facing = direction_of(chart, memory), facing_chain(chart, frame)
    seen = turn.evader if turn.evader_cell != NOWHERE or answered else turn.evader_before
    behind = cross(turn.position - chart.center, seen - turn.position) * direction > 0.0
    if memory.corner_chain == facing:
        memory.mode = Mode.CAUTIOUS.value
        if not repaired(chart, Repair.POCKET_MOUTH):
            _start_watching(chart, memory, turn, sweep_direction(chart, turn.position, frame.up))
        elif turn.evader_cell == NOWHERE and turn.before_cell == NOWHERE:
            _size_up_pocket(chart, memory, turn, frame, False)
    elif (
        memory.exit_side != 0
        and memory.backward
        and turn.evader_cell == NOWHERE
        and y_in(frame, memory.exit) > TOLERANCE
    ):
        side = memory.corner_side
        make_for(memory, memory.exit, facing, memory.exit_side)
        memory.retreat, memory.retreat_side = turn.position, side
    elif facing == Chain.UPPER and behind and memory.corner_side * x_in(frame, seen) > 0.0:
        took(turn, Branch.RECOVER_BEHIND_SWEEP)
        face(chart, memory, turn, seen - turn.position)
    elif facing == Chain.LOWER:
        took(turn, Branch.RECOVER_LOWER_CHUTE)
        start_transition(chart, memory, turn.position, direction)
    elif _rejoins_search_path(chart, memory, turn.position) or not repaired(chart, Repair.POCKET_MOUTH):
        took(turn, Branch.RECOVER_UPPER_CHUTE)
        start_transition(chart, memory, turn.position, direction)
    else:
        memory.mode, memory.exit_side = Mode.CAUTIOUS.value, 0


@kernel
def _search_may_miss(chart: Record, memory: Record, turn: Record, start: complex) -> bool:
    """Whether her last sight of him is behind a point's sweep line, and he may be hidden from that point."""
    hidden = turn.evader_cell == NOWHERE
    seen = turn.evader_before if hidden else turn.evader
    if sweep_direction(chart, start, seen - start) == direction_of(chart, memory):
        return False
    return bool(hidden or follow(chart.mesh, seen, turn.evader_cell, start) == NOWHERE)


@kernel
def _reappears(chart: Record, memory: Record, turn: Record, frame: Frame, answered: bool) -> bool:
    """If she has seen him, go back to rook mode, or else on to where he escaped. Says whether she did."""
    if turn.before_cell != NOWHERE and not answered:
        evader, reach = turn.evader_before, chart.offset + ROUNDING
    elif turn.evader_cell != NOWHERE:
        evader, reach = turn.evader, STEP + chart.offset + ROUNDING
    else:
        return False
    out, ahead = memory.corner_side * x_in(frame, evader), y_in(frame, evader) > 0.0
    beneath = y_in(frame, memory.anchor) > TOLERANCE
    pocket = memory.corner_chain == facing_chain(chart, frame) or memory.mode == Mode.CAUTIOUS
    exit_side, memory.exit_side = memory.exit_side, 0
    toward_exit = exit_side * x_in(frame, evader) > 0.0
    direction = direction_of(chart, memory)
    onward = sweep_direction(chart, turn.position, evader - turn.position) == direction
    if memory.retreat_side != 0 and onward and abs(out) > reach:
        make_for(memory, memory.retreat, -memory.corner_chain, memory.retreat_side)
        memory.backward = False
    elif (pocket or y_in(frame, memory.corner) > TOLERANCE) and not beneath and out > chart.offset + ROUNDING:
        took(turn, Branch.CAUTIOUS_NEW_FRAME)
        face(chart, memory, turn, evader - turn.position)
    elif ahead and (abs(out) <= reach or (beneath and out > 0.0) or (beneath and exit_side == 0)):
        took(turn, Branch.CAUTIOUS_RETURN if memory.mode == Mode.CAUTIOUS else Branch.APPROACH_REAPPEARS)
        memory.mode = Mode.ROOK.value
    elif not pocket and out > 0.0 and not (ahead and _search_may_miss(chart, memory, turn, memory.corner)):
        return False  # he is beyond the corner that she is making for
    elif toward_exit and not (ahead and _search_may_miss(chart, memory, turn, memory.exit)):
        make_for(memory, memory.exit, -memory.corner_chain, exit_side)
    elif ahead and not (onward and out < -reach and facing_chain(chart, frame) == Chain.LOWER):
        memory.mode = Mode.ROOK.value
    else:  # he has escaped: across the frontier's level, or out of a lower pocket and beyond her reach
        start_transition(chart, memory, turn.position, direction)
    return True


@inlined
def _note_exit(memory: Record, frame: Frame, point: complex, side: int) -> None:
    if memory.exit_side == 0 or y_in(frame, point) < y_in(frame, memory.exit):
        memory.exit, memory.exit_side = point, side


@kernel
def _room_to_rise(chart: Record, memory: Record, turn: Record, frame: Frame) -> float:
    """How far she may climb before she is level with an *exit*, to which she then turns aside.

    An exit is a vertex of the other chain that he could have gone behind unseen: from where she lost him, or
    in one step out of the pocket.
    """
    if turn.evader_cell != NOWHERE or not repaired(chart, Repair.HIDDEN_ESCAPE):
        return STEP
    other, side = -memory.corner_chain, -memory.corner_side
    if other == facing_chain(chart, frame):
        return STEP
    height = y_in(frame, memory.corner)
    index = vertex_beside(chart, turn, frame, x_in(frame, memory.corner), height, side, other)
    if index != NOWHERE:
        _note_exit(memory, frame, vertex_at(chart, index).point, side)
    cell = follow(chart.mesh, turn.position, turn.cell, memory.corner) if height > TOLERANCE else NOWHERE
    if cell != NOWHERE:
        nearer = hiding_vertex(chart, turn, frame, other, memory.corner, cell)
        if nearer.side == side:
            _note_exit(memory, frame, nearer.nearest, side)
    if memory.exit_side == 0:
        return STEP
    rise = y_in(frame, memory.exit)
    if rise <= ROUNDING:
        took(turn, Branch.CAUTIOUS_EXIT)
        corner = memory.corner
        make_for(memory, memory.exit, other, memory.exit_side)
        memory.exit, memory.exit_side = corner, -side
    return min(STEP, rise)


@kernel
def approach(chart: Record, memory: Record, turn: Record, answered: bool) -> bool:
    """Move under the corner, then up to it."""
    frame = rook_frame(memory, turn)
    if length(memory.corner - turn.position) <= ROUNDING:
        _leave_corner(chart, memory, turn, frame, answered)
        return False
    if not answered and _reappears(chart, memory, turn, frame, answered):
        return False
    rise = _room_to_rise(chart, memory, turn, frame)
    if rise <= ROUNDING:
        return False

    took(turn, Branch.APPROACH)
    x = max(-STEP, min(STEP, x_in(frame, memory.corner)))
    top = min(y_in(frame, memory.corner), rise)
    target = point_in(frame, x, min(math.sqrt(STEP - x * x), top))
    cell = follow(chart.mesh, turn.position, turn.cell, target)
    if top < -TOLERANCE or length(target - memory.corner) <= TOLERANCE:
        target = step_toward(turn.position, memory.corner)
    elif cell == NOWHERE or follow(chart.mesh, target, cell, memory.corner) == NOWHERE:
        target = step_toward(turn.position, memory.corner)
        if y_in(frame, target) > rise + ROUNDING:
            target = between(turn.position, target, rise / y_in(frame, target))
    if turn.evader_cell == NOWHERE and (memory.exit_side != 0 or y_in(frame, memory.anchor) <= TOLERANCE):
        target = _stop_at_spoke(chart, turn.position, target)
    elif turn.evader_cell == NOWHERE and memory.anchor != memory.corner:
        target = _stop_past_anchor(chart, memory, turn.position, target)
    stop = walk(chart.mesh, turn.position, turn.cell, target)
    if stop.wall != NOWHERE:
        make_for(memory, stop.point, chain_of(chart, stop), memory.corner_side)
    turn.target = stop.point
    return True


@kernel
def cautious_search(chart: Record, memory: Record, turn: Record, answered: bool) -> bool:
    """Algorithm 8, repaired: search the pocket from its *mouth*, the vertical through the corner."""
    frame = rook_frame(memory, turn)
    if _reappears(chart, memory, turn, frame, answered):
        return False
    rise = _room_to_rise(chart, memory, turn, frame)
    if rise <= ROUNDING:
        return False
    direction = direction_of(chart, memory)
    forward = sweep_direction(chart, turn.position, frame.up) == direction
    stop = walk(
        chart.mesh, turn.position, turn.cell, _stop_at_spoke(chart, turn.position, point_in(frame, 0.0, rise))
    )
    shut = stop.wall != NOWHERE and length(stop.point - turn.position) <= TOLERANCE
    astray = forward == bool(memory.backward)  # the mouth leads away from where he hid
    if astray or (shut and chain_of(chart, stop) == memory.corner_chain):
        _size_up_pocket(chart, memory, turn, frame, True)
        return False
    leaves_chute = memory.corner_chain == Chain.LOWER and facing_chain(chart, frame) == Chain.UPPER
    if shut or (leaves_chute and _rejoins_search_path(chart, memory, turn.position)):
        start_transition(chart, memory, turn.position, direction)
        return False
    took(turn, Branch.CAUTIOUS_FORWARD if forward else Branch.CAUTIOUS_BACKWARD)
    turn.target = stop.point
    return True


@kernel
def watch_rook_frame(chart: Record, memory: Record, turn: Record) -> None:
    """The loop of Algorithm 8 as printed: it ends when he passes her in the rook frame, or in a new rook."""
    if memory.mode == Mode.SEARCH or memory.mode == Mode.TRANSITION:
        if not dot(turn.evader - turn.position, memory.rook_right) > 0.0:
            return
        took(turn, Branch.CAUTIOUS_RETURN)
        memory.up = memory.rook_up
        enter_rook(memory, turn, turn.evader)
    memory.right, memory.watching = complex(memory.up.imag, -memory.up.real), 0
    memory.slab = slab_of(chart, turn.position, 1)
    if memory.checkpoint != memory.rook_checkpoint:
        memory.checkpoint, memory.checkpoint_chain = memory.rook_checkpoint, Chain.LOWER.value
    memory.checkpoint_spoke, memory.guard_up = slab_of(chart, memory.checkpoint, 1), memory.rook_guard_up
