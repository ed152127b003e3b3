"""The shading of where he could be. It is for drawing only: no result depends on it."""
