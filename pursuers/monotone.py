"""The monotone strategy (Algorithms 1, 3 and 4)."""

from arena.jit import Record, inlined, kernel, routine
from arena.points import Frame, point_in, step_onto_segment, x_in, y_in
from arena.rules import STEP
from arena.sight import NOWHERE
from pursuers.branches import Branch
from pursuers.hiding import crossing_vertex
from pursuers.moves import (
    chain_of,
    enter_rook,
    frontier,
    highest_reachable,
    in_rook_position,
    rook_frame,
    rook_move,
    search_frame,
    search_move,
    set_checkpoint,
    strike,
    within_striking_distance,
)
from pursuers.protocol import Mode, took
from pursuers.repairs import Repair
from pursuers.sweep import ROUNDING, Chain, repaired, slab_of, spoke_at, vertex_at


@kernel
def _start_search(chart: Record, memory: Record, turn: Record, direction: int) -> None:
    """Draw a new search path from where she stands. It runs backwards only if he has got behind her."""
    memory.mode = Mode.SEARCH.value
    memory.slab = slab_of(chart, turn.position, direction)
    memory.right = spoke_at(chart, memory.slab).right


@inlined
def _direction(chart: Record, memory: Record) -> int:
    return 1 if memory.slab < chart.spoke_count else -1


@kernel
def search(chart: Record, memory: Record, turn: Record) -> None:
    """Algorithm 3."""
    frame = search_frame(memory, turn)
    x = x_in(frame, turn.evader)
    if within_striking_distance(chart, turn):
        strike(turn, Branch.SEARCH_STRIKE)
    elif -ROUNDING <= x <= chart.offset + ROUNDING:
        took(turn, Branch.SEARCH_HOLD)
    elif x < 0.0:
        took(turn, Branch.SEARCH_STEP_BACK)
        if repaired(chart, Repair.STEP_BACK):
            turn.target = frontier(chart, frame, turn.cell, max(x, -STEP)).point
        else:
            turn.target = point_in(frame, x if x >= -chart.offset else x - chart.offset, 0.0)
        if x < -STEP - chart.offset:
            _start_search(chart, memory, turn, -_direction(chart, memory))
    elif spoke_at(chart, memory.slab).last:
        _start_search(chart, memory, turn, -_direction(chart, memory))
    else:
        chain = search_move(chart, memory, turn)
        if chain != Chain.NEITHER:
            set_checkpoint(memory, turn.target, chain)


@kernel
def _answer_hiding(chart: Record, memory: Record, turn: Record, frame: Frame) -> bool:
    """Lemma 2.6: go beneath where he was. Returns False when she must take his move for an escape."""
    before = turn.evader_before
    x = x_in(frame, before)
    if repaired(chart, Repair.HIDDEN_CROSSING):
        vertex = crossing_vertex(chart, turn, frame)
        if vertex != NOWHERE:
            took(turn, Branch.ROOK_CROSSING)
            turn.target = step_onto_segment(turn.position, vertex_at(chart, vertex).point, before)
            return True
    if x >= -ROUNDING:
        reach = x + STEP if repaired(chart, Repair.HIDDEN_ESCAPE) else x
        if chain_of(chart, frontier(chart, frame, turn.cell, reach)) == -memory.side:
            return False
    took(turn, Branch.ROOK_HIDDEN)
    turn.target = highest_reachable(chart, turn, frame, x, y_in(frame, before))
    return True


@inlined
def rook(chart: Record, memory: Record, turn: Record) -> None:
    """Algorithm 4."""
    frame = rook_frame(memory, turn)
    direction = _direction(chart, memory)
    if turn.evader_cell == NOWHERE:
        if _answer_hiding(chart, memory, turn, frame):
            return
        took(turn, Branch.ESCAPE_HIDDEN)
    elif y_in(frame, turn.evader) <= chart.band + ROUNDING:
        strike(turn, Branch.ROOK_STRIKE)
        return
    elif rook_move(chart, turn, frame):
        return
    else:
        took(turn, Branch.ESCAPE_SEEN)
        if x_in(frame, turn.evader) < 0.0:
            direction = -direction
    turn.target = turn.position
    _start_search(chart, memory, turn, direction)
    search(chart, memory, turn)


@routine
def move(chart: Record, memory: Record, turn: Record) -> None:
    """Algorithm 1: play rook while she has rook position, and search when she has not."""
    frame = search_frame(memory, turn)
    if in_rook_position(chart, frame, turn.evader_before):
        if memory.mode != Mode.ROOK or y_in(frame, turn.evader_before) * memory.side < 0.0:
            enter_rook(memory, turn, turn.evader_before)
        rook(chart, memory, turn)
    else:
        if memory.mode == Mode.ROOK:
            _start_search(chart, memory, turn, _direction(chart, memory))
        search(chart, memory, turn)
