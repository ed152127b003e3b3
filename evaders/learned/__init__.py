"""Learned evaders: the network, its file, its training and its play (docs/reference/training.md)."""

from evaders.learned.policy import LearnedPolicy, load_policy

__all__ = ["LearnedPolicy", "load_policy"]
