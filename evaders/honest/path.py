"""The `path` evader: one timed path, whatever she does."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from arena.rules import Outcome
from arena.system.jit import Record, address_of, kernel, location, new_record, routine
from envs.game import Game
from envs.step import GAME, STATE
from evaders.honest.futures import Futures, forget, sample, worth
from evaders.honest.roadmap import PLACE, ROADS, STAY, Roadmap, lay_way, place_at
from evaders.honest.trials import Intruder, Trials
from evaders.protocol import ADVICE, Guide

_EPOCHS, _CLIMBERS = 6, 4
_MOST_FUTURES, _MOST_STATES = 256, 40_000
_TABLE = np.dtype([("way", "i8")])


@routine
def _follow(table: Record, game: Record, state: Record, advice: Record) -> None:
    advice.target = place_at(table.way, state.round + 1).point


@dataclass(frozen=True, eq=False)
class FixedPath:
    """A `Conduct`, from a `PLACE` for the start and for each round up to the deadline."""

    way: NDArray[np.void]

    def guide(self, game: Game) -> Guide:
        table = new_record(_TABLE, way=location(self.way))
        return Guide(address_of(_follow, _TABLE, GAME, STATE, ADVICE), location(table), [table, self.way])

    def cost(self, guide: Guide, rounds: int) -> int:
        return 0


@kernel
def _lay(game: Record, roads: Record, goals: NDArray[np.int64], way: int) -> None:
    first = 0
    for row in range(1, len(goals)):
        if row + 1 == len(goals) or goals[row + 1] != goals[row]:
            lay_way(game, roads, way, first, row, goals[row])
            first = row


class Drafts:
    """Rates paths in one sample of futures.

    A path is given as *goals*: his start, then a spot for each round.
    """

    def __init__(self, trials: Trials, roadmap: Roadmap, budget: float, random: np.random.Generator) -> None:
        """`budget` is for each call of `resample`."""
        self._trials, self._roadmap, self._random, rounds = trials, roadmap, random, trials.deadline
        count = min(_MOST_FUTURES, _MOST_STATES // rounds, budget // (rounds * max(trials.round_cost, 100)))
        self._futures = Futures(max(2, int(count)), rounds)
        self._roads = np.array([roadmap.roads], ROADS)[0]
        self._way: NDArray[np.void] = np.zeros(rounds + 1, PLACE)
        self.resample()

    def resample(self) -> None:
        game = self._trials.game
        root = game.start(self._roadmap.point(0))
        root["in_sight"], root["outcome"] = 0, Outcome.PLAYING
        forget(self._futures.record, int(self._random.integers(2**62)))
        sample(game.record, self._futures.record, root)
        game.raise_pending()

    def way(self, goals: NDArray[np.int64]) -> NDArray[np.void]:
        """It is overwritten by the next call."""
        self._way[0] = *self._roadmap.spots[goals[0]], goals[0]
        _lay(self._trials.game.record, self._roads, goals, location(self._way))
        return self._way

    def rate(self, goals: NDArray[np.int64], needed: float = 0.0) -> float:
        value = worth(self._trials.game.record, self._futures.record, 0, location(self.way(goals)), needed)
        self._trials.game.raise_pending()
        self._trials.charge(self._futures.take_looks() + len(goals) + 2000)
        return value

    def standing(self, spot: int) -> NDArray[np.int64]:
        return np.append(spot, np.full(self._trials.deadline, STAY))

    def hiding_places(self, budget: float) -> list[int]:
        """As many starts as the budget can rate, the best to stand still at first."""
        until, values = self._trials.work + budget, {}
        for spot in self._roadmap.starts.tolist():
            values[spot] = self.rate(self.standing(spot))
            if self._trials.work >= until:
                break
        return sorted(values, key=lambda spot: -values[spot])


def likely_starts(
    trials: Trials, roadmap: Roadmap, count: int, budget: float, random: np.random.Generator
) -> list[int]:
    """Good hiding places, by turns with any starts: one who moves may do better in the open."""
    best = Drafts(trials, roadmap, budget / 3, random).hiding_places(2 * budget / 3)
    mixed = zip(best, random.permutation(roadmap.starts).tolist(), strict=False)
    return list(dict.fromkeys(spot for pair in mixed for spot in pair))[:count]


def _varied(goals: NDArray[np.int64], roadmap: Roadmap, random: np.random.Generator) -> NDArray[np.int64]:
    """Another start, another goal for a while, or the rest of the path sooner or later."""
    goals, (choice, when, span, which) = goals.copy(), random.random(4)
    first, rounds = 1 + int(when * (len(goals) - 1)), int(len(goals) ** span)
    if choice < 0.1:
        goals[0] = roadmap.starts[int(which * len(roadmap.starts))]
    elif choice < 0.65:
        goals[first : first + 2 * rounds] = int(which * len(roadmap.spots))
    elif choice < 0.8:
        goals[first : first + rounds] = STAY if which < 0.5 else goals[first - 1]
    else:
        goals[first:] = np.roll(goals[first:], (1 + rounds // 8) * (1 if which < 0.5 else -1))
    return goals


def train_path(trials: Trials, roadmap: Roadmap, budget: float, random: np.random.Generator) -> Intruder:
    """Improve a few paths by small changes, in futures that are sampled afresh now and then.

    Then race them.
    """
    until, share = trials.work + budget, budget / (_EPOCHS + 2)
    drafts = Drafts(trials, roadmap, share / 3, random)
    climbers = [drafts.standing(spot) for spot in drafts.hiding_places(share)[:_CLIMBERS]]
    kept = climbers[:1]
    for _ in range(_EPOCHS):
        drafts.resample()
        climbers.sort(key=lambda goals: -drafts.rate(goals))
        climbers[-1] = climbers[0]
        for index, goals in enumerate(climbers):
            stop, value = min(until - share, trials.work + 0.7 * share / len(climbers)), drafts.rate(goals)
            while trials.work < stop:
                if (new := drafts.rate(varied := _varied(goals, roadmap, random), value)) > value:
                    climbers[index], goals, value = varied, varied, new
        kept += climbers
        if trials.work >= until - share:
            break
    rivals = [Intruder(roadmap.point(goals[0]), FixedPath(drafts.way(goals).copy())) for goals in kept]
    return trials.race(rivals, max(share, until - trials.work), random)[0]
