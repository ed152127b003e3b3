"""What the PPO learner, which needs no torch, hands to the model, which does."""

from typing import NamedTuple

from experiments.training.learner import Numbers
from experiments.training.recipe import Recipe

# Rounds that each episode plays between two updates.
ROLLOUT = 64


class PpoJob(NamedTuple):
    """One step of one seed. An empty state is an untrained learner."""

    recipe: Recipe
    seed: int
    state: Numbers
    environments: int
    rollouts: int
