"""Spiral polygons, and forks of three staircases."""

from __future__ import annotations

import itertools
import math

import numpy as np
import shapely

from arena.generators.corridors import Witnessed
from arena.generators.outline import Rng
from arena.geometry.arrays import as_points, following, preceding
from arena.walks import Witness


def spiral(rng: Rng, area: float) -> Witnessed:
    """From three quarters of a turn to three turns. Both walls have their corners on a few shared spokes."""
    spokes = int(rng.integers(4, 9))
    count = math.ceil(spokes * rng.uniform(0.75, 1 + area / 75)) + 1
    angles = 2 * math.pi / spokes * (np.arange(spokes) + rng.uniform(-0.2, 0.2, spokes))
    rays = np.exp(1j * angles)[np.arange(count) % spokes]
    pitches = 1 + rng.uniform(-0.3, 0.3, count + spokes)
    radii = rng.uniform(0.15, 0.7) + np.cumsum(pitches) / spokes
    inner, gaps = radii[:count], radii[spokes:] - radii[:count]
    outer = inner + gaps * np.clip(rng.uniform(0.5, 0.9) + rng.uniform(-0.15, 0.15, count), 0, 0.92)
    ring = np.concatenate(((inner * rays)[::-1], outer * rays))
    ring = ring.real * rng.uniform(1, 1.7) + 1j * ring.imag
    drawn = (ring.conj() * following(ring)).imag.sum() / 2
    return ring * math.sqrt(area / abs(drawn)), Witness("spiral", ((0, count - 1),))


def never_backward(rng: Rng, area: float) -> Witnessed:
    """Three staircases from one landing. Two make the way from south-west to north-east."""
    legs, boxes = int(rng.integers(2, 7)), []
    for first, second in ((-1, -1j), (1j, -1), (1, 1j)):
        count = int(rng.integers(legs, legs + 2))
        lengths = np.maximum(2, np.round(area / 3 / count * rng.uniform(0.6, 1.4, count)))
        corners = np.cumsum([0, *(lengths * np.where(np.arange(count) % 2, second, first))])
        for ends in map(np.array, itertools.pairwise(corners)):
            boxes.append(shapely.box(min(ends.real), min(ends.imag), max(ends.real) + 1, max(ends.imag) + 1))
    wall = shapely.get_exterior_ring(shapely.normalize(shapely.union_all(boxes)))
    ring = as_points(shapely.get_coordinates(wall))[:0:-1]
    ring = ring[((following(ring) - ring) / (ring - preceding(ring))).imag != 0]
    ring = np.roll(ring, -int(np.argmin(ring.real + ring.imag)))
    return ring, Witness("never-backward", ((0, int(np.argmax(ring.real + ring.imag))),), (-1.0, -1.0))
