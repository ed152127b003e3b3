"""The evolution strategy: separable CMA-ES from `cmaes`, and the games by which it ranks a population."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from cmaes import SepCMA
from numpy.typing import NDArray

from envs.batch import area_shares
from envs.game import Game
from evaders.learned.network import play_out
from evaders.learned.policy import Brain, untrained_policy

Weights = NDArray[np.float64]

FIRST_SPREAD = 0.5
# A policy is worth its best game of so many. Its mean game would teach it never to take a risk.
TRIES = 5

_UNTRAINED = untrained_policy().weights.astype(np.float64)


class Evolution:
    """Proposes populations of weights, and moves toward the fittest. `state` is all there is to resume."""

    def __init__(self, seed: int, size: int) -> None:
        self._seed = seed
        mean = untrained_policy(seed).weights.astype(np.float64)
        self._strategy = SepCMA(mean, FIRST_SPREAD, population_size=size)

    @property
    def mean(self) -> Weights:
        return np.array(self._strategy.mean)

    @property
    def generation(self) -> int:
        return int(self._strategy.generation)

    def ask(self) -> Weights:
        """This generation's population, a row each. It depends only on the seed and on what was told."""
        self._strategy.reseed_rng(np.random.SeedSequence([self._seed, self.generation]).generate_state(1))
        return np.array([self._strategy.ask() for _ in range(self._strategy.population_size)])

    def tell(self, population: Weights, fitness: NDArray[np.float64]) -> None:
        """Learn from a population. One in which all did alike says nothing, but still counts."""
        mean = self.mean
        self._strategy.tell(list(zip(population, -fitness, strict=True)))
        if np.ptp(fitness) == 0:
            self._strategy.mean[:] = mean

    @property
    def state(self) -> dict[str, list[float]]:
        """The numbers that change from generation to generation, as JSON data."""
        return {name: np.ravel(getattr(self._strategy, name)).tolist() for name in _CHANGING}

    @state.setter
    def state(self, state: dict[str, list[float]]) -> None:
        for name in _CHANGING:
            current: Any = getattr(self._strategy, name)
            value = np.array(state[name], np.asarray(current).dtype).reshape(np.shape(current))
            setattr(self._strategy, name, value if value.ndim else value.item())


_CHANGING = ("_mean", "_sigma", "_C", "_p_sigma", "_pc", "_g")


class Heat(NamedTuple):
    """How a population did in one polygon."""

    fitness: NDArray[np.float64]  # in standard deviations, so that no polygon outweighs another
    reward: float  # of the current policy, in its best game
    untrained: float  # the same for the first guess, since polygons differ far more than policies do
    rounds: int
    broken: int  # games in which a claim broke


def run_heat(
    game: Game, mean: Weights, population: Weights, seed: int, for_claims: bool, most_rounds: int
) -> Heat:
    """Play the current policy and every member from the same starts, with the same random numbers."""
    brain, before, broken = Brain(game, mean), game.rounds_played, []
    random = np.random.default_rng(seed)
    starts = [game.start(point) for point in _points(game, random)]
    draws, end = random.integers(2**31, size=TRIES).tolist(), brain.record["state"]

    def best_game(weights: Weights) -> float:
        brain.weights[:], rewards = weights, []
        for start, draw in zip(starts, draws, strict=True):
            rewards.append(play_out(brain.record, game.record, start, for_claims, most_rounds, draw))
            game.raise_pending()
            broken.append(end["claim"] >= 0)
        return max(rewards)

    reward, untrained = best_game(mean), best_game(_UNTRAINED)
    rewards = np.array([best_game(weights) for weights in population])
    # The floor keeps a difference of a round or two from counting as much as a real one.
    fitness = (rewards - rewards.mean()) / (rewards.std() + (0.01 if for_claims else 1.0))
    return Heat(fitness, reward, untrained, game.rounds_played - before, int(sum(broken)))


def _points(game: Game, random: np.random.Generator) -> NDArray[np.complex128]:
    """Random points that favour small cells and their corners, where many long games begin."""
    mesh, shares = game.polygon.mesh, area_shares(game.polygon)
    cells = random.choice(len(shares), TRIES, p=(shares + 1 / len(shares)) / 2)
    return np.asarray((mesh.points[mesh.triangles[cells]] * random.dirichlet([0.5] * 3, TRIES)).sum(axis=1))
