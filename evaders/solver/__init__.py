"""His best response to one pursuer, on a lattice. The game solver is `arena.decision`."""

from evaders.solver.best_response import Solution, solve

__all__ = ["Solution", "solve"]
