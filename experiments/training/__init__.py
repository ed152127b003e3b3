"""Training a learned evader across polygons (docs/reference/training.md)."""

from experiments.training.recipe import Recipe
from experiments.training.run import Training, train

__all__ = ["Recipe", "Training", "train"]
