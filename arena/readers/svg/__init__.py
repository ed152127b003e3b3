"""An SVG drawing: its shapes are painted in order, and the floor is found in what can then be seen."""

from arena.readers.svg.floor import read_svg

__all__ = ["read_svg"]
