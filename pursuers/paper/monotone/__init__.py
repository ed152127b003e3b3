"""Section 2 of the paper: the strategy for monotone polygons, its claims and their second checks."""
