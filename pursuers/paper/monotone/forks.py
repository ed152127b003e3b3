"""Where he may have crossed her frontier unseen, or may be hiding above it (docs/paper/errata.md)."""

from arena.geometry.points import Frame, x_in, y_in
from arena.geometry.sight import NOWHERE, follow
from arena.rules import STEP, TOLERANCE
from arena.system.jit import Record, inlined, kernel
from pursuers.paper.moves import frontier
from pursuers.paper.shadows import imagine, shadow_at
from pursuers.paper.sweep import ROUNDING, vertex_at


@kernel
def _may_hide_above(chart: Record, belief: Record, frame: Frame, chain: int) -> bool:
    """Whether a vertex of a chain, on his side of the frontier, could be hiding him."""
    for index in range(belief.count):
        vertex = vertex_at(chart, shadow_at(belief, index).vertex)
        if vertex.chain == chain and y_in(frame, vertex.point) > TOLERANCE:
            return True
    return False


@inlined
def lies_beyond(chart: Record, belief: Record, frame: Frame, index: int) -> bool:
    """Whether a vertex is farther along the frontier than his last position."""
    x = x_in(frame, belief.last_seen)
    return bool((x_in(frame, vertex_at(chart, index).point) - x) * x > 0.0)


@inlined
def level_with_crossing(chart: Record, belief: Record, turn: Record, frame: Frame, index: int) -> complex:
    """The point of the frontier from which she sees behind a vertex that he may have crossed it to."""
    point = vertex_at(chart, index).point if lies_beyond(chart, belief, frame, index) else belief.last_seen
    return complex(frontier(chart, frame, turn.cell, max(-STEP, min(STEP, x_in(frame, point)))).point)


@kernel
def answers_both(chart: Record, memory: Record, turn: Record, frame: Frame) -> bool:
    """Whether her target, which answers a crossing, also does for any hiding move that he could have made."""
    if not _may_hide_above(chart, memory.belief, frame, memory.side + 0):
        return True
    cell = follow(chart.mesh, turn.position, turn.cell, turn.target)
    if cell == NOWHERE or abs(x_in(frame, turn.target)) > chart.offset + ROUNDING:
        return False
    unseen = imagine(chart, memory.belief, turn.target, cell, False)
    return bool(unseen.sides == 0 and not _may_hide_above(chart, unseen, frame, memory.side + 0))
