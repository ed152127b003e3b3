"""Rook mode in a scallop polygon, and its answers to hiding, blocking and escape moves: Algorithms 7 to 9.

Upper and lower rook are one case. The *facing* chain is the one beyond him, upper in upper rook and lower in
lower rook, and he hides behind it or blocks her with it. The other chain ends the frontier of a chute, and
he escapes over that. Either way she makes for a *corner*, the hiding vertex or blocking point, and decides
there how to go on. Each function for a mode returns False when it has changed the mode without moving.
"""

import math

from arena.jit import Record, inlined, kernel
from arena.points import Frame, between, cross, dot, length, point_in, scaled, unit, step_onto_segment, step_toward, x_in, y_in
from arena.rules import STEP, TOLERANCE
from arena.sight import NOWHERE, follow, sees, walk
from pursuers.branches import Branch
from pursuers.hiding import Shadows, crossing_vertex, hiding_vertex, overhang, round_the_vertex, vertex_beside
from pursuers.moves import (
    chain_of,
    direction_of,
    enter_rook,
    frontier,
    highest_reachable,
    rook_frame,
    rook_move,
    set_checkpoint,
    strike,
    within_striking_distance,
)
from pursuers.protocol import Mode, took
from pursuers.repairs import Repair
from pursuers.scallop_search import face, guard, next_frame, start_transition
from pursuers.sweep import ROUNDING, Chain, past, repaired, slab_of, spoke_at, vertex_at


@inlined
def facing_chain(chart: Record, frame: Frame) -> int:
    return Chain.UPPER.value if dot(frame.up, frame.origin - chart.center) > 0.0 else Chain.LOWER.value


@inlined
def _sweep_direction(chart: Record, point: complex, heading: complex) -> int:
    """+1 if moving along `heading` takes her clockwise about the centre, else -1."""
    return 1 if cross(point - chart.center, heading) <= 0.0 else -1


@inlined
def _pocket_direction(frame: Frame, chain: int, side: int) -> int:
    """The way that the sweep line must turn to uncover what a chain hides on one side of her view."""
    return -side * chain if cross(frame.right, frame.up) > 0.0 else side * chain


@inlined
def _make_for(memory: Record, corner: complex, chain: int, side: int) -> None:
    memory.mode = Mode.APPROACH.value
    memory.corner = memory.anchor = corner
    memory.corner_chain, memory.corner_side, memory.exit_side = chain, side, 0


@inlined
def _gambit(first: int, facing: int, side: int) -> int:
    """One of four branches: upper left, upper right, lower left, lower right."""
    return first + (0 if facing == Chain.UPPER else 2) + (0 if side < 0 else 1)


@kernel
def _look_from_beneath(chart: Record, memory: Record, turn: Record, frame: Frame, near: Shadows) -> bool:
    """Lemma 2.6, where the hiding vertex overhangs nothing: go to the sweep line through where he was.

    From there she sees all that he could have reached behind the facing chain. Returns whether she goes.
    """
    toward = _pocket_direction(frame, facing_chain(chart, frame), near.side)
    if _sweep_direction(chart, near.innermost, frame.up) == toward:
        return False
    before = turn.evader_before
    line = unit(before - chart.center)
    foot = before + scaled(line, dot(turn.position - before, line))
    if length(foot - turn.position) >= STEP or y_in(frame, before) <= y_in(frame, foot):
        return False
    target = step_onto_segment(turn.position, foot, before)
    other = memory.corner if memory.corner_chain != facing_chain(chart, frame) else memory.exit
    if memory.exit_side != 0 and y_in(frame, other) < y_in(frame, target):
        low, high = y_in(frame, foot), y_in(frame, target)
        target = between(foot, target, (y_in(frame, other) - low) / (high - low))
    cell = follow(chart.mesh, turn.position, turn.cell, target)
    if cell == NOWHERE or length(target - turn.position) > STEP + ROUNDING:
        return False
    if not sees(chart.mesh, target, cell, before, turn.before_cell):
        return False
    took(turn, Branch.ROOK_HIDDEN)
    turn.target = target
    if memory.exit_side != 0:  # if she does not see him then, he has escaped
        side = memory.corner_side if other == memory.corner else memory.exit_side
        _make_for(memory, other, -facing_chain(chart, frame), side)
    return True


@kernel
def _answer_hiding(chart: Record, memory: Record, turn: Record, frame: Frame) -> bool:
    """He went out of sight: choose the hiding vertex."""
    facing = facing_chain(chart, frame)
    before = turn.evader_before
    near = hiding_vertex(chart, turn, frame, facing, before, turn.before_cell)
    other = hiding_vertex(chart, turn, frame, -facing, before, turn.before_cell)
    if near.side != 0:
        took(turn, _gambit(Branch.HIDING_UPPER_LEFT.value, facing, near.side))
        _make_for(memory, near.innermost, facing, near.side)
        memory.anchor = near.nearest
        memory.backward = _pocket_direction(frame, facing, near.side) != direction_of(chart, memory)
        if other.side != 0 and repaired(chart, Repair.HIDDEN_ESCAPE):
            took(turn, Branch.HIDING_EITHER_CHAIN)
            if y_in(frame, other.innermost) < y_in(frame, near.nearest):
                _make_for(memory, other.innermost, -facing, other.side)
                memory.anchor, memory.exit, memory.exit_side = other.nearest, near.innermost, near.side
            else:
                memory.exit, memory.exit_side = other.innermost, other.side
    elif other.side != 0:
        took(turn, Branch.ESCAPE_HIDDEN)
        _make_for(memory, other.innermost, -facing, other.side)
        memory.anchor, memory.backward = other.nearest, False

    vertex = crossing_vertex(chart, turn, frame) if repaired(chart, Repair.HIDDEN_CROSSING) else NOWHERE
    if vertex != NOWHERE:
        took(turn, Branch.ROOK_CROSSING)
        turn.target = round_the_vertex(chart, turn, vertex)
        return True
    if near.side == 0 and other.side == 0:
        turn.target = step_toward(turn.position, before)
        return True
    return near.side != 0 and repaired(chart, Repair.UNDER_HIM) and _look_from_beneath(chart, memory, turn, frame, near)


@kernel
def _answer_blocking(chart: Record, memory: Record, turn: Record, frame: Frame) -> bool:
    """She sees him, but the boundary keeps her from rook position: find the blocking point."""
    x = x_in(frame, turn.evader)
    side, facing = (1 if x > 0.0 else -1), facing_chain(chart, frame)
    stop = frontier(chart, frame, turn.cell, x)
    corner, chain = stop.point, chain_of(chart, stop)
    if repaired(chart, Repair.OVERHANG):
        index = overhang(chart, turn, frame, abs(x_in(frame, stop.point)) - ROUNDING, Chain.NEITHER.value)
        if index != NOWHERE:
            corner, chain = vertex_at(chart, index).point, vertex_at(chart, index).chain
        if chain == -facing and _sweep_direction(chart, corner, turn.evader - corner) != direction_of(chart, memory):
            # It is no escape if he is behind the sweep line there, and the facing chain would hide him.
            hiding = overhang(chart, turn, frame, abs(x), -facing)
            index = hiding if hiding != NOWHERE else index
        if index != NOWHERE:
            took(turn, Branch.OVERHANG)
            corner, chain = vertex_at(chart, index).point, vertex_at(chart, index).chain
    unprinted = chain == facing == Chain.LOWER and not repaired(chart, Repair.LOWER_BLOCKING)
    if unprinted or (stop.wall == NOWHERE and corner == stop.point):
        turn.target = highest_reachable(chart, turn, frame, x - side * chart.offset, STEP)
        return True
    memory.backward = chain == facing and _pocket_direction(frame, facing, side) != direction_of(chart, memory)
    blocked = _gambit(Branch.BLOCKING_UPPER_LEFT.value, facing, side)
    took(turn, blocked if chain != -facing else Branch.ESCAPE_SEEN.value)
    _make_for(memory, corner, chain if chain != Chain.NEITHER else facing, side)
    return False


@inlined
def rook(chart: Record, memory: Record, turn: Record) -> bool:
    """Algorithms 7 and 9: one monotone rook move, unless he plays a gambit."""
    frame = rook_frame(memory, turn)
    if turn.evader_cell == NOWHERE:
        if turn.before_cell != NOWHERE:
            return _answer_hiding(chart, memory, turn, frame)
        start_transition(chart, memory, turn.position, direction_of(chart, memory))
        return False
    near = y_in(frame, turn.evader) <= chart.band + ROUNDING
    if not near and rook_move(chart, turn, frame):
        return True
    if within_striking_distance(chart, turn):
        strike(turn, Branch.ROOK_STRIKE)
        return True
    if y_in(frame, turn.evader) <= 0.0:
        face(chart, memory, turn, turn.evader - turn.position)
        return False
    turn.target = turn.position
    return (near and rook_move(chart, turn, frame)) or _answer_blocking(chart, memory, turn, frame)


@kernel
def _stop_at_spoke(chart: Record, position: complex, target: complex) -> complex:
    """Cut a move short at the first spoke that it crosses, so that she looks behind every vertex."""
    slab = slab_of(chart, position, _sweep_direction(chart, position, target - position))
    if spoke_at(chart, slab).last:
        return target
    ahead = spoke_at(chart, slab + 1)
    here, there = past(ahead, position), past(ahead, target)
    return between(position, target, here / (here - there)) if there > ROUNDING else target


@kernel
def _rejoins_search_path(chart: Record, memory: Record, point: complex) -> bool:
    """Whether her leftward ray from a point, in the search frame there, clears the lower chain behind her."""
    memory.slab = slab_of(chart, point, direction_of(chart, memory))
    return guard(chart, memory, next_frame(chart, memory, point)).height <= TOLERANCE


@kernel
def _leave_corner(chart: Record, memory: Record, turn: Record, frame: Frame) -> None:
    """She stands on the corner. Recover from an escape, or search the pocket that he went into."""
    direction, facing = direction_of(chart, memory), facing_chain(chart, frame)
    if memory.corner_chain == facing:
        memory.mode = Mode.CAUTIOUS.value
        if not repaired(chart, Repair.POCKET_MOUTH):
            took(turn, Branch.CAUTIOUS_FORWARD)
            memory.rook_right = memory.right * -memory.corner_side
            memory.rook_up, memory.watching = memory.up, memory.side
            start_transition(chart, memory, turn.position, _sweep_direction(chart, turn.position, frame.up))
    elif memory.exit_side != 0 and memory.backward and turn.evader_cell == NOWHERE and y_in(frame, memory.exit) > TOLERANCE:
        _make_for(memory, memory.exit, facing, memory.exit_side)
    elif facing == Chain.LOWER:
        took(turn, Branch.RECOVER_LOWER_CHUTE)
        start_transition(chart, memory, turn.position, direction)
    elif _rejoins_search_path(chart, memory, turn.position) or not repaired(chart, Repair.POCKET_MOUTH):
        took(turn, Branch.RECOVER_UPPER_CHUTE)
        start_transition(chart, memory, turn.position, direction)
    else:
        memory.mode, memory.exit_side = Mode.CAUTIOUS.value, 0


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
    if (pocket or y_in(frame, memory.corner) > TOLERANCE) and not beneath and out > chart.offset + ROUNDING:
        took(turn, Branch.CAUTIOUS_NEW_FRAME)
        face(chart, memory, turn, evader - turn.position)
    elif ahead and (abs(out) <= reach or (beneath and out > 0.0) or (beneath and exit_side == 0)):
        took(turn, Branch.CAUTIOUS_RETURN if memory.mode == Mode.CAUTIOUS else Branch.APPROACH_REAPPEARS)
        memory.mode = Mode.ROOK.value
    elif not pocket and out > 0.0:
        return False  # he is beyond the corner that she is making for
    elif exit_side * x_in(frame, evader) > 0.0:
        _make_for(memory, memory.exit, -memory.corner_chain, exit_side)
    elif ahead:
        memory.mode = Mode.ROOK.value
    else:
        start_transition(chart, memory, turn.position, direction_of(chart, memory))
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
        _make_for(memory, memory.exit, other, memory.exit_side)
        memory.exit, memory.exit_side = corner, -side
    return min(STEP, rise)


@kernel
def approach(chart: Record, memory: Record, turn: Record, answered: bool) -> bool:
    """Move under the corner, then up to it."""
    frame = rook_frame(memory, turn)
    if length(memory.corner - turn.position) <= ROUNDING:
        _leave_corner(chart, memory, turn, frame)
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
    stop = walk(chart.mesh, turn.position, turn.cell, target)
    if stop.wall != NOWHERE:
        _make_for(memory, stop.point, chain_of(chart, stop), memory.corner_side)
    turn.target = stop.point
    return True


@kernel
def _follow_wall(chart: Record, memory: Record, turn: Record, chain: int) -> bool:
    """Where a wall ends the mouth before she has swept the pocket, make for that wall's next spoke."""
    slab = slab_of(chart, turn.position, direction_of(chart, memory) * (-1 if memory.backward else 1))
    if spoke_at(chart, slab).last or chain != memory.corner_chain:
        return False
    ahead = spoke_at(chart, slab + 1)
    corner = ahead.ceiling_before if chain == Chain.UPPER else ahead.floor_before
    if y_in(rook_frame(memory, turn), corner) <= 0.0:
        return False
    memory.mode, memory.corner = Mode.APPROACH.value, corner
    return True


@kernel
def cautious_search(chart: Record, memory: Record, turn: Record, answered: bool) -> bool:
    """Algorithm 8, repaired: search the pocket from its mouth, the rook frame's vertical through the corner."""
    frame = rook_frame(memory, turn)
    if _reappears(chart, memory, turn, frame, answered):
        return False
    rise = _room_to_rise(chart, memory, turn, frame)
    if rise <= ROUNDING:
        return False
    direction = direction_of(chart, memory)
    forward = _sweep_direction(chart, turn.position, frame.up) == direction
    stop = walk(chart.mesh, turn.position, turn.cell, _stop_at_spoke(chart, turn.position, point_in(frame, 0.0, rise)))
    shut = stop.wall != NOWHERE and length(stop.point - turn.position) <= TOLERANCE
    if shut and _follow_wall(chart, memory, turn, chain_of(chart, stop)):
        return False
    leaves_chute = memory.corner_chain == Chain.LOWER and facing_chain(chart, frame) == Chain.UPPER
    if shut or (leaves_chute and _rejoins_search_path(chart, memory, turn.position)):
        start_transition(chart, memory, turn.position, direction)
        return False
    took(turn, Branch.CAUTIOUS_FORWARD if forward else Branch.CAUTIOUS_BACKWARD)
    turn.target = stop.point
    return True


@inlined
def watch_rook_frame(memory: Record, turn: Record) -> None:
    """Algorithm 8 as printed: while she searches, return to the earlier rook frame if he passes her in it."""
    if memory.mode == Mode.ROOK:
        memory.watching = 0
    elif dot(turn.evader - turn.position, memory.rook_right) > 0.0:
        took(turn, Branch.CAUTIOUS_RETURN)
        memory.right, memory.up, memory.watching = memory.rook_right, memory.rook_up, 0
        enter_rook(memory, turn, turn.evader)
