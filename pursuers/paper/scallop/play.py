"""The scallop strategy: Algorithm 1, with the search of Algorithms 5 and 6 and the rook of 7 to 9."""

from arena.jit import Record, routine
from pursuers.paper.moves import SEARCH_FIELDS
from pursuers.paper.scallop.corner import approach, cautious_search, watch_rook_frame
from pursuers.paper.scallop.rook import rook
from pursuers.paper.scallop.search import search, transition
from pursuers.protocol import Mode, memory_layout

MEMORY = memory_layout(
    [
        *SEARCH_FIELDS,
        ("corner_chain", "i8"),
        ("corner_side", "i8"),  # the sign of x on the side where he hid or blocked her
        ("exit_side", "i8"),  # the same for the exit, or 0 if there is none
        ("retreat_side", "i8"),  # and for the retreat
        ("auxiliary", "i4"),  # the spoke of the auxiliary vertex, or -1
        ("backward", "i2"),  # whether the facing chain could be hiding him against the sweep
        ("watching", "i2"),  # whether her search is watching the earlier rook frame
        ("anchor", "c16"),  # the nearest vertex of that chain that could be hiding him
        ("exit", "c16"),  # a vertex of the other chain that could be hiding him instead
        ("retreat", "c16"),  # an exit that she has passed, to look first in a pocket behind the sweep
        ("last_seen", "c16"),  # where he was before he hid
        ("rook_right", "c16"),  # the earlier rook frame
        ("rook_up", "c16"),
        ("rook_checkpoint", "c16"),  # and what she guarded then
        ("rook_guard_up", "c16"),
    ]
)

# A turn can pass through several modes before one of them moves her.
_MOST_HANDOVERS = 10


@routine
def move(chart: Record, memory: Record, turn: Record) -> None:
    if memory.watching != 0:
        watch_rook_frame(chart, memory, turn)
    answered = False  # whether rook mode has already weighed what she sees
    for _ in range(_MOST_HANDOVERS):
        if memory.mode == Mode.ROOK:
            moved, answered = rook(chart, memory, turn), True
        elif memory.mode == Mode.SEARCH:
            moved = search(chart, memory, turn, answered)
        elif memory.mode == Mode.TRANSITION:
            moved = transition(chart, memory, turn, answered)
        elif memory.mode == Mode.APPROACH:
            moved = approach(chart, memory, turn, answered)
        else:
            moved = cautious_search(chart, memory, turn, answered)
        if moved:
            return
    turn.target = turn.position
