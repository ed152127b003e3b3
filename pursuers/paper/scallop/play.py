"""The scallop strategy: Algorithm 1, with the search of Algorithms 5 and 6 and the rook of 7 to 9."""

from arena.system.jit import Record, inlined, routine
from pursuers.paper.memory import Mode, paper_layout
from pursuers.paper.moves import SEARCH_FIELDS, direction_of, searches, take_in
from pursuers.paper.scallop.printed import WATCH_FIELDS, pause_cautious_search, resume_cautious_search
from pursuers.paper.scallop.rook import name_rook, rook, take_stock
from pursuers.paper.scallop.search import face, search, start_transition, transition
from pursuers.paper.shadows import look_ahead, side_bit, sides_of, surely_past, widen

MEMORY = paper_layout(
    [
        *SEARCH_FIELDS,
        ("base", "c16"),  # in the mode `CAUTIOUS`, a point of the frontier that she holds
        ("corner_chain", "i2"),  # of the corner that she is making for, or 0
        ("corner_side", "i2"),  # the sign of x on the side where it blocks her or hides him
        *WATCH_FIELDS,
    ]
)

# A turn can pass through several modes and frames before she moves.
_MOST_HANDOVERS = 8


@inlined
def _turn_back_for_him(chart: Record, memory: Record, turn: Record) -> None:
    """She never searches away from him. If he may just have vanished behind her, it is a hiding move."""
    belief, direction = memory.belief, direction_of(chart, memory)
    if belief.count != 0 and not surely_past(chart, belief, turn.position, direction):
        face(chart, memory, turn, belief.last_seen, 0)
    elif belief.sides == side_bit(-direction):
        start_transition(chart, memory, turn.position, -direction)


@routine
def move(chart: Record, memory: Record, turn: Record) -> None:
    if memory.watching != 0:
        resume_cautious_search(chart, memory, turn)
    take_in(chart, memory, turn)
    if searches(memory):
        _turn_back_for_him(chart, memory, turn)
    elif memory.mode != Mode.ROOK:
        take_stock(chart, memory, turn)
    tried = 0j  # the vertical of the rook frame that has already weighed what she sees, if any
    for _ in range(_MOST_HANDOVERS):
        if not searches(memory):
            tried = memory.up
            moved = rook(chart, memory, turn)
        elif memory.mode == Mode.SEARCH:
            moved = search(chart, memory, turn, tried)
        else:
            moved = transition(chart, memory, turn, tried != 0j)
        if moved:
            break
        turn.target = turn.position
    name_rook(chart, memory, turn, turn.target)
    if searches(memory) and memory.belief.count != 0:
        widen(memory.belief, sides_of(chart, memory.belief, turn.position))
    look_ahead(chart, memory.belief, turn)
    if memory.watching != 0:
        pause_cautious_search(chart, memory, turn)
