"""The compiled loop that plays recorded games again."""

import numpy as np
from numpy.typing import NDArray

from arena.system.jit import Record, copy_record, kernel
from envs.step import play_round


@kernel
def play_recorded(
    game: Record,
    state: Record,
    starts: NDArray[np.void],
    ends: NDArray[np.int64],
    moves: NDArray[np.complex128],
) -> None:
    """Play game i from the state `starts[i]`, with the moves up to `ends[i]`."""
    move = 0
    for index in range(len(starts)):
        copy_record(state, starts[index])
        while move < ends[index]:
            play_round(game, state, moves[move])
            move += 1
