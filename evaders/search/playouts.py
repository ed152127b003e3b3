"""Playing on from one state: informed rollouts, given paths and random games."""

import math

from arena.geometry.points import length
from arena.system.jit import Record, copy_record, inlined, kernel, shared, struct
from evaders.search.tables import (
    SCRATCH,
    Intent,
    Move,
    attempt,
    below,
    gap,
    halted,
    open_game,
    paused,
    playing,
    point_row,
    slot_at,
    uniform,
)
from pursuers.protocol import HOLDING, SEARCHING

# How he judges and tries moves. No one taste suits every polygon, so searches vary it.
TASTE = struct(
    [
        ("caution", "f8"),  # the worth of a unit of distance from her, against a unit of ground
        ("thrift", "f8"),  # the cost of a unit of her travel
        ("pace", "f8"),  # the worth of moving at full speed
        ("haste", "f8"),  # he keeps his intent, or follows his guide, while she gains less ground than this
        ("fan", "i8"),  # how many moves he tries
        ("horizon", "i8"),  # and for how many rounds he follows each
    ]
)

# The line that these functions play on, which stays from call to call.
LINE = SCRATCH
_TRIAL, _BEST, _AHEAD = SCRATCH + 1, SCRATCH + 2, SCRATCH + 3


@inlined
def promise(taste: Record, distance: float, ground: float, travel: float) -> float:
    """How good a state looks among those of its round: he is far away, and she has got little done."""
    return taste.caution * distance - ground - taste.thrift * travel


@kernel
def vary_taste(search: Record, taste: Record) -> None:
    """Draw the taste of a quick rollout."""
    taste.caution, taste.thrift = math.exp(3.0 * uniform(search) - 2.0), uniform(search)
    taste.pace, taste.haste = uniform(search), 0.5 * uniform(search)
    taste.fan, taste.horizon = 2 + below(search, 3), 1 + below(search, 2)


@inlined
def engaged(slot: Record) -> bool:
    return bool(slot.state.memory.mode != SEARCHING or gap(slot) < 4.0)


@inlined
def _outlook(search: Record, slot: Record, taste: Record) -> float:
    """The promise of going on with the slot's intent. Any game that lasts beats any that ends sooner."""
    pace = taste.pace * length(slot.state.evader - slot.evader_before)
    for depth in range(1, taste.horizon):
        if not playing(slot):
            break
        ahead = slot_at(search, _AHEAD + depth % 2)
        attempt(search, ahead, slot, Move.KEEP)
        slot = ahead
    if not playing(slot):
        return slot.state.round - 1e12
    return promise(taste, gap(slot), slot.ground, slot.travel) + pace


@inlined
def _going_well(search: Record, line: Record, trial: Record, taste: Record) -> bool:
    """Whether a move is good enough for a hasty evader to take it without trying others."""
    if trial.state.memory.mode == HOLDING:
        return bool(trial.ground - line.ground < taste.haste)
    return bool(taste.haste > 0.0 and not engaged(trial) and uniform(search) < 0.8)


@shared
def greedy_round(search: Record, line: Record, taste: Record) -> None:
    """Advance `line` by the best of a few moves. If all of them lose he tries some more."""
    trial, best = slot_at(search, _TRIAL), slot_at(search, _BEST)
    most = -math.inf
    for index in range(taste.fan + 8):
        move = Move.LASTING
        if index == 0:
            move = Move.GUIDED if search.advise else Move.KEEP
        elif index == 1:
            move = Move.REVERSE
        attempt(search, trial, line, move)
        if index == 0 and playing(trial) and _going_well(search, line, trial, taste):
            copy_record(line, trial)
            return
        value = _outlook(search, trial, taste)
        if value > most:
            most = value
            copy_record(best, trial)
        if (index + 1 >= taste.fan and playing(best)) or halted(search):
            break
    copy_record(line, best)


@kernel
def play_greedily(search: Record, taste: Record) -> None:
    """Play `LINE` on until it ends or the search pauses."""
    line = slot_at(search, LINE)
    while playing(line) and not paused(search):
        greedy_round(search, line, taste)


@kernel
def play_until_hidden(search: Record, taste: Record) -> None:
    """Play `LINE` on until he vanishes from her sight, it ends, or the search pauses."""
    line = slot_at(search, LINE)
    while playing(line) and not paused(search):
        seen = line.state.in_sight
        greedy_round(search, line, taste)
        if seen and not line.state.in_sight:
            return


@kernel
def play_points(search: Record, points: int, count: int, lap: int, keep: bool, offset: int) -> None:
    """Play `LINE` on, with him heading in round r for point r of a table, and then round its last `lap`.

    With `keep`, the state of round r goes to the slot `offset` + r.
    """
    line, trial = slot_at(search, LINE), slot_at(search, _TRIAL)
    while playing(line) and not paused(search) and (lap or line.state.round + 1 < count):
        index = line.state.round + 1
        if index >= count:
            index = count - lap + (index - count) % lap
        line.intent, line.aim = Intent.GOAL.value, point_row(points, index).point
        attempt(search, trial, line, Move.KEEP)
        copy_record(line, trial)
        if keep:
            copy_record(slot_at(search, offset + index), line)


@kernel
def play_with(search: Record, move: int) -> None:
    """Play game after game in `LINE` with one kind of `Move`, until the search pauses."""
    line, trial = slot_at(search, LINE), slot_at(search, _TRIAL)
    while not paused(search):
        if not playing(line):
            open_game(search, line, 0)
        attempt(search, trial, line, move)
        copy_record(line, trial)


@kernel
def hold_courses(search: Record) -> None:
    """From start after start, hold one curved course until she catches him, or the search pauses."""
    line, trial = slot_at(search, LINE), slot_at(search, _TRIAL)
    while not paused(search):
        if not playing(line):
            open_game(search, line, 0)
            attempt(search, trial, line, Move.ORBIT if below(search, 4) else Move.BEND)
        else:
            attempt(search, trial, line, Move.KEEP)
        copy_record(line, trial)
