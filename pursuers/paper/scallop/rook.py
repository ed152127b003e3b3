"""Rook mode in a scallop polygon: Algorithms 7 and 9, which differ by a sign.

The *facing* chain is the one beyond him, upper in upper rook and lower in lower rook, so it is `memory.side`.
He hides behind it or blocks her with it. The other chain ends the frontier of a chute, and he escapes over
that. docs/scallop.md says what she keeps true, and why each move keeps it.
"""

from arena.jit import Record, inlined, kernel
from arena.points import Frame, between, dot, length, scaled, step_onto_segment, step_toward, unit, x_in, y_in
from arena.rules import STEP, TOLERANCE
from arena.sight import NOWHERE, follow
from pursuers.paper.branches import Branch
from pursuers.paper.hiding import Corner, Hideout, crossing_vertex, hiding_vertex, round_the_vertex
from pursuers.paper.moves import (
    direction_of,
    highest_reachable,
    in_rook_position,
    rook_frame,
    rook_move,
    strike,
    within_striking_distance,
)
from pursuers.paper.repairs import Repair
from pursuers.paper.scallop.corner import blocking_point, make_for, short_of_shadows
from pursuers.paper.scallop.escape import search_from_frontier, search_on, too_soon_to_search
from pursuers.paper.scallop.search import face, start_transition
from pursuers.paper.scallop.turning import may_turn, point_to_face, turn_partway, turn_toward
from pursuers.paper.shadows import imagine, shadow_at, sides_of
from pursuers.paper.sweep import ROUNDING, Chain, repaired, vertex_at
from pursuers.protocol import Mode, took


@inlined
def _gambit(first: int, memory: Record, side: int) -> int:
    """One of four branches: upper left, upper right, lower left, lower right."""
    return first + (0 if memory.side > 0 else 2) + (0 if side < 0 else 1)


@inlined
def _held(memory: Record, point: complex) -> complex:
    """A point of the frontier that she holds when she stands at a point."""
    return complex(memory.base) if memory.mode == Mode.CAUTIOUS else point


@inlined
def _resume_rook(memory: Record, turn: Record) -> None:
    if memory.mode != Mode.ROOK:
        took(turn, Branch.CAUTIOUS_RETURN if memory.mode == Mode.CAUTIOUS else Branch.APPROACH_REAPPEARS)
    memory.mode, memory.corner_chain = Mode.ROOK.value, 0


@kernel
def _answer_blocking(chart: Record, memory: Record, turn: Record, frame: Frame) -> bool:
    """She sees him, but the boundary keeps her from rook position."""
    corner = blocking_point(chart, memory, turn, frame, turn.evader)
    if corner.chain == memory.side == Chain.LOWER and not repaired(chart, Repair.LOWER_BLOCKING):
        alpha = x_in(frame, turn.evader) - corner.side * chart.offset
        turn.target = highest_reachable(chart, turn, frame, alpha, STEP)
        return True
    blocked = _gambit(Branch.BLOCKING_UPPER_LEFT.value, memory, corner.side)
    took(turn, Branch.ESCAPE_SEEN.value if corner.chain == -memory.side else blocked)
    return make_for(chart, memory, turn, frame, corner, x_in(frame, corner.point), turn.evader)


@inlined
def _answer_in_sight(chart: Record, memory: Record, turn: Record, frame: Frame) -> bool:
    if may_turn(chart, memory, turn, frame, turn.evader):
        turn_toward(chart, memory, turn, turn.evader - turn.position)
        return False
    height = y_in(frame, turn.evader)
    if height <= chart.band + ROUNDING and within_striking_distance(chart, turn):
        strike(turn, Branch.ROOK_STRIKE)
    elif height <= 0.0:
        took(turn, Branch.GOAL_BELOW)
        if memory.mode != Mode.CAUTIOUS:
            face(chart, memory, turn, turn.evader, 0)
        elif not turn_partway(chart, memory, turn, frame):
            turn.target = step_toward(turn.position, turn.evader)  # she still holds her base's frontier
            return True
        return False
    elif rook_move(chart, turn, frame):
        if abs(x_in(frame, turn.evader) - x_in(frame, turn.target)) <= chart.offset + TOLERANCE:
            _resume_rook(memory, turn)
    elif within_striking_distance(chart, turn):
        strike(turn, Branch.ROOK_STRIKE)
    else:
        return _answer_blocking(chart, memory, turn, frame)
    return True


@kernel
def _look_behind(
    chart: Record, belief: Record, turn: Record, frame: Frame, pocket: Hideout, top: float
) -> None:
    """Go to a sweep line from which she sees into a pocket behind her own, but no higher than `top`.

    She dips under her level if that gets her there in one step, since he may be running from the other side.
    """
    took(turn, Branch.LOOK_BEHIND)
    point = belief.last_seen if belief.age == 1 else pocket.innermost
    line = unit(point - chart.center)
    nearest = point + scaled(line, dot(line, turn.position - point))
    level = point + scaled(line, -y_in(frame, point) / dot(line, frame.up))
    goal = between(level, point, min(1.0, max(0.0, top / y_in(frame, point))))
    turn.target = step_onto_segment(turn.position, nearest, goal)
    if length(nearest - turn.position) > STEP or y_in(frame, turn.target) > top + ROUNDING:
        turn.target = step_toward(turn.position, level)
    walled = follow(chart.mesh, turn.position, turn.cell, turn.target) == NOWHERE
    if walled or y_in(frame, point) <= TOLERANCE:
        turn.target = step_toward(turn.position, pocket.innermost)


@kernel
def _stop_short_of_passing_him(chart: Record, memory: Record, turn: Record) -> None:
    """Stop at the spoke of a vertex that may be hiding him, if he could be hidden behind her otherwise."""
    short = short_of_shadows(chart, memory.belief, turn.position, turn.target)
    cell = follow(chart.mesh, turn.position, turn.cell, turn.target) if short != turn.target else NOWHERE
    if cell != NOWHERE:
        after = sides_of(chart, imagine(chart, memory.belief, turn.target, cell, False), turn.target)
        if after & ~sides_of(chart, memory.belief, turn.position):
            took(turn, Branch.APPROACH_STOP)
            turn.target = memory.corner = short  # as good as a corner, if the frontier is narrow
            memory.corner_chain = 0


@inlined
def _pass_pocket(chart: Record, memory: Record, turn: Record, frame: Frame, pocket: Hideout) -> None:
    """If her step rises past a pocket, she holds the frontier that she leaves.

    She stops while its mouth is within her capture band, or he could be squarely behind her and alive.
    """
    for index in range(memory.belief.count):
        vertex = vertex_at(chart, shadow_at(memory.belief, index).vertex)
        mouth, rise = y_in(frame, vertex.point), y_in(frame, turn.target)
        if vertex.chain == memory.side and mouth >= -TOLERANCE and rise > mouth + chart.band:
            took(turn, Branch.APPROACH_STOP)
            turn.target = between(turn.position, turn.target, (mouth + chart.band) / rise)
    if y_in(frame, turn.target) > y_in(frame, pocket.lowest) + TOLERANCE and memory.mode != Mode.CAUTIOUS:
        took(turn, Branch.CAUTIOUS_SEARCH)
        memory.mode, memory.base = Mode.CAUTIOUS.value, turn.position


@kernel
def _approach(
    chart: Record, memory: Record, turn: Record, frame: Frame, goal: Corner, lane: float, pocket: Hideout
) -> bool:
    """Make for a hiding vertex, or a corner before it. Bound for an exit, she keeps near the pocket too."""
    corner, here = goal, Corner(turn.position, goal.chain, goal.side)
    if y_in(frame, goal.point) < -TOLERANCE and not too_soon_to_search(chart, memory, here, goal.point):
        took(turn, Branch.GOAL_BELOW)  # to go down to it would give up ground
        ahead = point_to_face(chart, memory.belief, turn.position, goal.point)
        return make_for(chart, memory, turn, frame, here, lane, ahead)
    if y_in(frame, goal.point) > TOLERANCE:
        blocked = blocking_point(chart, memory, turn, frame, goal.point)
        if blocked.chain != Chain.NEITHER and blocked.point != goal.point:
            corner, lane = blocked, x_in(frame, blocked.point)
    if goal.chain != memory.side and corner.side == goal.side:
        if pocket.side != 0:
            lane += goal.side * max(-STEP, min(0.0, goal.side * (x_in(frame, pocket.innermost) - lane)))
        # The shadows that she minds depend on where she stands, so a step wholly aside might be undone.
        lane = goal.side * max(goal.side * lane, min(-chart.band, goal.side * x_in(frame, corner.point)))
    up = memory.up
    if not make_for(chart, memory, turn, frame, corner, lane, goal.point):
        return False
    _stop_short_of_passing_him(chart, memory, turn)
    if pocket.side != 0 and memory.up == up:
        _pass_pocket(chart, memory, turn, frame, pocket)
    return True


@inlined
def _answer_crossing(chart: Record, memory: Record, turn: Record, frame: Frame, index: int) -> None:
    """Capture him if he has crossed her frontier behind a vertex, but rise above none that may hide him."""
    took(turn, Branch.ROOK_CROSSING)
    vertex, top = vertex_at(chart, index).point, memory.belief.last_seen
    for other in range(memory.belief.count):
        height = y_in(frame, vertex_at(chart, shadow_at(memory.belief, other).vertex).point)
        if TOLERANCE < height < y_in(frame, top):
            top = between(vertex, top, (height - y_in(frame, vertex)) / dot(top - vertex, frame.up))
    turn.target = round_the_vertex(chart, turn, vertex, top)
    memory.mode = max(memory.mode, Mode.APPROACH.value)


@kernel
def _answer_hiding(chart: Record, memory: Record, turn: Record, frame: Frame) -> bool:
    """He is in a *pocket* of the facing chain, or has left by an *exit* behind the other, or either."""
    took(turn, Branch.ROOK_HIDDEN)
    belief, held = memory.belief, Frame(_held(memory, turn.position), frame.right, frame.up)
    index = crossing_vertex(chart, belief, held) if repaired(chart, Repair.HIDDEN_CROSSING) else NOWHERE
    if index != NOWHERE:
        _answer_crossing(chart, memory, turn, held, index)
        return True
    if belief.count > 1 and search_from_frontier(chart, memory, turn, frame):
        return False
    pocket = hiding_vertex(chart, belief, frame, memory.side + 0)
    exit_ = hiding_vertex(chart, belief, frame, -memory.side)

    if exit_.side != 0 and (pocket.side == 0 or repaired(chart, Repair.HIDDEN_ESCAPE)):
        if exit_.direction == direction_of(chart, memory) == -pocket.direction:
            _look_behind(chart, belief, turn, frame, pocket, max(0.0, y_in(frame, exit_.lowest)))
            memory.mode = max(memory.mode, Mode.APPROACH.value)
            return True
        took(turn, Branch.HIDING_EITHER_CHAIN if pocket.side != 0 else Branch.ESCAPE_HIDDEN)
        goal = Corner(exit_.lowest, -memory.side, exit_.side)
        return _approach(chart, memory, turn, frame, goal, x_in(frame, exit_.innermost), pocket)
    if pocket.side == 0:  # she has lost track of him
        start_transition(chart, memory, turn.position, direction_of(chart, memory))
        return False

    took(turn, _gambit(Branch.HIDING_UPPER_LEFT.value, memory, pocket.side))
    # A pocket that opens back toward her frontier must be looked into before she passes it.
    hangs = dot(memory.up, pocket.lowest - chart.center) < 0.0 and y_in(frame, pocket.lowest) > TOLERANCE
    goal = Corner(pocket.lowest if hangs else pocket.innermost, memory.side + 0, pocket.side)
    ahead = point_to_face(chart, belief, turn.position, goal.point)
    if y_in(frame, goal.point) < -TOLERANCE or may_turn(chart, memory, turn, frame, ahead):
        turn_toward(chart, memory, turn, ahead - turn.position)
        return False
    return _approach(chart, memory, turn, frame, goal, x_in(frame, goal.point), pocket)


@inlined
def name_rook(chart: Record, memory: Record, turn: Record, point: complex) -> None:
    """Call her rook upper if he is beyond the frontier that she holds, and lower if on the centre's side.

    That decides which chain can lead him round it. A turn, or an advance past the centre, can change it,
    but not while she is bound for an exit: he has escaped over that chain, and the search from it is due.
    """
    misnamed = dot(memory.up, _held(memory, point) - chart.center) < -ROUNDING
    if misnamed and memory.corner_chain != -memory.side:
        took(turn, Branch.ROOK_TURNS_OVER)
        memory.right, memory.up = -memory.right, -memory.up
        memory.side, memory.corner_side = -memory.side, -memory.corner_side


@inlined
def take_stock(chart: Record, memory: Record, turn: Record) -> None:
    """Her last move toward a corner may have given her rook position, or brought her to an exit."""
    frame = rook_frame(memory, turn)
    at_exit = memory.corner_chain == -memory.side and length(memory.corner - turn.position) <= ROUNDING
    level = in_rook_position(chart, frame, turn.evader_before)
    if level and y_in(frame, turn.evader_before) > 0.0:
        _resume_rook(memory, turn)
    elif level:  # he has gone round the tip that she stands on
        face(chart, memory, turn, turn.position - frame.up, 0)
    elif at_exit:
        search_on(chart, memory, turn, Corner(turn.position, -memory.side, memory.corner_side + 0))


@inlined
def rook(chart: Record, memory: Record, turn: Record) -> bool:
    """One monotone rook move, unless he plays a gambit. Returns False if she changed mode or frame."""
    name_rook(chart, memory, turn, turn.position)
    if turn.evader_cell == NOWHERE:
        return _answer_hiding(chart, memory, turn, rook_frame(memory, turn))
    return _answer_in_sight(chart, memory, turn, rook_frame(memory, turn))
