"""The default method: each generation plays a fresh draw of polygons, spread over the workers."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from evaders.learned.evolution import TRIES, Evolution, Heat, Weights, run_heat
from evaders.learned.policy import LearnedPolicy
from experiments.cluster import Pool
from experiments.training.learner import Lesson, Numbers
from experiments.training.recipe import Recipe

POPULATION = 24
HEATS = 12
# Longer games would cost much of the budget and teach nothing new.
MOST_ROUNDS = 400


class _Task(NamedTuple):
    recipe: Recipe
    mean: Weights
    population: Weights
    most_rounds: int
    heats: list[list[int]]  # the polygon's index and a seed


def _run(task: _Task) -> list[Heat]:
    for_claims = task.recipe.objective == "claims"
    return [
        run_heat(task.recipe.game(index), task.mean, task.population, seed, for_claims, task.most_rounds)
        for index, seed in task.heats
    ]


class EvolutionLearner:
    """A `Learner` whose step is one generation."""

    def __init__(self, recipe: Recipe, budget: int) -> None:
        self._recipe, self._evolution = recipe, Evolution(recipe.seed, POPULATION)
        # A budget too small for one whole generation gets fewer polygons, and then shorter games.
        games = TRIES * (POPULATION + 2)
        self._heats = int(np.clip(budget // (games * MOST_ROUNDS), 1, HEATS))
        self._most_rounds = int(np.clip(budget // games, 1, MOST_ROUNDS))

    @property
    def state(self) -> Numbers:
        return self._evolution.state

    @state.setter
    def state(self, state: Numbers) -> None:
        self._evolution.state = state

    def step(self, pool: Pool) -> list[Lesson]:
        recipe, evolution = self._recipe, self._evolution
        random = np.random.default_rng([recipe.seed, evolution.generation])
        draws = random.integers([recipe.polygon_count, 2**63], size=(self._heats, 2))
        population = evolution.ask()
        tasks = [
            _Task(recipe, evolution.mean, population, self._most_rounds, share.tolist())
            for share in np.array_split(draws, min(max(1, pool.workers), len(draws)))
        ]
        heats = [heat for share in pool.map(_run, tasks) for heat in share]
        evolution.tell(population, np.sum([heat.fitness for heat in heats], axis=0))
        _, rewards, untrained, rounds, broken = zip(*heats, strict=True)
        return [
            Lesson(recipe.seed, sum(rounds), float(np.mean(rewards)), sum(broken), float(np.mean(untrained)))
        ]

    def policies(self) -> dict[int, LearnedPolicy]:
        return {self._recipe.seed: LearnedPolicy(self._evolution.mean.astype(np.float32))}
