"""Her moves when she never sees him."""

import numpy as np
from numpy.typing import NDArray

from arena.geometry.sight import NOWHERE
from arena.rules import TOLERANCE
from arena.system.jit import Record, copy_record, kernel
from envs.game import Game
from envs.step import HIDDEN, STATE
from envs.team import ask, carry_out
from pursuers.protocol import draw_of


@kernel
def _play_blind(game: Record, states: NDArray[np.void]) -> int:
    first, turn = states[0], game.turn
    first.pursuer, first.pursuer_cell, first.memory = game.start, game.start_cell, game.memory
    copy_record(first.team, game.team)
    for number in range(1, len(states)):
        state = states[number]
        copy_record(state, states[number - 1])
        turn.evader = turn.evader_before = HIDDEN
        turn.evader_cell = turn.before_cell = NOWHERE
        turn.draw = draw_of(game.luck, number)
        if not ask(game, state, state.memory) or carry_out(game, state) < -TOLERANCE:
            return number
    return len(states)


def blind_poses(game: Game, rounds: int) -> NDArray[np.float64]:
    """As `Trace.poses`, for so many rounds or until she has no legal move. The game is spent afterwards."""
    states = np.zeros(rounds + 1, STATE)
    return game.poses(states[: _play_blind(game.record, states)])
