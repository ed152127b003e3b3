"""The definitions that the compiled claims of both strategies share.

Nothing here calls her own moves, so that a fault in one cannot hide itself. A rook frame has its origin where
she began the round, and its y toward him. Every threshold lies where the second checks answer `UNSURE`.
"""

import math

from arena.geometry.points import Frame, dot, length, nearest_on_segment, point_in, x_in, y_in
from arena.geometry.sight import NOWHERE, Stop, follow, locate, sees, walk
from arena.rules import STEP
from arena.system.jit import Record, inlined, kernel
from pursuers.paper.sweep import ROUNDING, Chain, past, spoke_at, vertex_at


@inlined
def level_with(facts: Record, frame: Frame, cell: int, x: float) -> Stop:
    """How far the horizontal line through a frame's origin reaches toward `x`."""
    return walk(facts.mesh, frame.origin, cell, point_in(frame, x, 0.0))


@inlined
def chain_at(facts: Record, stop: Stop) -> int:
    return int(vertex_at(facts, stop.wall).chain) if stop.wall != NOWHERE else 0


@inlined
def _squared_gap(point: complex, a: complex, b: complex) -> float:
    gap = point - nearest_on_segment(point, a, b)
    return dot(gap, gap)


@inlined
def slab_near(facts: Record, ledger: Record, point: complex) -> int:
    """The last spoke that a point has reached. The search starts from the ledger's, which is mostly right."""
    slab = ledger.slab + 0
    while slab + 1 < facts.spoke_count and past(spoke_at(facts, slab + 1), point) >= -ROUNDING:
        slab += 1
    while slab > 0 and past(spoke_at(facts, slab), point) < -ROUNDING:
        slab -= 1
    ledger.slab = slab
    return int(slab)


@kernel
def gap_to_chain(facts: Record, ledger: Record, point: complex, chain: int) -> float:
    """How far a point is from the part of a chain that bounds its own slab and the two beside it."""
    slab, least, lower = slab_near(facts, ledger, point), math.inf, chain == Chain.LOWER
    for row in (slab, max(slab - 1, 0), min(slab + 1, facts.spoke_count - 1)):
        spoke = spoke_at(facts, row)
        start, opening = (spoke.floor, spoke.sill) if lower else (spoke.ceiling, spoke.lintel)
        if not spoke.last:
            ahead = spoke_at(facts, row + 1)
            least = min(
                least, _squared_gap(point, start, ahead.floor_before if lower else ahead.ceiling_before)
            )
            if least <= ROUNDING**2:
                break
        before = spoke.floor_before if lower else spoke.ceiling_before
        least = min(least, _squared_gap(point, before, opening), _squared_gap(point, opening, start))
    return math.sqrt(least)


@kernel
def guarded_length(facts: Record, frame: Frame) -> float:
    """Definition 2.0.7: the length of the guarded frontier, which runs left from a frame's origin."""
    cell = locate(facts.mesh, frame.origin)
    return 0.0 if cell == NOWHERE else -x_in(frame, level_with(facts, frame, cell, -2 * facts.width).point)


@kernel
def reaches_and_sees(facts: Record, round_: Record, point: complex) -> bool:
    """Whether no wall is in the way from where she began to a point, nor from there to him."""
    cell = follow(facts.mesh, round_.pursuer_before, round_.before_cell, point)
    return cell != NOWHERE and sees(facts.mesh, point, cell, round_.evader, round_.evader_cell)


@kernel
def walled_off(facts: Record, round_: Record, frame: Frame) -> bool:
    """Whether a wall beneath her line of sight keeps her from rook position with an evader whom she sees.

    Of the points of rook position within a step, the highest has the least room beneath that line, so it is
    the only one to try. If it is above the line, a step straight at him does.
    """
    x, y = x_in(frame, round_.evader), y_in(frame, round_.evader)
    across = min(STEP, abs(x) - facts.offset + ROUNDING)
    height = math.sqrt(STEP - across * across)
    if across <= 0.0 or height * abs(x) >= y * across:
        return False
    return not reaches_and_sees(facts, round_, point_in(frame, math.copysign(across, x), height))


@inlined
def capture_margin(facts: Record, round_: Record) -> float:
    return float(facts.radius - length(round_.evader - round_.pursuer)) if round_.seen_after else -1.0
