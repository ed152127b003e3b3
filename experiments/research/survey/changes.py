"""Random changes to a polygon that keep it in its family, as a fresh witness shows.

`arena.mutation` makes fine changes along a known sweep, to break a strategy. These are coarse, follow no
sweep, and grow the corridors in which he may win.
"""

from __future__ import annotations

import cmath
import math

import numpy as np

from arena.generators.outline import Rng, log_uniform
from arena.generators.witnessed import rounded, well_formed
from arena.geometry.arrays import Points, as_pairs, as_points, following, preceding
from arena.polygon import Polygon
from arena.walks import find_witness

_TRIES = 2000


def child(parent: Polygon, family: str | None, rng: Rng, largest_area: float) -> Polygon:
    """The parent after a few changes, or itself if none fits. A family of None is every simple polygon."""
    polygon, wanted = parent, rng.integers(1, 5)
    for _ in range(_TRIES):
        ring = np.roll(as_points(polygon.vertices), rng.integers(len(polygon)))
        ring = rounded(_CHANGES[rng.integers(len(_CHANGES))](ring, rng))
        if not well_formed(ring):
            continue
        changed = Polygon(as_pairs(ring), parent.name)
        if changed.area <= max(largest_area, polygon.area) and (not family or find_witness(changed, family)):
            polygon, wanted = changed, wanted - 1
            if not wanted:
                break
    return polygon


def _somewhere(rng: Rng, least: float, most: float) -> complex:
    return cmath.rect(log_uniform(rng, least, most), rng.uniform(0, 2 * math.pi))


def _move(ring: Points, rng: Rng) -> Points:
    """One vertex, or a few in a row."""
    return ring + _somewhere(rng, 0.3, 4) * (np.arange(len(ring)) < rng.choice([1, 1, 2, 3]))


def _drag(ring: Points, rng: Rng) -> Points:
    """All that is near a vertex, which moves both walls of a corridor together."""
    return ring + _somewhere(rng, 0.5, 4) * (np.abs(ring - ring[0]) < rng.uniform(1.5, 5))


def _split(ring: Points, rng: Rng) -> Points:
    return np.insert(ring, 1, ring[0] + rng.uniform(0.2, 0.8) * (ring[1] - ring[0]) + _somewhere(rng, 0.3, 4))


def _tooth(ring: Points, rng: Rng) -> Points:
    """Inwards or outwards."""
    along = (ring[1] - ring[0]) / abs(ring[1] - ring[0]) * rng.uniform(0.55, 0.9)
    middle = ring[0] + rng.uniform(0.2, 0.8) * (ring[1] - ring[0])
    return np.insert(ring, 1, [middle - along, middle + _somewhere(rng, 1.5, 6), middle + along])


def _branch(ring: Points, rng: Rng) -> Points:
    """A side corridor with a bend in it."""
    along = (ring[1] - ring[0]) / abs(ring[1] - ring[0]) * 0.6
    mouth = ring[0] + rng.uniform(0.1, 0.9) * (ring[1] - ring[0])
    out = -1j * along / 0.6
    bend = mouth + out * rng.uniform(2, 9)
    side = rng.choice([-1, 1])
    tip = bend + side * along * rng.uniform(4, 12) + out * rng.uniform(-1, 3)
    corners = bend - along + side * out / 2, tip, bend + along - side * out / 2
    return np.insert(ring, 1, [mouth - along, *corners, mouth + along])


def _thin(ring: Points, rng: Rng) -> Points:
    """Every convex corner moves inwards, which frees area for growth elsewhere."""
    ahead, behind = following(ring) - ring, preceding(ring) - ring
    inwards = ahead / np.abs(ahead) + behind / np.abs(behind)
    return ring + rng.uniform(0.1, 0.5) * inwards * ((ahead.conj() * behind).imag > 0)


def _cut(ring: Points, rng: Rng) -> Points:
    return ring[rng.choice([1, 1, 3]) :]


def _stretch(ring: Points, rng: Rng) -> Points:
    way = _somewhere(rng, 1, 1)
    return ring + (log_uniform(rng, 0.75, 1.33) - 1) * ((ring - ring.mean()) / way).real * way


_CHANGES = (_move, _move, _drag, _split, _tooth, _tooth, _branch, _thin, _cut, _stretch)
