"""Polygons from files and Python objects (docs/reference/maps.md)."""

from arena.readers.load import load_polygon
from arena.system.files import read_text

__all__ = ["load_polygon", "read_text"]
