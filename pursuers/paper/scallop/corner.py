"""Regaining rook position in a scallop: one answer to his hiding, blocking and escape moves.

She has a *goal*, which is he if she sees him and otherwise a vertex that may be hiding him. The shortest way
from the goal to her frontier leaves the walls at some *corner*, so the foot of that corner is where he could
reach the frontier first. She goes there and climbs to the corner. On it, her frontier ends at her feet, so
she can turn it toward the goal and give up nothing; or, if the corner is on the other chain, search on.

Each function that answers a turn returns False when it has changed her mode or frame without moving.
"""

import math

from arena.geometry.points import (
    Frame,
    length,
    point_in,
    scaled,
    step_onto_segment,
    step_toward,
    unit,
    x_in,
    y_in,
)
from arena.geometry.sight import NOWHERE, follow
from arena.rules import STEP, TOLERANCE
from arena.system.jit import Record, inlined, kernel
from pursuers.paper.branches import Branch
from pursuers.paper.hiding import Corner, first_bend, overhang, short_of_shadows
from pursuers.paper.memory import Mode
from pursuers.paper.moves import chain_of, direction_of, frontier
from pursuers.paper.repairs import Repair
from pursuers.paper.scallop.escape import escapes, search_on
from pursuers.paper.scallop.printed import start_cautious_search
from pursuers.paper.scallop.search import rightward
from pursuers.paper.shadows import AHEAD, BEHIND, sides_of
from pursuers.paper.sweep import ON_SPOKE, ROUNDING, Chain, past, repaired, slab_of, spoke_at, vertex_at
from pursuers.protocol import took

# Until she can step onto a corner, she stays this far beneath its level. A frontier that grazed it would run
# on behind it, where he could cross out of her reach. Nor does she stop where rounding blurs its shadow.
CLEARANCE = 1e-3


@inlined
def gambit(first: int, memory: Record, side: int) -> int:
    """One of four branches: upper left, upper right, lower left, lower right."""
    return first + (0 if memory.side > 0 else 2) + (0 if side < 0 else 1)


@inlined
def _turn_toward(chart: Record, memory: Record, turn: Record, heading: complex) -> None:
    """The reading `pocket-mouth`: take a heading as the way to his side of the frontier."""
    took(turn, Branch.CAUTIOUS_NEW_FRAME)
    memory.up = scaled(unit(heading), memory.side)
    memory.right = rightward(memory.up, direction_of(chart, memory))
    memory.mode, memory.corner_chain = Mode.APPROACH.value, 0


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
            _turn_toward(chart, memory, turn, end - corner.point)


@kernel
def make_for(
    chart: Record, memory: Record, turn: Record, frame: Frame, corner: Corner, goal: complex
) -> bool:
    """Go beneath a corner, and climb to it. From the corner, go on toward the goal."""
    if corner.chain == -memory.side and not escapes(chart, memory, corner):
        took(turn, Branch.RECOVER_BEHIND_SWEEP)
    if length(corner.point - turn.position) <= ROUNDING:
        if corner.chain == memory.side and not repaired(chart, Repair.POCKET_MOUTH):
            start_cautious_search(chart, memory, turn, frame, corner.side)
        elif not search_on(chart, memory, turn, corner):
            _turn_toward(chart, memory, turn, goal - turn.position)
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
    elif y_in(frame, corner.point) > 2 * CLEARANCE:
        x = max(-STEP, min(STEP, x_in(frame, corner.point)))
        climb = point_in(frame, x, min(math.sqrt(STEP - x * x), y_in(frame, corner.point) - CLEARANCE))
        cell = follow(chart.mesh, turn.position, turn.cell, climb)
        if cell != NOWHERE and follow(chart.mesh, climb, cell, corner.point) != NOWHERE:
            turn.target = climb
    return True
