"""Seeded generators of polygons. docs/polygons.md describes each."""

from arena.generators.registry import GENERATORS, Generator, generate, sample
from arena.generators.scaling import sized, zigzag

__all__ = ["GENERATORS", "Generator", "generate", "sample", "sized", "zigzag"]
