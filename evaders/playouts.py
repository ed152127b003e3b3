"""Playing on from one state: informed rollouts, random games, and the hunt for broken claims."""

import math

from arena.jit import Record, copy_record, inlined, kernel
from arena.points import length
from evaders.novelty import rare_round
from evaders.tables import (
    SCRATCH,
    Move,
    attempt,
    below,
    gap,
    halted,
    open_game,
    paused,
    playing,
    slot_at,
    uniform,
)

# The line that these functions play on, which stays from call to call.
LINE = SCRATCH
_TRIAL, _BEST, _AHEAD = SCRATCH + 1, SCRATCH + 2, SCRATCH + 3


@inlined
def promise(slot: Record, caution: float) -> float:
    """How good a state looks among those of its round: she has gained little ground, and he is far away."""
    return caution * gap(slot) - slot.ground


@inlined
def _outlook(search: Record, slot: Record, horizon: int, caution: float) -> float:
    """The promise of going on with the slot's intent. Any game that lasts beats any that ends sooner."""
    for depth in range(1, horizon):
        if not playing(slot):
            break
        ahead = slot_at(search, _AHEAD + depth % 2)
        attempt(search, ahead, slot, Move.KEEP)
        slot = ahead
    return promise(slot, caution) if playing(slot) else slot.state.round - 1e12


@kernel
def greedy_round(search: Record, line: Record, fan: int, horizon: int, caution: float, hasty: bool) -> None:
    """Advance `line` by the best of `fan` moves, each followed for `horizon` rounds.

    If all of them lose he tries a few more. A `hasty` evader keeps his intent, or follows his guide, without
    trying others while that concedes nothing.
    """
    trial, best = slot_at(search, _TRIAL), slot_at(search, _BEST)
    most = -math.inf
    for index in range(fan + 8):
        move = Move.LASTING
        if index == 0:
            move = Move.GUIDED if search.advise else Move.KEEP
        elif index == 1:
            move = Move.REVERSE
        attempt(search, trial, line, move)
        if hasty and index == 0 and playing(trial):
            calm = not trial.state.in_sight or gap(trial) > search.knobs[8]
            if trial.ground - line.ground < 1e-6 or (calm and uniform(search) < search.knobs[9]):
                copy_record(line, trial)
                return
        value = _outlook(search, trial, horizon, caution) + search.knobs[10] * length(trial.state.evader - line.state.evader)
        if value > most:
            most = value
            copy_record(best, trial)
        if (index + 1 >= fan and playing(best)) or halted(search):
            break
    copy_record(line, best)


@kernel
def play_greedily(search: Record, fan: int, horizon: int, caution: float) -> None:
    """Play `LINE` on until it ends or the search pauses."""
    line = slot_at(search, LINE)
    while playing(line) and not paused(search):
        greedy_round(search, line, fan, horizon, caution, fan <= 2)


@kernel
def play_with(search: Record, move: int, again: bool) -> None:
    """Play `LINE` on with one kind of `Move`, until the search pauses. With `again`, game follows game."""
    line, trial = slot_at(search, LINE), slot_at(search, _TRIAL)
    while not paused(search) and (again or playing(line)):
        if not playing(line):
            open_game(search, line)
        attempt(search, trial, line, move)
        copy_record(line, trial)


@inlined
def _probe(search: Record, line: Record, move: int, patience: int) -> None:
    """Wander from `line`, dodging capture, for as long as new things keep turning up."""
    trial, left, misses = slot_at(search, _TRIAL), patience, 0
    while left > 0 and misses < 6 and not paused(search):
        attempt(search, trial, line, move)
        near = trial.state.memory.mode != 0 or gap(trial) < 3.0
        left = max(left - (near or uniform(search) > search.knobs[21]), 6 if trial.novelty else 0)
        if playing(trial):
            line, trial, misses = trial, line, 0
            # Far from her nothing that he does matters much, so he holds his course.
            move = Move.PROBING if uniform(search) < (search.knobs[11] if near or gap(line) < 4.0 else 0.2) else Move.KEEP
        else:
            move, misses = Move.PROBING, misses + 1


@kernel
def hunt(search: Record) -> None:
    """Look for broken claims until the search pauses, by varying the rarest rounds and playing on."""
    line = slot_at(search, _BEST)
    while not paused(search):
        index = rare_round(search) if uniform(search) > search.knobs[12] else 0
        if index:
            copy_record(line, slot_at(search, index))
            move = (Move.KEEP, Move.NUDGE, Move.NUDGE, Move.PROBING)[below(search, 4)]
            patience = 1 << below(search, int(search.knobs[13]))
        else:
            open_game(search, line)
            move, patience = Move.STILL if below(search, 2) else Move.PROBING, 8 << below(search, 4)
        _probe(search, line, move, patience)
