"""The monotone strategy (Algorithms 1, 3 and 4)."""

import math

from arena.geometry.points import Frame, point_in, x_in, y_in
from arena.geometry.sight import NOWHERE, follow
from arena.rules import STEP, TOLERANCE
from arena.system.jit import Record, inlined, kernel, routine
from pursuers.paper.branches import Branch
from pursuers.paper.hiding import crossing_vertex, round_the_vertex
from pursuers.paper.memory import Mode, paper_layout
from pursuers.paper.monotone.forks import answers_both, level_with_crossing, lies_beyond
from pursuers.paper.moves import (
    SEARCH_FIELDS,
    chain_of,
    direction_of,
    enter_rook,
    frontier,
    highest_reachable,
    in_rook_position,
    rook_frame,
    rook_move,
    search_frame,
    search_move,
    set_checkpoint,
    step_back,
    strike,
    take_in,
    within_striking_distance,
)
from pursuers.paper.repairs import Repair
from pursuers.paper.shadows import look_ahead, shadow_at, side_bit, sides_of, surely_past, widen
from pursuers.paper.sweep import ROUNDING, Chain, repaired, slab_of, spoke_at, vertex_at
from pursuers.protocol import took

MEMORY = paper_layout(SEARCH_FIELDS)


@kernel
def _start_search(chart: Record, memory: Record, turn: Record, direction: int) -> None:
    """Draw a new search path from where she stands. It runs backwards only if he has got behind her."""
    memory.mode = Mode.SEARCH.value
    memory.slab = slab_of(chart, turn.position, direction)
    memory.right = spoke_at(chart, memory.slab).right


@kernel
def search(chart: Record, memory: Record, turn: Record) -> bool:
    """Algorithm 3. Returns False, without moving, when she has rook position and should use it."""
    direction = direction_of(chart, memory)
    if turn.evader_cell == NOWHERE and surely_past(chart, memory.belief, turn.position, -direction):
        _start_search(chart, memory, turn, -direction)  # she never searches away from him
    x = x_in(search_frame(memory, turn), turn.evader)
    if within_striking_distance(chart, turn):
        strike(turn, Branch.SEARCH_STRIKE)
    elif -ROUNDING <= x <= chart.offset + ROUNDING:
        took(turn, Branch.SEARCH_HOLD)
    elif x < 0.0:
        return step_back(chart, memory, turn)
    elif spoke_at(chart, memory.slab).last:
        _start_search(chart, memory, turn, -direction_of(chart, memory))
        widen(memory.belief, side_bit(direction_of(chart, memory)))
    else:
        chain = search_move(chart, memory, turn)
        if chain != Chain.NEITHER:
            set_checkpoint(memory, turn.target, chain)
    return True


@kernel
def _escape_height(chart: Record, memory: Record, turn: Record, frame: Frame) -> float:
    """In a chute, the height of the highest vertex that he may have escaped over, or else 0."""
    belief, height = memory.belief, 0.0
    for index in range(belief.count):
        vertex = vertex_at(chart, shadow_at(belief, index).vertex)
        if vertex.chain == -memory.side and x_in(frame, vertex.point) >= -ROUNDING:
            height = max(height, y_in(frame, vertex.point))
    if height <= TOLERANCE:
        return 0.0
    end = frontier(chart, frame, turn.cell, x_in(frame, belief.last_seen) + STEP)
    return height if chain_of(chart, end) == -memory.side else 0.0


@kernel
def _answer_hiding(chart: Record, memory: Record, turn: Record, frame: Frame) -> bool:
    """Lemma 2.6: go beneath where he was. Returns False when she must take his move for an escape."""
    x, ceiling = x_in(frame, turn.evader_before), y_in(frame, turn.evader_before)
    beneath = point_in(frame, x, min(ceiling, math.sqrt(STEP - x * x)))
    escape = x >= -ROUNDING and follow(chart.mesh, turn.position, turn.cell, beneath) == NOWHERE
    height = _escape_height(chart, memory, turn, frame) if repaired(chart, Repair.HIDDEN_ESCAPE) else 0.0
    if height > 0.0:  # above that vertex, nothing would keep him from coming back underneath her
        escape, ceiling = escape or x >= -ROUNDING, min(ceiling, height)

    crossing = repaired(chart, Repair.HIDDEN_CROSSING)
    vertex = crossing_vertex(chart, memory.belief, frame) if crossing else NOWHERE
    if vertex != NOWHERE:
        beyond = lies_beyond(chart, memory.belief, frame, vertex)
        if escape or (beyond and ceiling < y_in(frame, turn.evader_before)):
            took(turn, Branch.ROOK_CROSSING)
            turn.target = level_with_crossing(chart, memory.belief, turn, frame, vertex)
            return True
        if beyond:  # from beneath his last position she would see behind any nearer vertex
            turn.target = round_the_vertex(
                chart, turn, vertex_at(chart, vertex).point, memory.belief.last_seen
            )
            # If no move answers both a crossing and a hiding move, she answers the one on her left.
            if x < 0.0 or answers_both(chart, memory, turn, frame):
                took(turn, Branch.ROOK_CROSSING)
                return True
    if not escape:
        took(turn, Branch.ROOK_HIDDEN)
        # A wall can be in the way only when the capture radius is small.
        if x < 0.0:
            x = x_in(frame, frontier(chart, frame, turn.cell, x).point)
        turn.target = highest_reachable(chart, turn, frame, x, ceiling)
    return not escape


@inlined
def rook(chart: Record, memory: Record, turn: Record) -> bool:
    """Algorithm 4. Returns False, without moving, after an escape move."""
    frame = rook_frame(memory, turn)
    direction = direction_of(chart, memory)
    if turn.evader_cell == NOWHERE:
        if _answer_hiding(chart, memory, turn, frame):
            return True
        took(turn, Branch.ESCAPE_HIDDEN)
    elif y_in(frame, turn.evader) <= chart.band + ROUNDING:
        strike(turn, Branch.ROOK_STRIKE)
        return True
    elif rook_move(chart, turn, frame):
        return True
    else:
        took(turn, Branch.ESCAPE_SEEN)
        if x_in(frame, turn.evader) < 0.0:
            direction = -direction
    turn.target = turn.position
    _start_search(chart, memory, turn, direction)
    return False


@routine
def move(chart: Record, memory: Record, turn: Record) -> None:
    """Algorithm 1: play rook while she has rook position, and search when she has not."""
    frame = search_frame(memory, turn)
    take_in(chart, memory, turn)
    if in_rook_position(chart, frame, turn.evader_before):
        if memory.mode != Mode.ROOK or y_in(frame, turn.evader_before) * memory.side < 0.0:
            enter_rook(memory, turn, turn.evader_before)
    elif memory.mode == Mode.ROOK:
        _start_search(chart, memory, turn, direction_of(chart, memory))
    for _ in range(3):  # each mode can hand the turn to the other
        if rook(chart, memory, turn) if memory.mode == Mode.ROOK else search(chart, memory, turn):
            break
    if memory.mode == Mode.SEARCH and memory.belief.count != 0:
        widen(memory.belief, sides_of(chart, memory.belief, turn.position))
    look_ahead(chart, memory.belief, turn)
