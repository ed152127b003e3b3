"""The learned evader: a policy played from many starts, or trained on the spot in the game under attack."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from arena.system.jit import location, new_record
from envs.game import Game
from evaders.learned.evolution import Evolution, Weights
from evaders.learned.network import PARAMETERS
from evaders.learned.policy import Brain, LearnedPolicy, untrained_policy
from evaders.learned.series import SERIES, SLOTS, play_series
from evaders.protocol import Policy, Request, SearchResult, evader
from evaders.search import Search

_POPULATION = 16
_SCOUTS = 16
_SERIES = 32
# Noise in the weights gives a game a style that it keeps to, which noise in each move cannot. Its spread is
# drawn from this range, and below 0 there is none.
_SHAKING = (-0.6, 2.0)


@evader
def learned_search(request: Request) -> SearchResult:
    """Play a policy from start after start. Without one, evolve one here: its training games are the search.

    Like every search, it gives a share of the budget to the hunt for broken claims.
    """
    player = _Player(request)
    search, evolution = player.search, Evolution(request.seed, _POPULATION)
    for allowance in search.allowances(first=4000, most=2_000_000):
        until = search.rounds + allowance
        while search.within(until) and search.within(player.limit):
            if request.policy is None:
                player.evolve(evolution)
            else:
                player.sample()
        if not search.within(player.limit):
            break
    search.hunt(request.budget)
    return search.result()


def play_alone(game: Game, policy: Policy, budget: int, seed: int = 0) -> SearchResult:
    """Spend a budget on whole sampled games, with no lookahead, no move taken back and no learning."""
    player = _Player(Request(game, budget, seed, policy))
    player.limit = budget
    while player.search.within(budget):
        player.sample()
    return player.search.result()


class _Player:
    """A search that follows a policy, or else the weights that it is given.

    Attributes:
        limit: where a game is given up for lack of budget. Enough is left to walk it to its end.
    """

    def __init__(self, request: Request) -> None:
        policy = request.policy or untrained_policy(request.seed)
        learned = policy if isinstance(policy, LearnedPolicy) else untrained_policy()
        self._brain = Brain(request.game, learned.weights)
        guide = self._brain if policy is learned else policy
        self.search = Search.of(replace(request, policy=guide), work=SLOTS)
        self.limit = request.budget - request.budget // 8
        self._random, self._sampled = np.random.default_rng(request.seed), False

    def sample(self) -> None:
        """Play a series of varied games, half of them from the start that did best in the series before."""
        spreads = np.maximum(0.0, self._random.uniform(*_SHAKING, (_SERIES, 1)))
        shaken = self._brain.weights + spreads * self._random.standard_normal((_SERIES, PARAMETERS))
        self.play(_SERIES, _SERIES // 2 if self._sampled else 0, shaken, sampled=True)
        self._sampled = True

    def play(
        self, games: int, repeats: int = 0, weights: Weights | None = None, *, sampled: bool
    ) -> NDArray[np.float64]:
        """The returns of a series of games, as far as the budget goes. `weights` has a row for each."""
        rows = self._brain.weights if weights is None else weights.astype(np.float32)
        stride = rows.strides[0] if rows.ndim == 2 else 0
        series = new_record(SERIES, games=games, repeats=repeats, weights=location(rows), stride=stride)
        series["sampled"] = sampled
        while series["played"] < games and self.search.within(self.limit):
            self.search.run(play_series, series, self._brain.record, until=self.limit)
        self._brain.record["weights"] = location(self._brain.weights)
        if series["underway"]:
            self.search.finish()
        return np.array(series["returns"][: series["played"]])

    def evolve(self, evolution: Evolution) -> None:
        """Let the last best start compete with new ones, then rank a population from the winner."""
        self._brain.weights[:] = evolution.mean
        self.play(_SCOUTS, repeats=min(evolution.generation, 1), sampled=True)
        population = evolution.ask()
        returns = self.play(_POPULATION, _POPULATION, population, sampled=False)
        if len(returns) == _POPULATION:
            evolution.tell(population, returns)
