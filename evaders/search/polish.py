"""Polishing: change the longest game at one place, follow it on from there, and keep what is no worse."""

import math
from enum import IntEnum

import numpy as np

from arena.geometry.points import dot, scaled, unit
from arena.system.jit import Record, copy_record, inlined, kernel, struct
from evaders.search.playouts import TASTE, greedy_round, vary_taste
from evaders.search.tables import Intent, Move, attempt, below, gap, halted, paused, playing, slot_at, uniform

# Only the last so many rounds of a game are polished.
MOST_ROUNDS = 4096
SLOTS = 2 * (MOST_ROUNDS + 1)

# The game is kept round by round in the slots from `kept` on, and a variation in those from `trial` on.
POLISH = struct(
    [
        ("kept", "i8"),
        ("trial", "i8"),
        ("size", "i8"),  # the game's rounds
        ("at", "i8"),  # the round that the variation has reached
        ("cue", "i8"),  # and the round of the game that it stands for
        ("longest", "i8"),  # of the games that have been kept
        ("taste", TASTE),  # with which a variation is played to its end
    ]
)


class _Change(IntEnum):
    DETOUR = 0  # a few moves of his own, and back to the game
    SHIFT = 1  # a stretch moved aside
    SWING = 2  # a stretch turned about its beginning
    SMOOTH = 3  # a stretch with its corners cut
    BORROW = 4  # a stretch from elsewhere in the game
    REGROW = 5  # a new ending


_CHANGES = tuple(np.repeat(np.arange(len(_Change)), (6, 1, 1, 2, 3, 3)).tolist())
# A variation that is still behind the game so many rounds after the change is mostly given up.
_PATIENCE = 6
# A game may be this many rounds shorter than the longest, if it nears its end in a better state.
_SLACK = 4


@inlined
def _kept(search: Record, polish: Record, index: int) -> Record:
    return slot_at(search, polish.kept + index)


@inlined
def _trial(search: Record, polish: Record, index: int) -> Record:
    return slot_at(search, polish.trial + index)


@inlined
def _live(search: Record, polish: Record) -> bool:
    return playing(_trial(search, polish, polish.at)) and polish.at < MOST_ROUNDS and not halted(search)


@kernel
def _play(search: Record, polish: Record, move: int) -> None:
    attempt(search, _trial(search, polish, polish.at + 1), _trial(search, polish, polish.at), move)
    polish.at += 1


@inlined
def _head_for(search: Record, polish: Record, point: complex) -> None:
    slot = _trial(search, polish, polish.at)
    slot.intent, slot.aim = Intent.HEADING.value, point - slot.state.evader
    _play(search, polish, Move.KEEP.value)


@inlined
def _unlikeness(one: Record, other: Record) -> float:
    his, hers = one.state.evader - other.state.evader, one.state.pursuer - other.state.pursuer
    return dot(his, his) + dot(hers, hers)


@kernel
def _likest(search: Record, polish: Record, low: int, high: int) -> int:
    """The round of the game, from `low` to `high`, that is most like the variation as it stands."""
    slot, best, least = _trial(search, polish, polish.at), 0, math.inf
    for index in range(max(0, low), min(high, polish.size - 1) + 1):
        unlikeness = _unlikeness(slot, _kept(search, polish, index))
        if unlikeness < least:
            best, least = index, unlikeness
    return best


@inlined
def _worth(slot: Record) -> float:
    """A middling `evaders.search.playouts.promise`."""
    return float(0.25 * gap(slot) - slot.ground - 0.02 * slot.travel)


@inlined
def _small(search: Record) -> float:
    return (2.0 * uniform(search) - 1.0) / (1 << below(search, 5))


@inlined
def _depart(search: Record, polish: Record, kind: int) -> None:
    """Leave the game by moves of his own, and find the round of it to go on from."""
    first = polish.at
    for _ in range(1 if kind == _Change.REGROW else 1 + below(search, 3) // 2):
        move = (Move.NUDGE.value, Move.KEEP.value, Move.STRIDE.value, Move.LASTING.value)[
            min(3, below(search, 6))
        ]
        rounds = 1 + below(search, 1 << below(search, 4))
        if kind == _Change.REGROW and below(search, 2):
            move, rounds = (
                (Move.BEND.value, Move.ORBIT.value, Move.DASH.value, move)[min(3, below(search, 5))],
                2 * polish.size,
            )
        for _ in range(rounds):
            if _live(search, polish):
                _play(search, polish, move)
            move = Move.KEEP.value
    cue = _likest(search, polish, first - 16, polish.at + 4) - below(search, 3) // 2
    polish.cue = polish.size if kind == _Change.REGROW else max(0, cue)


@inlined
def _borrow(search: Record, polish: Record) -> None:
    """Play a stretch from elsewhere in the game that begins as this round does, or go back and repeat one."""
    first, here = polish.at, _trial(search, polish, polish.at)
    start, least = 0, math.inf
    for _ in range(8 << below(search, 4)):
        index = below(search, polish.size)
        there = _kept(search, polish, index)
        place = there.state.evader - here.state.evader
        course = there.state.pursuer - there.pursuer_before - here.state.pursuer + here.pursuer_before
        unlikeness = dot(place, place) + 4.0 * dot(course, course)
        if abs(index - first) > 2 and unlikeness < least:
            start, least = index, unlikeness
    lap = first - start if start < first and below(search, 2) else 0
    for step in range(lap << below(search, 5) if lap else 2 + below(search, 2 << below(search, 5))):
        index = start + 1 + (step % lap if lap else step)
        if index > polish.size or not _live(search, polish):
            break
        _head_for(search, polish, _kept(search, polish, index).state.evader)
    polish.cue = _likest(search, polish, first - 16, polish.at + 16)


@inlined
def _follow(search: Record, polish: Record, kind: int) -> bool:
    """Follow the game, bent as this kind of change bends it. Returns False once that is seen to be no use."""
    first, span = polish.at, 0 if kind == _Change.DETOUR or kind == _Change.BORROW else 2 << below(search, 6)
    shift, swing = complex(_small(search), _small(search)), unit(complex(2.0, _small(search)))
    by_steps, ahead = kind == _Change.SWING or below(search, 3) == 0, 2 + below(search, 1 + span // 2)
    while polish.cue < polish.size and _live(search, polish):
        slot, old = _trial(search, polish, polish.at), _kept(search, polish, polish.cue)
        done = polish.at - first
        if done >= span and polish.at <= polish.cue:
            if _unlikeness(slot, old) < 1e-12:
                return False
            behind = _worth(slot) < _worth(old) - 1e-6
            if done == span + _PATIENCE and behind and below(search, 10):
                return False
        target = _kept(search, polish, polish.cue + 1).state.evader
        if kind == _Change.SMOOTH and done < span:
            _head_for(
                search, polish, _kept(search, polish, min(polish.cue + ahead, polish.size)).state.evader
            )
            polish.cue = max(polish.cue + 1, _likest(search, polish, polish.cue, polish.cue + ahead))
            continue
        if kind == _Change.SHIFT and done < span:
            target += scaled(shift, min(done + 1, span - done, 1 + span / 4) / 2)
        elif by_steps and (kind != _Change.SWING or done < span):
            target = slot.state.evader + (target - old.state.evader) * (swing if kind == _Change.SWING else 1)
        _head_for(search, polish, target)
        polish.cue += 1
    return True


@inlined
def _play_on(search: Record, polish: Record, first: int) -> None:
    """Take back the last few rounds of the variation, and play greedily from there to the end."""
    if not playing(_trial(search, polish, polish.at)):
        polish.at = max(first, polish.at - 1 - below(search, 1 << below(search, 5)))
    vary_taste(search, polish.taste)
    while _live(search, polish) and search.rounds < search.deadline:
        copy_record(_trial(search, polish, polish.at + 1), _trial(search, polish, polish.at))
        polish.at += 1
        greedy_round(search, _trial(search, polish, polish.at), polish.taste)


@inlined
def _no_worse(search: Record, polish: Record, first: int) -> bool:
    shortfall = polish.size - polish.at
    if shortfall < 0:
        return True
    if polish.at <= max(first, polish.longest - _SLACK - 1):
        return False
    late = max(first, polish.at - 1 - below(search, 32))
    gain = _worth(_trial(search, polish, late)) - _worth(_kept(search, polish, late + shortfall))
    return gain >= (0.02 if shortfall else 0.0)


@inlined
def _weak_round(search: Record, polish: Record) -> int:
    """A round of the game, favouring those just before she gains on him."""
    best, most, span = 0, -math.inf, max(min(polish.size, 8), polish.size >> below(search, 4))
    for _ in range(1 << below(search, 4)):
        index = polish.size - 1 - below(search, span)
        loss = _worth(_kept(search, polish, index)) - _worth(_kept(search, polish, index + 1))
        if loss > most:
            best, most = index, loss
    return max(0, best - below(search, 1 << below(search, 4)))


@kernel
def improve(search: Record, polish: Record) -> None:
    """Try variations until the search pauses."""
    while not paused(search):
        first = polish.at = polish.cue = _weak_round(search, polish)
        copy_record(_trial(search, polish, first), _kept(search, polish, first))
        kind = _CHANGES[below(search, len(_CHANGES))]
        if kind == _Change.BORROW:
            _borrow(search, polish)
        elif kind == _Change.DETOUR or kind == _Change.REGROW:
            _depart(search, polish, kind)
        if _follow(search, polish, kind):
            _play_on(search, polish, first)
            if _no_worse(search, polish, first):
                for index in range(first + 1, polish.at + 1):
                    copy_record(_kept(search, polish, index), _trial(search, polish, index))
                polish.size, polish.longest = polish.at, max(polish.longest, polish.at)
