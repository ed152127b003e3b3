"""Going back to the search after he has escaped down a chute: Lemmas 3.3 and 3.5."""

from arena.jit import Record, inlined, kernel
from arena.points import Frame, dot, length, nearest_on_segment, unit
from pursuers.paper.branches import Branch
from pursuers.paper.hiding import Corner
from pursuers.paper.moves import chain_of, direction_of, frontier
from pursuers.paper.scallop.search import start_transition, steepen_old_frame
from pursuers.paper.shadows import side_bit, sides_of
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
    if not is_exit or sides_of(chart, memory.belief, corner.point) != side_bit(direction):
        return False
    return _overlooks(chart, corner.point, direction)


@inlined
def too_soon_to_search(chart: Record, memory: Record, here: Corner, exit_: complex) -> bool:
    """Whether she would search on from where she is, though he may not yet be past an exit in the sweep."""
    past_it = sides_of(chart, memory.belief, exit_) == side_bit(direction_of(chart, memory))
    return not past_it and escapes(chart, memory, here)


@kernel
def search_on(chart: Record, memory: Record, turn: Record, corner: Corner) -> bool:
    """Lemmas 3.3 and 3.5: she stands on a corner, and if he has escaped round it, starts a new search."""
    if not escapes(chart, memory, corner):
        return False
    took(turn, Branch.RECOVER_UPPER_CHUTE if memory.side > 0 else Branch.RECOVER_LOWER_CHUTE)
    start_transition(chart, memory, turn.position, direction_of(chart, memory))
    if memory.side < 0:
        steepen_old_frame(chart, memory, turn)
    return True


@kernel
def search_from_frontier(chart: Record, memory: Record, turn: Record, frame: Frame) -> bool:
    """Start a new search at once, if her frontier is within 30 degrees of her sweep line and he is past it.

    Along such a frontier one pocket can be far from another, and only the sweep deals with them in order.
    """
    direction = direction_of(chart, memory)
    if abs(dot(frame.up, unit(turn.position - chart.center))) >= 0.5:
        return False
    chains = 0  # which sum to 0 if its ends are on different ones
    for x in (-2 * chart.width, 2 * chart.width):
        end = frontier(chart, frame, turn.cell, x)
        chains += chain_of(chart, end)
        if sides_of(chart, memory.belief, end.point) != side_bit(direction):
            return False
    if chains != 0 or not _overlooks(chart, turn.position, direction):
        return False
    took(turn, Branch.RECOVER_ALONG_SWEEP)
    memory.up = -frame.up  # as in a lower chute, this is the frame that she watches below her
    start_transition(chart, memory, turn.position, direction)
    steepen_old_frame(chart, memory, turn)
    return True
