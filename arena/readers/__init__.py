"""Polygons from files and Python objects (docs/input.md)."""

from arena.files import read_text
from arena.readers.load import load_polygon

__all__ = ["load_polygon", "read_text"]
