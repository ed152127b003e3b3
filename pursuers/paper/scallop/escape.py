"""Going back to the search after he has escaped down a chute: Lemmas 3.3 and 3.5."""

from arena.geometry.points import dot, length, nearest_on_segment
from arena.system.jit import Record, inlined, kernel
from pursuers.paper.branches import Branch
from pursuers.paper.hiding import Corner
from pursuers.paper.moves import direction_of
from pursuers.paper.scallop.search import start_transition
from pursuers.paper.shadows import surely_past
from pursuers.paper.sweep import ON_SPOKE, ROUNDING, slab_of, spoke_at
from pursuers.protocol import took


@kernel
def _overlooks(chart: Record, point: complex, direction: int) -> bool:
    """Whether the leftward ray of a search from a point meets the upper chain before it enters the lower."""
    slab = slab_of(chart, point, direction)
    behind = spoke_at(chart, slab)
    ahead = spoke_at(chart, slab if behind.last else slab + 1)
    for start, end in ((behind.ceiling_before, behind.lintel), (behind.ceiling, ahead.ceiling_before)):
        if length(point - nearest_on_segment(point, start, end)) <= ON_SPOKE:
            return True
    for row in range(slab, -1 if direction > 0 else chart.spoke_count - 1, -1):
        spoke = spoke_at(chart, row)
        if dot(spoke.lintel - point, ahead.up) < -ROUNDING:
            break
        if dot(spoke.sill - point, ahead.up) > ON_SPOKE:
            return False
    return True


@inlined
def escapes(chart: Record, memory: Record, corner: Corner) -> bool:
    """Whether she can search on from a corner: on the other chain, on her right, and surely behind him."""
    direction = direction_of(chart, memory)
    is_exit = corner.chain == -memory.side and corner.side > 0
    behind_him = is_exit and surely_past(chart, memory.belief, corner.point, direction)
    return behind_him and _overlooks(chart, corner.point, direction)


@kernel
def search_on(chart: Record, memory: Record, turn: Record, corner: Corner) -> bool:
    """Lemmas 3.3 and 3.5: she stands on a corner, and if he has escaped round it, starts a new search."""
    if not escapes(chart, memory, corner):
        return False
    took(turn, Branch.RECOVER_UPPER_CHUTE if memory.side > 0 else Branch.RECOVER_LOWER_CHUTE)
    start_transition(chart, memory, turn.position, direction_of(chart, memory))
    return True
