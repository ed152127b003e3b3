"""Her answer when he is hidden from her rook: Algorithms 7 to 9, from the shadows that she remembers.

He is in a *pocket* of the facing chain, or has left by an *exit* behind the other, or either.
"""

from arena.geometry.points import (
    Frame,
    between,
    dot,
    length,
    scaled,
    step_onto_segment,
    step_toward,
    unit,
    y_in,
)
from arena.geometry.sight import NOWHERE, follow
from arena.rules import STEP, TOLERANCE
from arena.system.jit import Record, inlined, kernel
from pursuers.paper.branches import Branch
from pursuers.paper.hiding import Corner, crossing_vertex, hiding_vertex, point_to_face, round_the_vertex
from pursuers.paper.memory import Mode
from pursuers.paper.moves import direction_of
from pursuers.paper.repairs import Repair
from pursuers.paper.scallop.corner import CLEARANCE, blocking_point, gambit, make_for
from pursuers.paper.scallop.escape import escapes
from pursuers.paper.scallop.search import start_transition
from pursuers.paper.shadows import AHEAD, BEHIND, shadow_at, sides_of, surely_past
from pursuers.paper.sweep import ROUNDING, Chain, ahead_of, repaired, vertex_at
from pursuers.protocol import took


@inlined
def _answer_crossing(chart: Record, memory: Record, turn: Record, frame: Frame, vertex: complex) -> None:
    """Capture him if he has crossed her frontier behind a vertex, but rise to no other that may hide him."""
    took(turn, Branch.ROOK_CROSSING)
    top = memory.belief.last_seen
    for other in range(memory.belief.count):
        height = y_in(frame, vertex_at(chart, shadow_at(memory.belief, other).vertex).point)
        if TOLERANCE < height < y_in(frame, top):
            rise = max(0.0, height - CLEARANCE - y_in(frame, vertex))
            top = between(vertex, top, rise / dot(top - vertex, frame.up))
    turn.target = round_the_vertex(chart, turn, vertex, top)


@inlined
def _nearest_on_spoke(chart: Record, through: complex, point: complex) -> complex:
    line = unit(through - chart.center)
    return through + scaled(line, dot(line, point - through))


@kernel
def _out_from_under(chart: Record, belief: Record, frame: Frame, vertex: complex, point: complex) -> complex:
    """Slide a point along a vertex's spoke, toward the open side of each other vertex that may hide him.

    From under a tooth, its shadow reaches out past the tip, and he can run along her frontier in it unseen.
    """
    left = frame.up * 1j
    for index in range(belief.count):
        shadow = shadow_at(belief, index)
        tip, inward = vertex_at(chart, shadow.vertex).point, scaled(left, shadow.side)
        beside = _nearest_on_spoke(chart, vertex, tip)
        most = dot(point - beside, inward)
        gain = min(most, dot(point - tip, inward)) - CLEARANCE
        if tip != vertex and gain > 0.0:
            point = between(point, beside, gain / most)
    return point


@inlined
def _sweep_on(chart: Record, memory: Record, turn: Record, frame: Frame, vertex: complex) -> bool:
    """Cross to the spoke of a vertex, from where it hides nothing, unless that would lose height."""
    foot = _nearest_on_spoke(chart, vertex, turn.position)
    if y_in(frame, foot) < 0.0 or length(foot - turn.position) <= TOLERANCE:
        return False
    for end in (_out_from_under(chart, memory.belief, frame, vertex, foot), foot):
        if y_in(frame, end) >= 0.0 and follow(chart.mesh, turn.position, turn.cell, end) != NOWHERE:
            took(turn, Branch.CAUTIOUS_SWEEP)
            turn.target, memory.corner, memory.corner_chain = step_toward(turn.position, end), end, 0
            return True
    return False


@kernel
def _look_behind(
    chart: Record, belief: Record, turn: Record, frame: Frame, mouth: complex, top: float
) -> None:
    """Go to a sweep line from which she sees into a pocket behind her own, but no higher than `top`.

    She dips under her level if that gets her there in one step, since he may be running from the other side.
    """
    took(turn, Branch.LOOK_BEHIND)
    point = belief.last_seen if belief.age == 1 else mouth
    line = unit(point - chart.center)
    nearest = _nearest_on_spoke(chart, point, turn.position)
    level = point + scaled(line, -y_in(frame, point) / dot(line, frame.up))
    goal = between(level, point, min(1.0, max(0.0, top / y_in(frame, point))))
    turn.target = step_onto_segment(turn.position, nearest, goal)
    if length(nearest - turn.position) > STEP or y_in(frame, turn.target) > top + ROUNDING:
        turn.target = step_toward(turn.position, level)
    walled = follow(chart.mesh, turn.position, turn.cell, turn.target) == NOWHERE
    if walled or y_in(frame, point) <= TOLERANCE:
        turn.target = step_toward(turn.position, mouth)


@kernel
def _approach(chart: Record, memory: Record, turn: Record, frame: Frame, goal: Corner) -> bool:
    """Make for a hiding vertex, or a corner before it."""
    corner, here = goal, Corner(turn.position, goal.chain, goal.side)
    if y_in(frame, goal.point) < -TOLERANCE:  # she goes down to it only in place of a search begun too soon
        past_it = surely_past(chart, memory.belief, goal.point, direction_of(chart, memory))
        if past_it or not escapes(chart, memory, here):
            took(turn, Branch.GOAL_BELOW)
            ahead = point_to_face(chart, memory.belief, turn.position, goal.point)
            return make_for(chart, memory, turn, frame, here, ahead)
    elif y_in(frame, goal.point) > TOLERANCE:
        blocked = blocking_point(chart, memory, turn, frame, goal.point)
        if blocked.chain != Chain.NEITHER and blocked.point != goal.point:
            corner = blocked
    return make_for(chart, memory, turn, frame, corner, goal.point)


@kernel
def answer_hiding(chart: Record, memory: Record, turn: Record, frame: Frame) -> bool:
    """Returns False if she changed mode or frame without moving."""
    took(turn, Branch.ROOK_HIDDEN)
    belief, direction = memory.belief, direction_of(chart, memory)
    if belief.count > 1 and memory.mode != Mode.CAUTIOUS:  # she cannot stay beneath them all
        took(turn, Branch.CAUTIOUS_SEARCH)
        memory.mode, memory.base = Mode.CAUTIOUS.value, turn.position
    memory.mode = max(memory.mode, Mode.APPROACH.value)
    held = Frame(complex(memory.base), frame.right, frame.up) if memory.mode == Mode.CAUTIOUS else frame
    index = crossing_vertex(chart, belief, held) if repaired(chart, Repair.HIDDEN_CROSSING) else NOWHERE
    if index != NOWHERE:
        _answer_crossing(chart, memory, turn, held, vertex_at(chart, index).point)
        return True
    goal = pocket = hiding_vertex(chart, belief, frame, memory.side + 0)
    exit_ = hiding_vertex(chart, belief, frame, -memory.side)
    sides = sides_of(chart, belief, turn.position)
    way = 1 if sides == AHEAD else -1 if sides == BEHIND else 0  # along the sweep, to all of them
    if exit_.side == pocket.side == 0:  # she has lost track of him
        start_transition(chart, memory, turn.position, direction)
        return False
    if exit_.side == 0 or (pocket.side != 0 and not repaired(chart, Repair.HIDDEN_ESCAPE)):
        took(turn, gambit(Branch.HIDING_UPPER_LEFT.value, memory, pocket.side))
    elif pocket.side > 0 and exit_.side > 0:  # then the pocket is behind her sweep line, and the exit ahead
        _look_behind(chart, belief, turn, frame, pocket.point, max(0.0, y_in(frame, exit_.point)))
        return True
    else:
        took(turn, Branch.HIDING_EITHER_CHAIN if pocket.side != 0 else Branch.ESCAPE_HIDDEN)
        sooner = pocket.side != 0 and way * ahead_of(chart, pocket.point, exit_.point) < 0.0
        goal = pocket if sooner else exit_
    if way != 0 and belief.count > 1 and _sweep_on(chart, memory, turn, frame, goal.point):
        return True
    return _approach(chart, memory, turn, frame, goal)
