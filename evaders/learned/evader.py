"""The learned evader: a policy played from many starts, or trained on the spot in the game under attack."""

from __future__ import annotations

import numpy as np

from envs.game import Game
from evaders.learned.evolution import Evolution
from evaders.learned.policy import Brain
from evaders.playouts import LINE, play_with
from evaders.protocol import Path, Policy, SearchResult
from evaders.search import Search
from evaders.tables import WORK, Move

ALONE_STARTS = 64

_POPULATION = 12
_SCOUTS = 12
_BEST_START, _START = WORK, WORK + 1
# More than any search simulates, for one whose games are counted instead.
_UNLIMITED = 2**60


def learned_search(
    game: Game,
    budget: int,
    seed: int,
    *,
    policy: Policy | None = None,
    prefix: Path | None = None,
    lattice: float | None = None,
) -> SearchResult:
    """Play a policy from start after start. Without one, evolve one here: its training games are the search.

    Like every search, it gives a share of the budget to the hunt for broken claims.
    """
    evolution = Evolution(seed, _POPULATION) if policy is None else None
    brain = None if evolution is None else Brain(evolution.mean)
    search = Search(game, budget, seed, policy or brain, prefix, lattice, work=2)
    for allowance in search.allowances(first=4000, most=2_000_000):
        until = search.rounds + allowance
        while search.within(until):
            if evolution is None or brain is None:
                search.open(LINE)
                if prefix is not None and search.best:
                    _stray(search, until)
                _play(search, until)
            else:
                _generation(search, evolution, brain, until)
    return search.result()


def play_alone(game: Game, policy: Policy, seed: int = 0, starts: int = ALONE_STARTS) -> SearchResult:
    """Play one game from each of so many random starts, with no lookahead and no move taken back."""
    search = Search(game, _UNLIMITED, seed, policy)
    for _ in range(starts):
        search.open(LINE)
        _play(search, _UNLIMITED)
    return search.result()


def _play(search: Search, until: int) -> int:
    """Follow the policy in `LINE`, and give the length of the game.

    A game may run past `until` into the hunt's share, since half a game is worth nothing.
    """
    if search.within(until):
        while search.playing(LINE) and search.within(search.budget - search.budget // 8):
            search.run(play_with, int(Move.GUIDED), False, until=search.budget - search.budget // 8)
        search.finish()
    return int(search.slots["state"]["round"][LINE])


def _stray(search: Search, until: int) -> None:
    """With only one start, games differ by a few noisy moves somewhere along the way."""
    for move, rounds in ((Move.GUIDED, search.random.randrange(search.best)), (Move.GUIDED_NOISY, 3)):
        search.run(play_with, int(move), False, until=min(until, search.rounds + rounds))


def _generation(search: Search, evolution: Evolution, brain: Brain, until: int) -> None:
    """Let the last best start compete with new ones, then rank a population from the winner."""
    slots, longest = search.slots, -1
    brain.weights[:] = evolution.mean
    for scout in range(_SCOUTS):
        if scout == 0 and evolution.generation:
            slots[_START] = slots[_BEST_START]
        else:
            search.open(_START)
        slots[LINE] = slots[_START]
        if (rounds := _play(search, until)) > longest:
            longest, slots[_BEST_START] = rounds, slots[_START]
    population, fitness = evolution.ask(), np.zeros(_POPULATION)
    for index, weights in enumerate(population):
        if not search.within(until):
            return
        brain.weights[:], slots[LINE] = weights, slots[_BEST_START]
        fitness[index] = _play(search, until)
    evolution.tell(population, fitness)
