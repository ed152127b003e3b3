"""Evaders who know her code and her present state, but not her future draws (docs/guide/estimate.md)."""

from evaders.honest.learner import train_learned
from evaders.honest.path import train_path
from evaders.honest.replanner import train_replanner

# name -> a function of `Trials`, a `Roadmap`, a budget of work and a generator, which returns an `Intruder`.
# The simplest is first, and wins a tie.
KINDS = {"path": train_path, "learned": train_learned, "replanner": train_replanner}
