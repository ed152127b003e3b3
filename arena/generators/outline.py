"""Turning a rough sketch of two chains into a simple polygon with a feature size of 1.

Both repairs push a vertex outwards along its own sweep line. That keeps the order of the sweep and can only
widen the polygon, so one pass is enough.
"""

from __future__ import annotations

import math
import zlib
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arena.errors import InputError
from arena.geometry import rings
from arena.geometry.arrays import Points, as_pairs
from arena.polygon import MAX_VERTICES, Polygon

Floats = NDArray[np.float64]
Rng = np.random.Generator

UPPER, LOWER = 1.0, -1.0

MIN_VERTICES = 6

# A hair over 1, so that rounding never leaves two vertices nearer than that.
FEATURE = 1 + 1e-12


class Drawing(NamedTuple):
    """What a generator returns. A scallop's centre is (0, 0)."""

    ring: Points
    thin: bool = False  # leave it as it is even if its area is less than its geodesic diameter
    holes: tuple[Points, ...] = ()


class Sketch(NamedTuple):
    """Vertices in the order of the sweep. The first and the last belong to both chains."""

    places: Floats  # along the sweep, never decreasing
    heights: Floats  # along the sweep line
    sides: Floats  # UPPER or LOWER


def seeded(name: str, seed: int) -> Rng:
    """A stream of its own for each name and seed."""
    if seed < 0:
        raise InputError(f"a polygon's seed must be 0 or more, not {seed}")
    return np.random.default_rng([zlib.crc32(name.encode()), seed])


def check_vertices(vertices: int) -> None:
    if not MIN_VERTICES <= vertices <= MAX_VERTICES:
        raise InputError(
            f"generated polygons have {MIN_VERTICES} to {MAX_VERTICES:,} vertices, not {vertices}"
        )


def as_polygon(ring: Points, name: str, family: str | None, holes: Iterable[Points] = ()) -> Polygon:
    return Polygon(as_pairs(ring), name, (0, 0) if family == "scallop" else None, map(as_pairs, holes))


def log_uniform(rng: Rng, low: float, high: float) -> float:
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def straight(sketch: Sketch, gap: float) -> Drawing:
    """The sketch as an x-monotone polygon whose chains stay `gap` apart."""
    places, sides = sketch.places, sketch.sides
    heights = sketch.heights.copy()
    for side in (LOWER, UPPER):
        own, other = _chain(sides, side)[1:-1], _chain(sides, -side)
        wall = np.interp(places[own], places[other], heights[other])
        heights[own] = side * np.maximum(side * heights[own], side * wall + _gaps(gap, own))
    return _spread(
        places.astype(complex), np.full(len(places), 1j), heights, sides, np.full(len(places), np.inf)
    )


def bent(sketch: Sketch, degrees: float, inner: float, gap: float) -> Drawing:
    """The sketch as a scallop that sweeps `degrees`, with its lowest vertex `inner` from the centre."""
    places, sides = sketch.places, sketch.sides
    angles = math.radians(degrees) * ((places - places[0]) / (places[-1] - places[0]) - 0.5)
    radii = sketch.heights - sketch.heights.min() + inner
    # In the coordinates (tan angle, 1 / y), straight edges stay straight and spokes become verticals.
    slopes, cosines = np.tan(angles), np.cos(angles)
    for side in (LOWER, UPPER):
        own, other = _chain(sides, side)[1:-1], _chain(sides, -side)
        wall = 1 / (np.interp(slopes[own], slopes[other], 1 / (radii * cosines)[other]) * cosines[own])
        radii[own] = side * np.maximum(side * radii[own], side * wall + np.minimum(_gaps(gap, own), wall / 2))
    spokes = np.sin(angles) + 1j * cosines
    return _spread(
        np.zeros(len(places), complex), spokes, radii, sides, np.where(sides == LOWER, 0.7 * radii, np.inf)
    )


def feature_size(ring: Points) -> float:
    return rings.min_feature(as_pairs(ring))


def _gaps(gap: float, indices: NDArray[np.intp]) -> Floats:
    """No two alike, or the vertices held off one edge would be collinear."""
    return gap * (1 + np.sqrt(indices + 0.3) % 1)


def _chain(sides: Floats, side: float) -> NDArray[np.intp]:
    return np.concatenate(([0], 1 + np.flatnonzero(sides[1:-1] == side), [len(sides) - 1]))


def _spread(feet: Points, ups: Points, heights: Floats, sides: Floats, limits: Floats) -> Drawing:
    """Pushes each vertex outwards until it is 1 from those before it, unless that is beyond its limit."""
    points = feet + ups * heights
    for i in range(1, len(points) - 1):
        outwards = ups[i] * sides[i]
        others = (np.append(points[:i], points[-1]) - points[i]) * outwards.conjugate()
        others = others[np.abs(others.imag) < FEATURE]
        halves = np.sqrt(FEATURE**2 - others.imag**2)
        push = 0.0
        for start, end in sorted(zip(others.real - halves, others.real + halves, strict=True)):
            if start < push < end:
                push = end
        if push < limits[i]:
            points[i] += outwards * push
    return Drawing(points[np.concatenate((_chain(sides, LOWER), _chain(sides, UPPER)[-2:0:-1]))])
