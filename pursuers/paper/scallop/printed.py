"""Algorithm 8 without its figures: a search from a corner that descends to guard her earlier checkpoint.

The figures guard the corner instead, so only strategies without the reading `pocket-mouth` play this. Between
turns she declares the mode `CAUTIOUS`, and the search's own mode waits in `watching`.
"""

from arena.geometry.points import Frame, cross, dot
from arena.system.jit import Record, inlined, kernel
from pursuers.paper.branches import Branch
from pursuers.paper.memory import Mode
from pursuers.paper.moves import enter_rook, in_rook_position, search_frame
from pursuers.paper.scallop.search import next_frame, rightward, start_transition
from pursuers.paper.sweep import Chain, slab_of, spoke_at
from pursuers.protocol import took

WATCH_FIELDS = [
    ("watching", "i2"),  # 0, or 1 more than the mode of the search
    ("watched_side", "i2"),  # of the rook frame's vertical, on which he is; +1 is clockwise
    ("rook_up", "c16"),  # the rook frame
    ("rook_checkpoint", "c16"),  # and what she guarded then
    ("rook_guard_up", "c16"),
]


@kernel
def start_cautious_search(chart: Record, memory: Record, turn: Record, frame: Frame, side: int) -> None:
    """She sweeps the way in which the rook frame's vertical leads, as only that uncovers the pocket."""
    direction = 1 if cross(turn.position - chart.center, frame.up) <= 0.0 else -1
    took(turn, Branch.CAUTIOUS_SEARCH)
    memory.rook_up = memory.up
    memory.watched_side = side if cross(memory.right, memory.up) > 0.0 else -side
    if memory.watching == 0:
        memory.rook_checkpoint, memory.rook_guard_up = memory.checkpoint, memory.guard_up
    start_transition(chart, memory, turn.position, direction)
    memory.guard_up = spoke_at(chart, memory.slab).up
    start = next_frame(chart, memory, turn.position)  # Algorithm 5 descends at spokes, not where it starts
    memory.right, memory.up, memory.guard_up = start.right, start.up, start.up
    memory.mode, memory.watching = Mode.SEARCH.value, 1 + Mode.SEARCH.value


@kernel
def _stop_watching(chart: Record, memory: Record, turn: Record) -> None:
    memory.right, memory.watching = rightward(memory.up, 1), 0
    memory.slab = slab_of(chart, turn.position, 1)
    if memory.checkpoint != memory.rook_checkpoint:
        memory.checkpoint, memory.checkpoint_chain = memory.rook_checkpoint, Chain.LOWER.value
    memory.checkpoint_spoke, memory.guard_up = slab_of(chart, memory.checkpoint, 1), memory.rook_guard_up


@inlined
def resume_cautious_search(chart: Record, memory: Record, turn: Record) -> None:
    """Line 2: the search ends when he passes her in the rook frame, unless line 4 has ended it already."""
    memory.mode = memory.watching - 1
    for frame in (search_frame(memory, turn), next_frame(chart, memory, turn.position)):
        if in_rook_position(chart, frame, turn.evader_before):
            return
    if dot(turn.evader - turn.position, rightward(memory.rook_up, memory.watched_side + 0)) < 0.0:
        took(turn, Branch.CAUTIOUS_RETURN)
        memory.up = memory.rook_up
        enter_rook(memory, turn, turn.evader)
        _stop_watching(chart, memory, turn)


@inlined
def pause_cautious_search(chart: Record, memory: Record, turn: Record) -> None:
    """Line 4: it also ends in a new rook position."""
    if memory.mode == Mode.SEARCH or memory.mode == Mode.TRANSITION:
        memory.watching, memory.mode = 1 + memory.mode, Mode.CAUTIOUS.value
    else:
        _stop_watching(chart, memory, turn)
