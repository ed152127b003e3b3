"""Polygons, the geometry kernel, the rules of the game and traces."""
