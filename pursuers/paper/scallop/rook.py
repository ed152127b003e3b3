"""Rook mode in a scallop polygon: Algorithms 7 and 9, which differ by a sign.

The *facing* chain is the one beyond him, upper in upper rook and lower in lower rook, so it is `memory.side`.
He hides behind it or blocks her with it. The other chain ends the frontier of a chute, and he escapes over
that. docs/paper/strategies.md says what she keeps true, and why each move keeps it.
"""

from arena.geometry.points import Frame, dot, length, step_toward, x_in, y_in
from arena.geometry.sight import NOWHERE
from arena.rules import STEP, TOLERANCE
from arena.system.jit import Record, inlined, kernel
from pursuers.paper.branches import Branch
from pursuers.paper.hiding import Corner
from pursuers.paper.memory import Mode
from pursuers.paper.moves import (
    highest_reachable,
    in_rook_position,
    rook_frame,
    rook_move,
    strike,
    within_striking_distance,
)
from pursuers.paper.repairs import Repair
from pursuers.paper.scallop.corner import blocking_point, gambit, make_for
from pursuers.paper.scallop.escape import search_on
from pursuers.paper.scallop.search import face
from pursuers.paper.scallop.unseen import answer_hiding
from pursuers.paper.sweep import ROUNDING, Chain, repaired
from pursuers.protocol import took


@inlined
def _resume_rook(memory: Record, turn: Record) -> None:
    if memory.mode != Mode.ROOK:
        took(turn, Branch.CAUTIOUS_RETURN if memory.mode == Mode.CAUTIOUS else Branch.APPROACH_REAPPEARS)
    memory.mode, memory.corner_chain = Mode.ROOK.value, 0


@kernel
def _answer_blocking(chart: Record, memory: Record, turn: Record, frame: Frame) -> bool:
    """She sees him, but the boundary keeps her from rook position."""
    corner = blocking_point(chart, memory, turn, frame, turn.evader)
    if corner.chain == memory.side == Chain.LOWER and not repaired(chart, Repair.LOWER_BLOCKING):
        alpha = x_in(frame, turn.evader) - corner.side * chart.offset
        turn.target = highest_reachable(chart, turn, frame, alpha, STEP)
        return True
    blocked = gambit(Branch.BLOCKING_UPPER_LEFT.value, memory, corner.side)
    took(turn, Branch.ESCAPE_SEEN.value if corner.chain == -memory.side else blocked)
    return make_for(chart, memory, turn, frame, corner, turn.evader)


@inlined
def _answer_in_sight(chart: Record, memory: Record, turn: Record, frame: Frame) -> bool:
    height = y_in(frame, turn.evader)
    if height <= chart.band + ROUNDING and within_striking_distance(chart, turn):
        strike(turn, Branch.ROOK_STRIKE)
    elif height <= 0.0:
        took(turn, Branch.GOAL_BELOW)
        if memory.mode != Mode.CAUTIOUS:
            face(chart, memory, turn, turn.evader, 0)
            return False
        turn.target = step_toward(turn.position, turn.evader)  # she still holds her base's frontier
    elif rook_move(chart, turn, frame):
        if abs(x_in(frame, turn.evader) - x_in(frame, turn.target)) <= chart.offset + TOLERANCE:
            _resume_rook(memory, turn)
    elif within_striking_distance(chart, turn):
        strike(turn, Branch.ROOK_STRIKE)
    else:
        return _answer_blocking(chart, memory, turn, frame)
    return True


@inlined
def name_rook(chart: Record, memory: Record, turn: Record, point: complex) -> None:
    """Call her rook upper if he is beyond her frontier through a point, and lower if on the centre's side.

    That decides which chain can lead him round it. The name stands until she has rook position again.
    """
    if memory.mode == Mode.ROOK and dot(memory.up, point - chart.center) < -ROUNDING:
        took(turn, Branch.ROOK_TURNS_OVER)
        memory.right, memory.up, memory.side = -memory.right, -memory.up, -memory.side


@inlined
def take_stock(chart: Record, memory: Record, turn: Record) -> None:
    """Her last move toward a corner may have given her rook position, or brought her to an exit."""
    frame = rook_frame(memory, turn)
    at_exit = memory.corner_chain == -memory.side and length(memory.corner - turn.position) <= ROUNDING
    level = in_rook_position(chart, frame, turn.evader_before)
    if level and y_in(frame, turn.evader_before) > 0.0:
        _resume_rook(memory, turn)
    elif level:  # he has gone round the tip that she stands on
        face(chart, memory, turn, turn.position - frame.up, 0)
    elif at_exit:
        search_on(chart, memory, turn, Corner(turn.position, -memory.side, memory.corner_side + 0))


@inlined
def rook(chart: Record, memory: Record, turn: Record) -> bool:
    """One monotone rook move, unless he plays a gambit. Returns False if she changed mode or frame."""
    name_rook(chart, memory, turn, turn.position)
    if turn.evader_cell == NOWHERE:
        return answer_hiding(chart, memory, turn, rook_frame(memory, turn))
    return _answer_in_sight(chart, memory, turn, rook_frame(memory, turn))
