"""The parts of `experiments.shrink`: changes to the polygon, changes to his path, and a short search."""
