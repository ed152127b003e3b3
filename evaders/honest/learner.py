"""The `learned` evader: the policy of `evaders.learned`, evolved across her seeds in one game."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from envs.game import Game
from evaders.honest.path import likely_starts
from evaders.honest.roadmap import Roadmap
from evaders.honest.trials import Intruder, Trials, draw_seeds
from evaders.learned.evolution import Evolution
from evaders.learned.policy import Brain, LearnedPolicy
from evaders.protocol import Guide

_POPULATION, _STAGES, _GENERATIONS = 16, 4, 25  # the last is for each stage, if the budget allows
_STARTS, _KEPT = 32, 4
_MOVE_COST = 60  # of his observation and the network


@dataclass(frozen=True)
class Learned:
    """A `Conduct` who always takes the network's best move."""

    network: LearnedPolicy

    def guide(self, game: Game) -> Guide:
        return self.network.guide(game)

    def cost(self, guide: Guide, rounds: int) -> int:
        return _MOVE_COST * rounds


def train_learned(trials: Trials, roadmap: Roadmap, budget: float, random: np.random.Generator) -> Intruder:
    """By turns, race starts for the policy, and evolve it from the best of them. Then race the stages."""
    until, share = trials.work + budget, budget / (_STAGES + 1)
    evolution = Evolution(int(random.integers(2**31)), _POPULATION)
    starts = [roadmap.point(spot) for spot in likely_starts(trials, roadmap, _STARTS, share / 4, random)]
    brain, finalists, games = Brain(trials.game, evolution.mean), [], 2
    guide, policy = brain.guide(trials.game), Learned(LearnedPolicy(evolution.mean.astype(np.float32)))
    for stage in range(_STAGES):
        stop = until - share * (_STAGES - stage) + share / 4
        ranked = trials.race([Intruder(start, policy) for start in starts], share / 5, random)
        starts = [rival.start for rival in ranked]
        finalists.append(ranked[0])
        while trials.work < stop:
            population, seeds, began = evolution.ask(), draw_seeds(random, games), trials.work
            rival, fitness = ranked[evolution.generation % min(2, len(ranked))], np.zeros(_POPULATION)
            for index, weights in enumerate(population):
                brain.weights[:] = weights
                fitness[index] = trials.merit(trials.play(rival, seeds, guide))
            evolution.tell(population, fitness)
            trials.charge(50_000)
            games = int(np.clip(games * share / _GENERATIONS / (trials.work - began), 2, 256))
        policy = Learned(LearnedPolicy(evolution.mean.astype(np.float32)))
        finalists += [Intruder(start, policy) for start in starts[:_KEPT]]
    return trials.race(finalists[::-1], max(share / 2, until - trials.work), random)[0]
