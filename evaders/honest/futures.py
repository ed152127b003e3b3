"""Futures that he samples with seeds of his own, and how a way of his fares in them.

Until she sees him, her moves do not depend on his. So each future is played once with her blind, and is
shared by all his ways. A way goes through the game's own step only from the round in which she would see him.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from arena.geometry.points import length
from arena.rules import Outcome
from arena.system.jit import (
    Record,
    copy_record,
    inlined,
    kernel,
    location,
    mix,
    new_record,
    row_reader,
    struct,
)
from envs.observations.ranges import squash
from envs.step import STATE, memory_digest, play_round
from envs.team import caught, in_view, nearest_robot, team_digest
from evaders.honest.roadmap import place_at

FUTURES = struct(
    [
        ("count", "i8"),
        ("depth", "i8"),  # a future has so many states, and round r is in row r % depth
        ("states", "i8"),  # these two are addresses
        ("ends", "i8"),  # the last round that each has been played to, or -1
        ("random", "i8"),
        ("looks", "i8"),
        ("trial", STATE),
    ]
)
_state, _end = row_reader(STATE), row_reader(struct([("round", "i8")]))


class Futures:
    """Owns a `FUTURES` record, for so many futures of so many rounds."""

    def __init__(self, count: int, rounds: int) -> None:
        self._states: NDArray[np.void] = np.zeros((count, rounds + 1), STATE)
        self._ends = np.full(count, -1)
        self.record = new_record(
            FUTURES, count=count, depth=rounds + 1, states=location(self._states), ends=location(self._ends)
        )

    def take_looks(self) -> int:
        """The tests of sight since the last call."""
        looks, self.record["looks"] = int(self.record["looks"]), 0
        return looks


@kernel
def draw(futures: Record) -> int:
    """His next random number, which is not negative."""
    futures.random = mix(futures.random, 1)
    return mix(futures.random, 2) & (2**62 - 1)


@kernel
def forget(futures: Record, seed: int) -> None:
    futures.random = seed
    for index in range(futures.count):
        _end(futures.ends, index).round = -1


@inlined
def _at(futures: Record, index: int, round_: int) -> Record:
    return _state(futures.states, index * futures.depth + round_ % futures.depth)


@inlined
def _alike(one: Record, other: Record) -> bool:
    same = one.pursuer == other.pursuer and team_digest(one.team) == team_digest(other.team)
    return bool(same and memory_digest(one.memory) == memory_digest(other.memory))


@kernel
def sample(game: Record, futures: Record, now: Record) -> None:
    """Bring every future up to date. One in which she has come to her present state is kept."""
    watched, farthest = now.in_sight or game.full_sight, game.farthest
    game.farthest = -1.0
    for index in range(futures.count):
        end, root = _end(futures.ends, index), _at(futures, index, now.round)
        if watched or end.round < now.round or root.outcome != Outcome.PLAYING or not _alike(root, now):
            copy_record(root, now)
            root.luck, end.round = draw(futures), now.round
        while not watched and end.round + 1 < now.round + futures.depth and not game.aborted:
            before, after = _at(futures, index, end.round), _at(futures, index, end.round + 1)
            if before.outcome != Outcome.PLAYING:
                break
            copy_record(after, before)
            play_round(game, after, after.evader)
            end.round += 1
    game.farthest = farthest


@inlined
def _unseen(game: Record, futures: Record, index: int, first: int, way: int, rounds: int) -> tuple[int, bool]:
    """How many rounds of a way a future holds good for, and whether that is because she sees him next."""
    before, row = _at(futures, index, first), first % futures.depth
    for done in range(min(rounds, _end(futures.ends, index).round - first)):
        row = row + 1 if row + 1 < futures.depth else 0
        after, place = _state(futures.states, index * futures.depth + row), place_at(way, done + 1)
        if after.outcome != Outcome.PLAYING:
            return done, False
        moved = place.point != place_at(way, done).point
        futures.looks += 1 + moved
        if moved and in_view(game, before, place.point, place.cell):
            return done, True
        if in_view(game, after, place.point, place.cell):
            return done, True
        before = after
    return min(rounds, _end(futures.ends, index).round - first), False


@kernel
def worth(game: Record, futures: Record, first: int, way: int, needed: float) -> float:
    """About the share of futures that a way outlasts, from round `first`. It stops once below `needed`.

    Lasting longer counts a little, and so do staying unseen and ending far from her.
    """
    rounds, trial = min(futures.depth - 1, game.deadline - first), futures.trial
    here, total = place_at(way, 0), 0.0
    for index in range(futures.count):
        done, seen = 0, in_view(game, _at(futures, index, first), here.point, here.cell)
        if not seen:
            done, seen = _unseen(game, futures, index, first, way, rounds)
        lasted, apart = done, 0.0
        if not (seen and game.detect):
            copy_record(trial, _at(futures, index, first + done))
            trial.evader, trial.evader_cell = place_at(way, done).point, place_at(way, done).cell
            trial.in_sight = in_view(game, trial, trial.evader, trial.evader_cell)
            trial.outcome = Outcome.CAPTURED.value if caught(game, trial) else Outcome.PLAYING.value
            while trial.outcome == Outcome.PLAYING and trial.round < first + rounds and not game.aborted:
                play_round(game, trial, place_at(way, trial.round - first + 1).point)
            lasted = trial.round - first - 1 if trial.outcome == Outcome.CAPTURED else rounds
            apart = squash(length(trial.evader - nearest_robot(trial)))
        total += (0.75 + 0.01 * apart) * (lasted == rounds) + (0.16 * lasted + 0.08 * done) / rounds
        futures.looks += 4
        if total + futures.count - 1 - index < needed * futures.count:
            break
    return total / futures.count
