"""The monotone moves (Algorithms 2 to 4), in any frame. Both of the paper's strategies are made of them.

A frame here has its origin at her position. In a rook frame, y points to his side of the frontier, so that
upper and lower are one case.
"""

import math

from arena.geometry.points import (
    Frame,
    between,
    dot,
    point_in,
    scaled,
    step_onto_segment,
    step_toward,
    x_in,
    y_in,
)
from arena.geometry.sight import NOWHERE, Stop, follow, sees, walk
from arena.rules import STEP
from arena.system.jit import Record, inlined, kernel
from pursuers.paper.branches import Branch
from pursuers.paper.memory import Mode
from pursuers.paper.repairs import Repair
from pursuers.paper.shadows import BELIEF, observe, side_bit, widen
from pursuers.paper.sweep import ON_SPOKE, ROUNDING, Chain, past, repaired, spoke_at, vertex_at
from pursuers.protocol import took

# What these moves keep in her memory.
SEARCH_FIELDS = [
    ("slab", "i8"),  # the spoke behind her
    ("checkpoint_spoke", "i8"),  # the spoke at or behind the checkpoint
    ("belief", BELIEF),
]


@inlined
def searches(memory: Record) -> bool:
    return bool(memory.mode == Mode.SEARCH or memory.mode == Mode.TRANSITION)


@inlined
def search_frame(memory: Record, turn: Record) -> Frame:
    return Frame(turn.position, memory.right, memory.up)


@inlined
def take_in(chart: Record, memory: Record, turn: Record) -> None:
    """Update her belief. If he has vanished far ahead of her search, she need not work out where."""
    belief = memory.belief
    if turn.evader_cell == NOWHERE and memory.mode == Mode.SEARCH and not spoke_at(chart, memory.slab).last:
        seen = turn.evader_before if turn.before_cell != NOWHERE else belief.last_seen
        known = turn.before_cell != NOWHERE or (belief.sides == 0 and belief.age == 0)
        lead = min(x_in(search_frame(memory, turn), seen), past(spoke_at(chart, memory.slab + 1), seen))
        if known and lead > STEP:
            widen(belief, side_bit(direction_of(chart, memory)))
            return
    observe(chart, belief, turn)


@inlined
def rook_frame(memory: Record, turn: Record) -> Frame:
    return Frame(turn.position, memory.right, scaled(memory.up, memory.side))


@inlined
def in_rook_position(chart: Record, frame: Frame, evader: complex) -> bool:
    """Definition 2.0.2. A hidden evader is NaN, and so never is."""
    return bool(abs(x_in(frame, evader)) <= chart.offset + ROUNDING)


@inlined
def enter_rook(memory: Record, turn: Record, evader: complex) -> None:
    memory.mode = Mode.ROOK.value
    memory.side = 1 if dot(evader - turn.position, memory.up) > 0.0 else -1
    took(turn, Branch.ROOK_UPPER if memory.side > 0 else Branch.ROOK_LOWER)


@inlined
def within_striking_distance(chart: Record, turn: Record) -> bool:
    """Whether one step straight at him captures."""
    gap = turn.evader - turn.position
    return bool(dot(gap, gap) <= (STEP + chart.radius) ** 2)


@inlined
def strike(turn: Record, branch: int) -> None:
    took(turn, branch)
    turn.target = step_toward(turn.position, turn.evader)


@kernel
def sees_him_from(chart: Record, turn: Record, point: complex) -> bool:
    """Whether she can go straight to a point, and would see from there the place where he is."""
    cell = follow(chart.mesh, turn.position, turn.cell, point)
    return cell != NOWHERE and sees(chart.mesh, point, cell, turn.evader, turn.evader_cell)


@inlined
def frontier(chart: Record, frame: Frame, cell: int, x: float) -> Stop:
    """How far her horizontal line reaches toward `x`."""
    return walk(chart.mesh, frame.origin, cell, point_in(frame, x, 0.0))


@inlined
def chain_of(chart: Record, stop: Stop) -> int:
    return int(vertex_at(chart, stop.wall).chain) if stop.wall != NOWHERE else 0


@inlined
def direction_of(chart: Record, memory: Record) -> int:
    """+1, or -1 if her search is mirrored."""
    return 1 if memory.slab < chart.spoke_count else -1


@inlined
def set_checkpoint(memory: Record, point: complex, chain: int) -> None:
    memory.checkpoint, memory.checkpoint_chain, memory.checkpoint_spoke = point, chain, memory.slab


@inlined
def search_path(chart: Record, slab: int, frame: Frame) -> tuple[complex, complex, int]:
    """Algorithm 2, across one slab: level as far as `bend`, then along a chain to `end` on the next spoke.

    Returns (bend, end, chain). The chain is `NEITHER` when the path stays level all the way.
    """
    behind, ahead = spoke_at(chart, slab), spoke_at(chart, slab + 1)
    low, high = y_in(frame, ahead.floor_before), y_in(frame, ahead.ceiling_before)
    if low < -ROUNDING and high > ROUNDING:
        end = between(ahead.floor_before, ahead.ceiling_before, low / (low - high))
        return end, end, Chain.NEITHER.value
    if low >= -ROUNDING:
        start, end, chain = behind.floor, ahead.floor_before, Chain.LOWER.value
    else:
        start, end, chain = behind.ceiling, ahead.ceiling_before, Chain.UPPER.value
    room, overlap = chain * y_in(frame, start), -chain * y_in(frame, end)
    if overlap <= ROUNDING:
        return (frame.origin if room <= ROUNDING else end), end, chain
    bend = between(start, end, max(room, 0.0) / (max(room, 0.0) + overlap))
    return (bend if x_in(frame, bend) > 0.0 else frame.origin), end, chain


@kernel
def along_spoke(chart: Record, memory: Record, turn: Record) -> int:
    """Where a wall lies along her spoke, follow it to the opening. Returns its chain, or `NEITHER`."""
    spoke = spoke_at(chart, memory.slab)
    if past(spoke, turn.position) > ON_SPOKE:
        return Chain.NEITHER.value
    if dot(spoke.sill - turn.position, spoke.up) > ROUNDING:
        opening, beyond, chain = spoke.sill, spoke.floor, Chain.LOWER.value
    elif dot(turn.position - spoke.lintel, spoke.up) > ROUNDING:
        opening, beyond, chain = spoke.lintel, spoke.ceiling, Chain.UPPER.value
    else:
        return Chain.NEITHER.value
    ahead = spoke_at(chart, memory.slab + 1)
    across = between(ahead.floor_before, ahead.ceiling_before, 0.5)
    if beyond != opening and follow(chart.mesh, turn.position, turn.cell, across) != NOWHERE:
        return Chain.NEITHER.value  # she is on the far side of that wall
    took(turn, Branch.SEARCH_ALONG_SPOKE)
    turn.target = step_toward(turn.position, opening)
    return chain


@kernel
def search_move(chart: Record, memory: Record, turn: Record) -> int:
    """The last branch of Algorithm 3: advance along the search path, stopping at a spoke or short of him.

    Returns the chain that she ends on, or `NEITHER`. On reaching a spoke, `memory.slab` moves on.
    """
    chain = along_spoke(chart, memory, turn)
    if chain != Chain.NEITHER:
        return chain
    frame = search_frame(memory, turn)
    bend, end, chain = search_path(chart, memory.slab, frame)
    on_wall = dot(bend - turn.position, bend - turn.position) <= STEP
    target = step_onto_segment(turn.position, bend, end) if on_wall else step_toward(turn.position, bend)

    limit = x_in(frame, turn.evader) - chart.offset
    if limit < x_in(frame, target):
        reached, level = x_in(frame, target), x_in(frame, bend)
        if limit < level:
            short = point_in(frame, limit, 0.0)
        else:
            short = between(bend, target, (limit - level) / (reached - level))
        if not repaired(chart, Repair.NO_STALL) or sees_him_from(chart, turn, short):
            took(turn, Branch.SEARCH_EVADER_STOP)
            target, on_wall = short, limit >= level

    turn.target = target
    if target == end:
        took(turn, Branch.SEARCH_VERTEX_STOP)
        memory.slab += 1
    if not on_wall or chain == Chain.NEITHER:
        took(turn, Branch.SEARCH_LEVEL)
        return Chain.NEITHER.value
    took(turn, Branch.SEARCH_FLOOR if chain == Chain.LOWER else Branch.SEARCH_CEILING)
    return chain


@inlined
def step_back(chart: Record, memory: Record, turn: Record) -> bool:
    """Algorithm 3 and case 3 of Lemma 2.2: he has passed her. Returns False to ask for a rook move."""
    took(turn, Branch.SEARCH_STEP_BACK)
    if repaired(chart, Repair.STEP_BACK):
        enter_rook(memory, turn, turn.evader)
        return False
    frame = search_frame(memory, turn)
    turn.target = point_in(frame, max(-STEP, x_in(frame, turn.evader)), 0.0)
    return True


@kernel
def highest_reachable(chart: Record, turn: Record, frame: Frame, x: float, ceiling: float) -> complex:
    """The highest point on a vertical line that one step reaches, and no higher than `ceiling`.

    She never retreats behind her frontier. Where walls leave her no other way to the line, this is the point
    that the step would reach without them.
    """
    x = max(-STEP, min(STEP, x))
    top = point_in(frame, x, min(ceiling, math.sqrt(STEP - x * x)))
    if follow(chart.mesh, turn.position, turn.cell, top) != NOWHERE:
        return top
    foot = frontier(chart, frame, turn.cell, x)
    if foot.wall != NOWHERE:
        return top
    below = walk(chart.mesh, foot.point, foot.cell, top).point
    return below if follow(chart.mesh, turn.position, turn.cell, below) != NOWHERE else foot.point


@inlined
def rook_move(chart: Record, turn: Record, frame: Frame) -> bool:
    """The last two branches of Algorithm 4: answer a move that she saw, with either offset.

    Returns False when the boundary keeps her from rook position. That is an escape or a blocking move.
    """
    x = x_in(frame, turn.evader)
    alpha = x - math.copysign(chart.offset, x)
    if abs(x) <= STEP:
        took(turn, Branch.ROOK_ADVANCE)
    else:
        took(turn, Branch.ROOK_RUN_RIGHT if x > 0.0 else Branch.ROOK_RUN_LEFT)
    if abs(x) <= chart.offset and repaired(chart, Repair.STRAIGHT_AT_HIM):
        turn.target = step_toward(turn.position, turn.evader)
        return True

    if not repaired(chart, Repair.PROOF_STEP):
        turn.target = highest_reachable(chart, turn, frame, alpha, STEP)
        return alpha * x <= 0.0 or frontier(chart, frame, turn.cell, alpha).wall == NOWHERE
    if abs(alpha) >= STEP - ROUNDING:
        turn.target = point_in(frame, math.copysign(STEP, x), 0.0)
    else:
        # The point of the proof of Lemma 2.7: on the line from the foot of x = alpha to him.
        turn.target = step_onto_segment(turn.position, point_in(frame, alpha, 0.0), turn.evader)
    if alpha * x <= 0.0 or sees_him_from(chart, turn, turn.target):
        return True
    turn.target = step_toward(turn.position, turn.evader)
    if abs(x - x_in(frame, turn.target)) <= chart.offset + ROUNDING:
        took(turn, Branch.ROOK_ALONG_SIGHT)
        return True
    # The printed point. Of all that give rook position, it leaves the most room for a wall beneath.
    across = min(STEP, abs(alpha))
    turn.target = point_in(frame, math.copysign(across, x), math.sqrt(STEP - across * across))
    return bool(sees_him_from(chart, turn, turn.target))
