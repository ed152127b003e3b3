"""Seeded generators of polygons. docs/reference/generators.md describes each."""

from arena.generators.registry import GENERATORS, Generator, generate, sample
from arena.generators.scaling import sized, zigzag

__all__ = ["GENERATORS", "Generator", "generate", "sample", "sized", "zigzag"]
