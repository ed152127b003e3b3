"""PPO: one learner for each seed, side by side on the workers. Only they import torch."""

from __future__ import annotations

from importlib.util import find_spec

import numpy as np

from arena.errors import InputError
from evaders.learned.network import LAYERS
from evaders.learned.policy import LearnedPolicy
from experiments.cluster import Pool
from experiments.training.learner import Lesson, Numbers
from experiments.training.ppo_job import ROLLOUT, PpoJob
from experiments.training.recipe import Recipe

ENVIRONMENTS = 128
# In one step. Episodes begin afresh with each step, whose length is thus their round limit.
ROLLOUTS = 8
# A small budget gets fewer environments, so that it still has so many steps.
_LEAST_STEPS = 6


def _run(job: PpoJob) -> tuple[Numbers, Lesson]:
    from experiments.training.ppo_model import run_stint

    return run_stint(job)


def require_stable_baselines() -> None:
    if find_spec("stable_baselines3") is None:
        raise InputError("--algorithm ppo needs Stable-Baselines3: install it with pip install 'outrook[rl]'")


class PPOLearner:
    """A `Learner` whose step is a few rollouts and updates for every seed."""

    def __init__(self, recipe: Recipe, budget: int) -> None:
        require_stable_baselines()
        self._recipe, share = recipe, budget // recipe.seeds
        self._states: dict[int, Numbers] = {recipe.seed + index: {} for index in range(recipe.seeds)}
        self._environments = int(np.clip(share // (ROLLOUT * ROLLOUTS * _LEAST_STEPS), 1, ENVIRONMENTS))
        self._rollouts = int(np.clip(share // ROLLOUT, 1, ROLLOUTS))

    @property
    def state(self) -> Numbers:
        return {f"{seed}/{name}": row for seed, state in self._states.items() for name, row in state.items()}

    @state.setter
    def state(self, state: Numbers) -> None:
        for key, row in state.items():
            seed, name = key.split("/")
            self._states[int(seed)][name] = row

    def step(self, pool: Pool) -> list[Lesson]:
        stints = [
            PpoJob(self._recipe, seed, state, self._environments, self._rollouts)
            for seed, state in self._states.items()
        ]
        results = pool.map(_run, stints)
        self._states = {lesson.seed: state for state, lesson in results}
        return [lesson for _, lesson in results]

    def policies(self) -> dict[int, LearnedPolicy]:
        return {seed: exported(state) for seed, state in self._states.items()}


def exported(state: Numbers) -> LearnedPolicy:
    """A learner's actor, which is the policy network itself."""
    layers = {
        name: np.reshape(state[f"mlp_extractor.actor.{name}"], (2, *shape)) for name, shape in LAYERS.items()
    }
    return LearnedPolicy.from_layers(layers, {})
