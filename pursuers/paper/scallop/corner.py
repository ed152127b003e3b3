"""Regaining rook position in a scallop: one answer to his hiding, blocking and escape moves.

She has a *goal*, which is he if she sees him and otherwise a vertex that may be hiding him. The shortest way
from the goal to her frontier leaves the walls at some *corner*, so the foot of that corner is where he could
reach the frontier first. She goes there and climbs to the corner. On it, her frontier ends at her feet, so
she can turn it toward the goal and give up nothing; or, if the corner is on the other chain, search on.

Each function that answers a turn returns False when it has changed her mode or frame without moving.
"""

import math

from arena.jit import Record, kernel
from arena.points import Frame, between, length, point_in, step_onto_segment, step_toward, x_in, y_in
from arena.rules import STEP, TOLERANCE
from arena.sight import NOWHERE, follow
from pursuers.paper.branches import Branch
from pursuers.paper.hiding import Corner, first_bend, overhang
from pursuers.paper.moves import chain_of, direction_of, frontier
from pursuers.paper.repairs import Repair
from pursuers.paper.scallop.escape import escapes, search_on
from pursuers.paper.scallop.printed import start_cautious_search
from pursuers.paper.scallop.turning import turn_toward
from pursuers.paper.shadows import AHEAD, BEHIND, shadow_at, sides_of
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
    escape = escapes(chart, memory, corner)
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
    if corner.chain == -memory.side and not escapes(chart, memory, corner):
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
