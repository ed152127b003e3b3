"""The scallop strategy: Algorithm 1, with the search of Algorithms 5 and 6 and the rook of 7 to 9."""

from arena.jit import Record, routine
from pursuers.protocol import Mode
from pursuers.scallop_corner import approach, cautious_search, watch_rook_frame
from pursuers.scallop_rook import rook
from pursuers.scallop_search import search, transition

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
