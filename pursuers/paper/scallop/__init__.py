"""Section 3 of the paper: the strategy for scallop polygons, its claims and their second checks."""
