"""Making a counterexample small enough to read (docs/reference/corpus.md)."""

from experiments.shrink.shrinker import DEFAULT_EFFORT, shrink

__all__ = ["DEFAULT_EFFORT", "shrink"]
