"""Generators of scallop polygons about the centre (0, 0), in the upper half plane."""

from __future__ import annotations

import math

import numpy as np

from arena.generators import sketches
from arena.generators.outline import LOWER, Drawing, Rng, Sketch, bent, feature_size, log_uniform
from arena.generators.sketches import Teeth


def jagged(rng: Rng, vertices: int) -> Drawing:
    return _arch(rng, _saw(rng, vertices))


def wide(rng: Rng, vertices: int) -> Drawing:
    """A sweep that falls short of 180 degrees by between 0.05 and 8."""
    return _arch(rng, _saw(rng, vertices), degrees=180 - log_uniform(rng, 0.05, 8))


def close(rng: Rng, vertices: int) -> Drawing:
    """A fan with one vertex almost on the centre, where a single step crosses many spokes."""
    places, heights, sides = _saw(rng, vertices)
    radii = heights - heights.min() + 1 + vertices / 8
    nearest = rng.integers(1, vertices - 1)
    sides[nearest], radii[nearest] = LOWER, log_uniform(rng, 0.005, 0.3)
    return bent(Sketch(places, radii, sides), rng.uniform(110, 175), radii[nearest], gap=0.3)


def radial(rng: Rng, vertices: int) -> Drawing:
    """Deep teeth on both chains. In one polygon out of four, some of their edges lie exactly on spokes."""
    upright = 0.6 if rng.random() < 0.25 else 0.0
    teeth = Teeth(depth=(0.35, 0.7), width=(0.3, 1.3), spacing=(0.05, 0.9), alternation=0.7, upright=upright)
    return _arch(rng, sketches.toothed(rng, vertices, rng.uniform(4, 9), teeth))


def teeth(rng: Rng, vertices: int) -> Drawing:
    return _arch(rng, sketches.interlocking(rng, vertices))


def overhangs(rng: Rng, vertices: int) -> Drawing:
    """A wide room with long thin teeth. In a frame from far along the sweep, they hide and block."""
    teeth = Teeth(depth=(0.35, 0.8), width=(0.1, 1.0), spacing=(1.0, 4.0), alternation=0.5)
    return _arch(rng, sketches.toothed(rng, vertices, rng.uniform(6, 14), teeth), rng.uniform(130, 176))


def needles(rng: Rng, vertices: int) -> Drawing:
    return _arch(rng, sketches.needles(rng, vertices))


def gaps(rng: Rng, vertices: int) -> Drawing:
    return _arch(rng, sketches.pinched(rng, vertices), gap=log_uniform(rng, 1e-4, 0.1))


def thicket(rng: Rng, vertices: int) -> Drawing:
    """Close to the centre, unless that leaves no room for so many vertices."""
    sketch = sketches.thicket(rng, vertices, log_uniform(rng, 2, 7))
    inner = sketch.heights.min() + max(0, vertices - 16)
    return bent(sketch, rng.uniform(60, 178), inner, log_uniform(rng, 0.1, 1))


def _saw(rng: Rng, vertices: int) -> Sketch:
    return sketches.jagged(rng, vertices, rng.uniform(3, 8), rng.uniform(0.35, 0.9))


def _arch(rng: Rng, sketch: Sketch, degrees: float | None = None, gap: float = 0.3) -> Drawing:
    """Bends a sketch at the radius that keeps its length, as far as there is room for the lower chain."""
    degrees = rng.uniform(80, 172) if degrees is None else degrees
    inner = float(np.ptp(sketch.places) / math.radians(degrees) - np.ptp(sketch.heights) / 2)
    inner = max(inner, rng.uniform(0.8, 2))
    for widening in (1, 1.5, 2.2, 3.3):
        drawing = bent(sketch, degrees, inner * widening, gap)
        if feature_size(drawing.ring) > 0.99:
            break
    return drawing
