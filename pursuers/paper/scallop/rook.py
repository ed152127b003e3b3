"""Rook mode in a scallop polygon, and its answers to hiding, blocking and escape moves: Algorithms 7 to 9.

Upper and lower rook are one case. The *facing* chain is the one beyond him, upper in upper rook and lower in
lower rook, and he hides behind it or blocks her with it. The other chain ends the frontier of a chute, and
he escapes over that. Either way she makes for a *corner*, the hiding vertex or blocking point, and decides
there how to go on. Each function for a mode returns False when it has changed the mode without moving.
"""

import math

from arena.jit import Record, inlined, kernel
from arena.points import (
    Frame,
    between,
    length,
    step_onto_segment,
    step_toward,
    x_in,
    y_in,
)
from arena.rules import STEP, TOLERANCE
from arena.sight import NOWHERE, Stop, follow
from pursuers.paper.branches import Branch
from pursuers.paper.hiding import crossing_vertex, hiding_vertex, overhang, round_the_vertex
from pursuers.paper.moves import (
    chain_of,
    direction_of,
    frontier,
    highest_reachable,
    rook_frame,
    rook_move,
    sees_him_from,
    strike,
    within_striking_distance,
)
from pursuers.paper.repairs import Repair
from pursuers.paper.scallop.corner import facing_chain, make_for, pocket_direction, sweep_direction
from pursuers.paper.scallop.search import face, start_transition
from pursuers.paper.sweep import ROUNDING, Chain, repaired, slab_of, spoke_at, vertex_at
from pursuers.protocol import took

_HALVINGS = 24  # of a step, which leaves well over the tolerance


@inlined
def _gambit(first: int, facing: int, side: int) -> int:
    """One of four branches: upper left, upper right, lower left, lower right."""
    return first + (0 if facing == Chain.UPPER else 2) + (0 if side < 0 else 1)


@kernel
def _answer_hiding(chart: Record, memory: Record, turn: Record, frame: Frame) -> bool:
    """He went out of sight: choose the hiding vertex."""
    facing = facing_chain(chart, frame)
    before = memory.last_seen = turn.evader_before
    near = hiding_vertex(chart, turn, frame, facing, before, turn.before_cell)
    other = hiding_vertex(chart, turn, frame, -facing, before, turn.before_cell)
    if near.side != 0:
        took(turn, _gambit(Branch.HIDING_UPPER_LEFT.value, facing, near.side))
        make_for(memory, near.innermost, facing, near.side)
        memory.anchor = near.nearest
        memory.backward = pocket_direction(frame, facing, near.side) != direction_of(chart, memory)
        if other.side != 0 and repaired(chart, Repair.HIDDEN_ESCAPE):
            took(turn, Branch.HIDING_EITHER_CHAIN)
            if y_in(frame, other.nearest) < y_in(frame, near.nearest):
                make_for(memory, other.nearest, -facing, other.side)
                memory.exit, memory.exit_side = near.innermost, near.side
            else:
                memory.exit, memory.exit_side = other.nearest, other.side
    elif other.side != 0:
        took(turn, Branch.ESCAPE_HIDDEN)
        make_for(memory, other.innermost, -facing, other.side)
        memory.anchor, memory.backward = other.nearest, False

    vertex = crossing_vertex(chart, turn, frame) if repaired(chart, Repair.HIDDEN_CROSSING) else NOWHERE
    if vertex != NOWHERE:
        took(turn, Branch.ROOK_CROSSING)
        turn.target = round_the_vertex(chart, turn, vertex)
        return True
    if near.side != 0 or other.side != 0:
        return False
    took(turn, Branch.ROOK_HIDDEN)  # she cannot name the vertex, so she follows her last sight of him
    turn.target = step_toward(turn.position, before)
    return True


@inlined
def _least_advance(chart: Record) -> float:
    """The 7/22 of Lemma 2.7, scaled with her offset."""
    return float(7 / 11 * chart.offset)


@kernel
def _narrow_at(chart: Record, turn: Record, frame: Frame, side: int, point: complex) -> bool:
    """Whether she can go to a point from which she guards the passage's whole width."""
    cell = follow(chart.mesh, turn.position, turn.cell, point)
    if cell == NOWHERE:
        return False
    for x in (side * chart.offset, -side * STEP):
        if frontier(chart, Frame(point, frame.right, frame.up), cell, x).wall == NOWHERE:
            return False
    return True


@kernel
def _end_of_narrows(chart: Record, turn: Record, frame: Frame, side: int) -> complex:
    """How far she can step straight at him and still guard the whole width. It may be no distance."""
    inside, outside = turn.position, step_toward(turn.position, turn.evader)
    if _narrow_at(chart, turn, frame, side, outside):
        return outside
    if _narrow_at(chart, turn, frame, side, inside):
        for _ in range(_HALVINGS):
            middle = between(inside, outside, 0.5)
            if _narrow_at(chart, turn, frame, side, middle):
                inside = middle
            else:
                outside = middle
    return complex(inside)


@kernel
def _blocking_point(chart: Record, turn: Record, frame: Frame, x: float, narrows: complex) -> Stop:
    """Where her frontier ends on his side. If that is near, she takes it level with the end of the narrows.

    Otherwise he could block her against each wall in turn, just short of there.
    """
    stop = frontier(chart, frame, turn.cell, x)
    if y_in(frame, narrows) <= TOLERANCE or length(stop.point - turn.position) >= _least_advance(chart):
        return stop
    cell = follow(chart.mesh, turn.position, turn.cell, narrows)
    further = frontier(chart, Frame(narrows, frame.right, frame.up), cell, math.copysign(chart.offset, x))
    reached = follow(chart.mesh, turn.position, turn.cell, further.point) != NOWHERE
    return further if reached and chain_of(chart, further) == chain_of(chart, stop) else stop


@kernel
def _further_up_the_wall(
    chart: Record, turn: Record, frame: Frame, point: complex, direction: int
) -> complex:
    """Move a blocking point along its wall, as far as the next spoke, if it is near and hides him.

    Otherwise he could draw her back and forth across that spoke, for ever smaller gains.
    """
    near = TOLERANCE < length(point - turn.position) < _least_advance(chart)
    slab = slab_of(chart, point, direction)
    if not near or spoke_at(chart, slab).last or sees_him_from(chart, turn, point):
        return point
    ahead = spoke_at(chart, slab + 1)
    end = ahead.ceiling_before if facing_chain(chart, frame) == Chain.UPPER else ahead.floor_before
    further = step_onto_segment(turn.position, point, end)
    rises = 0.0 < y_in(frame, further) < y_in(frame, turn.evader)
    if not rises or follow(chart.mesh, turn.position, turn.cell, further) == NOWHERE:
        return point
    # The wall may lean out under a tooth. From there the mouth would lead into a pocket that he is not in.
    tooth = overhang(chart, turn, frame, abs(x_in(frame, further)), -facing_chain(chart, frame))
    return further if tooth == NOWHERE else vertex_at(chart, tooth).point


@kernel
def _answer_blocking(chart: Record, memory: Record, turn: Record, frame: Frame) -> bool:
    """She sees him, but the boundary keeps her from rook position: find the blocking point."""
    x = x_in(frame, turn.evader)
    side, facing = (1 if x > 0.0 else -1), facing_chain(chart, frame)
    narrows = turn.position
    if repaired(chart, Repair.NARROW_FRONTIER):
        narrows = _end_of_narrows(chart, turn, frame, side)
    if y_in(frame, narrows) >= _least_advance(chart):
        took(turn, Branch.ROOK_NARROW)
        turn.target = narrows
        return True
    stop = _blocking_point(chart, turn, frame, x, narrows)
    corner, chain = stop.point, chain_of(chart, stop)
    if repaired(chart, Repair.OVERHANG):
        index = overhang(chart, turn, frame, abs(x_in(frame, stop.point)) - ROUNDING, Chain.NEITHER.value)
        if index != NOWHERE:
            corner, chain = vertex_at(chart, index).point, vertex_at(chart, index).chain
        if chain == -facing and sweep_direction(chart, corner, turn.evader - corner) != direction_of(
            chart, memory
        ):
            # It is no escape if he is behind the sweep line there, and the facing chain would hide him.
            hiding = overhang(chart, turn, frame, abs(x), -facing)
            index = hiding if hiding != NOWHERE else index
        if index != NOWHERE:
            took(turn, Branch.OVERHANG)
            corner, chain = vertex_at(chart, index).point, vertex_at(chart, index).chain
    unprinted = chain == facing == Chain.LOWER and not repaired(chart, Repair.LOWER_BLOCKING)
    if unprinted:
        turn.target = highest_reachable(chart, turn, frame, x - side * chart.offset, STEP)
        return True
    if stop.wall == NOWHERE and corner == stop.point:  # nothing that she knows of is in the way
        turn.target = frontier(chart, frame, turn.cell, side * min(STEP, abs(x) - chart.offset)).point
        return True
    memory.backward = chain == facing and pocket_direction(frame, facing, side) != direction_of(chart, memory)
    memory.last_seen = turn.evader
    if chain == facing and corner == stop.point and repaired(chart, Repair.NARROW_FRONTIER):
        corner = _further_up_the_wall(chart, turn, frame, corner, pocket_direction(frame, facing, side))
    blocked = _gambit(Branch.BLOCKING_UPPER_LEFT.value, facing, side)
    took(turn, blocked if chain != -facing else Branch.ESCAPE_SEEN.value)
    make_for(memory, corner, chain if chain != Chain.NEITHER else facing, side)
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
