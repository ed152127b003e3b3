"""Searching a scallop polygon: Algorithms 5 and 6.

Between spokes she makes monotone search moves. At each spoke she changes frames, descending it until she
guards her checkpoint in the new one. Each function for a mode returns False when it has changed the mode
without moving.
"""

import math
from typing import NamedTuple

from arena.geometry.points import (
    Frame,
    between,
    cross,
    dot,
    length,
    nearest_on_segment,
    scaled,
    step_toward,
    unit,
    x_in,
    y_in,
)
from arena.geometry.sight import NOWHERE
from arena.rules import STEP, TOLERANCE
from arena.system.jit import Record, inlined, kernel
from pursuers.paper.branches import Branch
from pursuers.paper.memory import Mode
from pursuers.paper.moves import (
    along_spoke,
    direction_of,
    enter_rook,
    in_rook_position,
    search_frame,
    search_move,
    set_checkpoint,
    step_back,
    strike,
    within_striking_distance,
)
from pursuers.paper.repairs import Repair
from pursuers.paper.shadows import side_bit, widen
from pursuers.paper.sweep import ON_SPOKE, ROUNDING, Chain, past, repaired, slab_of, spoke_at
from pursuers.protocol import took


class GuardedHeight(NamedTuple):
    """The height in a frame from which her leftward ray touches the lower chain, and what it touches."""

    height: float
    contact: complex  # on the lower chain
    spoke: int  # the contact's
    auxiliary: int  # the spoke of the upper vertex that the ray must pass under, or NOWHERE


@inlined
def rightward(up: complex, direction: int) -> complex:
    return scaled(complex(up.imag, -up.real), direction)


@inlined
def next_frame(chart: Record, memory: Record, origin: complex) -> Frame:
    """The frame in which she will cross her slab: that of the spoke ahead, or as printed, the one behind."""
    ahead = repaired(chart, Repair.LOOK_AHEAD) and not spoke_at(chart, memory.slab).last
    spoke = spoke_at(chart, memory.slab + (1 if ahead else 0))
    leads = memory.guard_up != spoke.up and dot(memory.guard_up, spoke.right) > 0.0
    if ahead and leads and dot(memory.guard_up, unit(origin - chart.center)) >= 0.5:
        # Rook mode has taken her back past a spoke. She keeps the frame that she had reached.
        return Frame(origin, rightward(memory.guard_up, direction_of(chart, memory)), memory.guard_up)
    return Frame(origin, spoke.right, spoke.up)


@kernel
def guard(chart: Record, memory: Record, frame: Frame) -> GuardedHeight:
    """Definition 3.0.3, cases (a), (b.ii) and (c): the highest level that guards her checkpoint."""
    best = GuardedHeight(-math.inf, memory.checkpoint, memory.checkpoint_spoke, NOWHERE)
    ceiling, lowest = math.inf, NOWHERE
    for index in range(memory.slab, memory.checkpoint_spoke - 1, -1):
        spoke = spoke_at(chart, index)
        contact = memory.checkpoint
        if index > memory.checkpoint_spoke or past(spoke, contact) <= ON_SPOKE:
            contact, overhead = spoke.sill, y_in(frame, spoke.lintel)
            if overhead < ceiling:
                ceiling, lowest = overhead, index
        height = y_in(frame, contact)
        if min(height, ceiling) > best.height:
            best = GuardedHeight(
                min(height, ceiling), contact, index, lowest if ceiling < height else NOWHERE
            )
        if ceiling <= best.height:
            break
    return best


@kernel
def start_transition(chart: Record, memory: Record, point: complex, direction: int) -> None:
    """Draw a new search path from a point. Her frame stays the old one until she guards in the new."""
    memory.mode, memory.corner_chain = Mode.TRANSITION.value, 0
    memory.slab = slab_of(chart, point, direction)
    first = 0 if direction > 0 else chart.spoke_count
    # A pocket can take her back past the checkpoint's spoke, above her territory. She keeps it then.
    above = direction > 0 and dot(point - memory.checkpoint, memory.guard_up) > TOLERANCE
    last = chart.spoke_count - 1 if above else memory.slab
    if not first <= memory.checkpoint_spoke <= last:  # only if he has got behind her
        set_checkpoint(memory, point, Chain.NEITHER.value)
    memory.right = rightward(memory.up, direction)


@kernel
def face(chart: Record, memory: Record, turn: Record, goal: complex, side: int) -> None:
    """Enter rook mode with her line of sight to a goal as the vertical.

    `side` is +1 for upper rook and -1 for lower, or 0 for whichever the goal is on along her sweep line.
    """
    heading = unit(goal - turn.position)
    if side == 0:
        side = 1 if dot(heading, turn.position - chart.center) >= 0.0 else -1
    memory.up = scaled(heading, side)
    memory.right, memory.corner_chain = rightward(memory.up, direction_of(chart, memory)), 0
    enter_rook(memory, turn, goal)


@kernel
def _watch_two_frames(chart: Record, memory: Record, turn: Record, evader: complex, reach: float) -> bool:
    """Lemma 3.1: take rook position in the old frame below her, or the new one above, if he offers it.

    `reach` is the largest offset that she can make good. Returns whether she entered rook mode.
    """
    old, new = search_frame(memory, turn), next_frame(chart, memory, turn.position)
    below = y_in(old, evader) < 0.0 and x_in(old, evader) <= chart.offset + ROUNDING
    above = max(y_in(new, evader), y_in(old, evader)) > 0.0 and x_in(new, evader) <= chart.offset + ROUNDING
    if not (above or below or in_rook_position(chart, old, evader)):
        return False
    if y_in(new, evader) > 0.0 > x_in(new, evader) and not repaired(chart, Repair.LOOK_AHEAD):
        took(turn, Branch.TRANSITION_SIGHT_FRAME)  # the second quadrant of Algorithm 6, line 10
        face(chart, memory, turn, evader, 1)
    elif above and y_in(new, evader) > 0.0 and x_in(new, evader) >= -reach:
        took(turn, Branch.TRANSITION_NEW_FRAME)
        memory.right, memory.up = new.right, new.up
        enter_rook(memory, turn, evader)
    elif -reach <= x_in(old, evader) <= chart.offset + ROUNDING:
        took(turn, Branch.TRANSITION_OLD_FRAME)
        enter_rook(memory, turn, evader)
    else:
        took(turn, Branch.TRANSITION_SIGHT_FRAME)
        face(chart, memory, turn, evader, -1 if below else 1)
    return True


@inlined
def _floor_beneath(chart: Record, slab: int, point: complex) -> complex:
    """Where the sweep line through a point of a slab meets the lower chain."""
    behind = spoke_at(chart, slab)
    if past(behind, point) <= ON_SPOKE:
        return complex(behind.sill)
    end = spoke_at(chart, slab + 1).floor_before
    ray = point - chart.center
    near, far = cross(ray, behind.floor - chart.center), cross(ray, end - chart.center)
    return between(behind.floor, end, min(1.0, max(0.0, near / (near - far))))


@inlined
def _stands_on_floor(chart: Record, slab: int, point: complex, beneath: complex) -> bool:
    """A steep wall magnifies rounding: its point on her sweep line can be well above her, or well below."""
    start, end = spoke_at(chart, slab).floor, spoke_at(chart, slab + 1).floor_before
    touches = length(point - nearest_on_segment(point, start, end)) <= ROUNDING
    return touches or dot(point - beneath, unit(beneath - chart.center)) <= TOLERANCE


@kernel
def update_checkpoint(
    memory: Record, turn: Record, found: GuardedHeight, floor: complex, on_floor: bool
) -> None:
    """Definition 3.0.4 (d): the checkpoint after a descent. `guard` finds the auxiliary vertex afresh."""
    if on_floor:
        took(turn, Branch.GUARD_FLOOR)
        set_checkpoint(memory, floor, Chain.LOWER.value)
    elif found.auxiliary != NOWHERE:
        took(turn, Branch.GUARD_AUXILIARY)
    elif found.contact == memory.checkpoint:
        took(turn, Branch.GUARD_CHECKPOINT)
    else:
        took(turn, Branch.GUARD_LOWER_VERTEX)
        memory.checkpoint, memory.checkpoint_spoke = found.contact, found.spoke
        memory.checkpoint_chain = Chain.LOWER.value


@kernel
def transition(chart: Record, memory: Record, turn: Record, answered: bool) -> bool:
    """The second half of Algorithm 6, which is also the recovery from a lower chute in Algorithm 9."""
    old, reach = search_frame(memory, turn), chart.offset + ROUNDING
    # If her descent has taken her past him in the old frame, her answer to his move may make that good.
    passed = y_in(old, turn.evader_before) < 0.0 and x_in(old, turn.evader_before) < -reach
    if not (answered or passed) and _watch_two_frames(chart, memory, turn, turn.evader_before, reach):
        return False
    if within_striking_distance(chart, turn):
        strike(turn, Branch.SEARCH_STRIKE)
        return True
    # Once a rook move has been blocked in this turn, an offset is no longer something she can make good.
    if _watch_two_frames(chart, memory, turn, turn.evader, reach + (0.0 if answered else STEP)):
        return False
    if spoke_at(chart, memory.slab).last:
        start_transition(chart, memory, turn.position, -direction_of(chart, memory))
        widen(memory.belief, side_bit(direction_of(chart, memory)))
        return True
    if along_spoke(chart, memory, turn) != Chain.NEITHER:
        if answered and next_frame(chart, memory, turn.target).up != memory.up:
            # If this move gives back rook position, she keeps her frontier's frame.
            memory.mode = Mode.SEARCH.value
        return True

    new = next_frame(chart, memory, turn.position)
    found, floor = guard(chart, memory, new), _floor_beneath(chart, memory.slab, turn.position)
    depth = y_in(new, floor)
    on_floor = _stands_on_floor(chart, memory.slab, turn.position, floor)
    caught_up = memory.slab >= memory.checkpoint_spoke
    if caught_up and not on_floor and found.height < -ROUNDING:
        goal = between(turn.position, floor, found.height / depth) if depth < found.height else floor
        if length(goal - turn.position) > ON_SPOKE:
            took(turn, Branch.TRANSITION_DESCEND)
            turn.target = step_toward(turn.position, goal)
            if length(memory.corner - turn.position) <= ROUNDING:
                memory.corner = turn.target  # a descent gains nothing, so her next step is from a corner too
            return True
    if answered or not in_rook_position(chart, new, turn.evader_before):  # or she will not search in it
        memory.guard_up = new.up
        if caught_up and (on_floor or found.height <= TOLERANCE):
            update_checkpoint(memory, turn, found, floor, on_floor)
    memory.right, memory.up, memory.mode = new.right, new.up, Mode.SEARCH.value
    return False


@inlined
def _about_to_pass_above_him(chart: Record, memory: Record, turn: Record, frame: Frame) -> bool:
    """Whether her next step could bring her sweep line up to him while he is below her.

    Below her, the vertical of the spoke ahead leans back over slabs that she has cleared, and he could hide
    there while still right of her. So there it is the sweep line that she watches.
    """
    if not (y_in(frame, turn.evader) < 0.0 and repaired(chart, Repair.LOOK_AHEAD)):
        return False
    if past(spoke_at(chart, memory.slab + 1), turn.evader) > chart.offset:
        return False
    line = unit(turn.position + frame.right - chart.center)
    return cross(turn.evader - chart.center, line) * direction_of(chart, memory) <= chart.offset


@kernel
def search(chart: Record, memory: Record, turn: Record, tried: complex) -> bool:
    """The first half of Algorithm 6: one monotone search move, stopping at the next spoke.

    `tried` is the vertical of a frame in which she has just found no rook move, or 0.
    """
    frame = search_frame(memory, turn)
    if memory.up != tried and in_rook_position(chart, frame, turn.evader_before):
        enter_rook(memory, turn, turn.evader_before)
        return False
    if spoke_at(chart, memory.slab).last or next_frame(chart, memory, turn.position).up != memory.up:
        memory.mode = Mode.TRANSITION.value
        return False
    x = x_in(frame, turn.evader)
    if within_striking_distance(chart, turn):
        strike(turn, Branch.SEARCH_STRIKE)
    elif -ROUNDING <= x <= chart.offset + ROUNDING:
        took(turn, Branch.SEARCH_HOLD)
    elif x < 0.0:
        return step_back(chart, memory, turn)
    elif _about_to_pass_above_him(chart, memory, turn, frame):
        took(turn, Branch.SEARCH_SIGHT_FRAME)
        face(chart, memory, turn, turn.evader, -1)
        return False
    else:
        chain = search_move(chart, memory, turn)
        if chain == Chain.LOWER and memory.slab >= memory.checkpoint_spoke:  # Definition 3.0.4 (a) and (b)
            set_checkpoint(memory, turn.target, chain)
    return True
