"""Polygons from files and Python objects (docs/reference/maps.md)."""

from arena.readers.load import in_steps, load_polygon
from arena.system.files import read_text

__all__ = ["in_steps", "load_polygon", "read_text"]
