"""A short random search for a finding that is already known in a similar polygon.

A change to the polygon shifts her timing, so his recorded moves seldom work again as they are. The old game
still says where he stood when she was here, and that guides him back to the scene.
"""

import math

import numpy as np
from numpy.typing import NDArray

from arena.geometry.points import between, length, scaled
from arena.rules import Outcome
from arena.system.jit import Record, copy_record, inlined, kernel, struct
from envs.step import begin, play_round

GOAL = struct(
    [
        ("claim", "i8"),
        ("branches", "i8"),  # her last branch must be one of these; 0 allows any
        ("margin", "f8"),  # the claim's margin must be this or less
        ("rounds", "i8"),  # the longest game that is of use
        ("budget", "i8"),
        ("seed", "i8"),
    ]
)

_Points = NDArray[np.complex128]
_RETRIES = 4  # moves that he tries in one round before accepting a capture


@kernel
def _roll() -> float:
    return np.random.random()


@kernel
def _heading() -> complex:
    angle = 2.0 * math.pi * _roll()
    return complex(math.cos(angle), math.sin(angle))


@kernel
def _noise() -> complex:
    """Nothing half of the time, and otherwise anything from a thousandth of a step to two steps."""
    return 0j if _roll() < 0.5 else scaled(_heading(), 2.0 * math.exp(-7.6 * _roll() ** 2))


@kernel
def _guided(state: Record, hers: _Points, his: _Points, first: int, loyalty: float) -> complex:
    """His move from the most similar moment of the old game. Until moment `first`, he waits."""
    moment, least = 0, math.inf
    for index in range(len(his) - 1):
        gap = length(hers[index] - state.pursuer) + loyalty * length(his[index] - state.evader)
        if gap <= least:
            moment, least = index, gap
    if moment < first:
        return his[first]
    return his[moment + 1] + (state.pursuer - hers[moment] if _roll() < 0.25 else 0j)


@kernel
def _wild(state: Record, corners: _Points, speed: float) -> complex:
    kind = _roll()
    if kind < 0.15:
        return state.evader
    if kind < 0.3:
        return state.evader + scaled(state.memory.right, speed if kind < 0.225 else -speed)
    if kind < 0.5:
        return corners[int(_roll() * len(corners))] + _noise()
    return state.evader + scaled(_heading(), speed * min(1.0, 2.0 * _roll()))


@inlined
def _meets(game: Record, goal: Record, state: Record) -> bool:
    if state.claim != goal.claim or game.tally.margins[goal.claim] > goal.margin:
        return False
    # Her last branch is among the goal's when those outweigh the others.
    return bool(goal.branches == 0 or (state.branches & goal.branches) > (state.branches & ~goal.branches))


@kernel
def rediscover(
    game: Record,
    goal: Record,
    hers: _Points,
    his: _Points,
    corners: _Points,
    states: NDArray[np.void],
    path: _Points,
) -> int:
    """Fill `path` with the shortest game found that meets the goal, and return its rounds, or 0 for none.

    `hers` and `his` are the end of the old game. `states` and `path` need `goal.rounds + 1` items.
    """
    np.random.seed(goal.seed)
    spent = depth = first = found = 0
    limit = goal.rounds
    while spent < goal.budget and limit > 0 and not game.aborted:
        spent += 1
        now = int(min(depth, limit) * (1.0 - _roll() ** 2))
        if now == 0 or _roll() < 0.3:
            now = depth = 0
            first = int((len(his) - 1) * (1.0 - _roll() ** 2))
            start = his[first] + _noise()
            if _roll() < 0.25:
                start = between(corners[int(_roll() * len(corners))], start, _roll() ** 2)
            if not begin(game, states[0], start):
                continue
        faith, loyalty, blur = min(1.0, 1.6 * _roll()), _roll() ** 2, _roll() ** 2
        period = 1 + int(4 * _roll()) if _roll() < 0.2 else limit + 1
        while states[now].outcome == Outcome.PLAYING and now < limit:
            state = states[now]
            for attempt in range(_RETRIES):
                if attempt == 0 and now >= period:  # only exact repeats can prove that he evades
                    target = states[now + 1 - period].evader
                elif attempt < 2 and _roll() < faith:
                    target = _guided(state, hers, his, first, loyalty) + (_noise() if _roll() < blur else 0j)
                else:
                    target = _wild(state, corners, game.speed)
                copy_record(states[now + 1], state)
                play_round(game, states[now + 1], target)
                spent += 1
                if states[now + 1].outcome != Outcome.CAPTURED:
                    break
            now += 1
        depth = max(0, now - 1)
        if now > 0 and _meets(game, goal, states[now]):
            for index in range(now + 1):
                path[index] = states[index].evader
            found, limit = now, now - 1
    return found
