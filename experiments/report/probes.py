"""Compiled questions that pictures ask of a game: how far a line reaches, and where her search would lead."""

import numpy as np
from numpy.typing import NDArray

from arena.geometry.points import cross, length
from arena.geometry.sight import NOWHERE, follow, locate, walk
from arena.system.jit import Record, call, kernel
from envs.step import HIDDEN


@kernel
def extend(mesh: Record, starts: NDArray[np.complex128], ends: NDArray[np.complex128]) -> None:
    """Pull each end back to the first wall on the way to it. It becomes NaN if its start is outside."""
    cell, aim = NOWHERE, 0j
    for index in range(len(starts)):
        start, known = starts[index], cell != NOWHERE
        if known:
            cell = follow(mesh, starts[index - 1], cell, start)
            known = cell != NOWHERE and length(ends[index] - start - aim) < 1e-9
        if cell == NOWHERE:
            cell = locate(mesh, start)
        aim = ends[index] - start
        # A move along the line leaves its end where it was, which saves walking a long corridor again.
        if known and abs(cross(aim, start - starts[index - 1])) < 1e-12 * length(aim):
            ends[index] = ends[index - 1]
        else:
            ends[index] = HIDDEN if cell == NOWHERE else walk(mesh, start, cell, ends[index]).point


@kernel
def search_alone(
    game: Record, state: Record, memory: Record, last_spoke: int, path: NDArray[np.complex128]
) -> int:
    """Let her play on against an evader she never sees, changing `memory`. Returns the points filled in."""
    turn = game.turn
    turn.evader = turn.evader_before = HIDDEN
    turn.evader_cell = turn.before_cell = NOWHERE
    turn.target, turn.cell = state.pursuer, state.pursuer_cell
    for count in range(len(path)):
        path[count] = turn.position = turn.target
        if memory.slab % (last_spoke + 1) == last_spoke:
            return count + 1
        call(game.move, (game.chart, memory, turn))
        turn.cell = follow(game.mesh, turn.position, turn.cell, turn.target)
        if turn.cell == NOWHERE:
            return count + 1
    return len(path)
