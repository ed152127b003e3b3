"""The `replanner`: in each round he tries a few ways in sampled futures, and takes a step along the best."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from arena.system.jit import Record, address_of, location, new_record, routine, row_reader, struct
from envs.game import Game
from envs.step import GAME, STATE
from evaders.honest.futures import FUTURES, Futures, draw, forget, sample, worth
from evaders.honest.path import likely_starts
from evaders.honest.roadmap import PLACE, ROADS, STAY, Roadmap, lay_way, place_at
from evaders.honest.trials import Intruder, Trials
from evaders.protocol import ADVICE, Guide

# Besides his present goal and standing still, he tries so many: few while he is safe in every future.
_FEW_GOALS, _MANY_GOALS, _SAFE = 1, 12, 0.98
_STARTS = 12

_PLANNER = struct(
    [("roads", ROADS), ("start", "i8")] + [(name, "i8") for name in ("futures", "way", "goal", "toward")]
)
_futures = row_reader(FUTURES)


@routine
def _replan(planner: Record, game: Record, state: Record, advice: Record) -> None:
    futures, here = _futures(planner.futures, 0), place_at(planner.way, 0)
    if state.round == 0:
        forget(futures, 0)
        planner.goal, planner.toward = STAY, planner.start
    sample(game, futures, state)
    here.point, here.cell, here.toward = state.evader, state.evader_cell, planner.toward
    rounds, best, tried = min(futures.depth - 1, game.deadline - state.round), -1.0, 0
    while tried < 2 + (_FEW_GOALS if best > _SAFE else _MANY_GOALS):
        goal = planner.goal if tried == 0 else STAY if tried == 1 else draw(futures) % planner.roads.count
        if tried == 0 or goal != planner.goal:
            lay_way(game, planner.roads, planner.way, 0, rounds, goal)
            futures.looks += rounds
            value = worth(game, futures, state.round, planner.way, best)
            if value > best:
                step = place_at(planner.way, 1)
                best, planner.goal, planner.toward, advice.target = value, goal, step.toward, step.point
        tried += 1


@dataclass(frozen=True, eq=False)
class Replanner:
    """A `Conduct` for whole games from one spot, who looks `horizon` rounds ahead in so many futures."""

    roadmap: Roadmap
    start: int
    futures: int
    horizon: int

    def guide(self, game: Game) -> Guide:
        futures = Futures(self.futures, self.horizon)
        way: NDArray[np.void] = np.zeros(self.horizon + 1, PLACE)
        tables = {"roads": self.roadmap.roads, "futures": location(futures.record), "way": location(way)}
        planner = new_record(_PLANNER, start=self.start, **tables)
        advise = address_of(_replan, _PLANNER, GAME, STATE, ADVICE)
        return Guide(advise, location(planner), [futures, planner, way, self.roadmap])

    def cost(self, guide: Guide, rounds: int) -> int:
        return int(guide.owned[0].take_looks())


def train_replanner(trials: Trials, roadmap: Roadmap, budget: float, random: np.random.Generator) -> Intruder:
    """Race some starts, each with a short and a long horizon."""
    until, game = trials.work + budget, trials.game
    crossing = game.polygon.diameter / max(1.0, game.rules.evader_speed)
    horizons = sorted({min(trials.deadline, int(np.clip(share * crossing, 8, 120))) for share in (0.6, 1.6)})
    futures = 8 if game.strategy.compiled else 4
    rivals = [
        Intruder(
            roadmap.point(spot), Replanner(roadmap, spot, futures if game.strategy.randomised else 1, ahead)
        )
        for spot in likely_starts(trials, roadmap, _STARTS, budget / 8, random)
        for ahead in horizons
    ]
    return trials.race(rivals, until - trials.work, random)[0]
