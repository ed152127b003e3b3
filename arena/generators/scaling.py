"""Polygons of a chosen size, for measuring how capture time grows."""

from __future__ import annotations

import math

import numpy as np

from arena.assumptions import check_assumptions
from arena.errors import InputError
from arena.families import check_family
from arena.generators.monotone import zigzag_ring
from arena.generators.outline import Rng, as_polygon, check_vertices, seeded
from arena.geometry.arrays import Points, following
from arena.polygon import Polygon

SWEEP = math.radians(150)
ATTEMPTS = 50


def sized(family: str, vertices: int, area: float, seed: int = 0) -> Polygon:
    """A saw-toothed room with just this many vertices and this area, which meets every assumption.

    It is about three times as long as it is high, and longer when its vertices need the room.

    Raises:
        InputError: the area is under twice the number of vertices, too little to keep them 1 apart.
    """
    check_family(family)
    check_vertices(vertices)
    if not 2 * vertices <= area < math.inf:
        raise InputError(f"{vertices} vertices need a finite area of at least {2 * vertices}, not {area:g}")
    name = f"{family}-n{vertices}-area{area:g}-{seed}"
    rng = seeded(family, seed)
    for _ in range(ATTEMPTS):
        ring = _saw_room(rng, vertices, area, family == "scallop")
        polygon = as_polygon(ring * math.sqrt(area / _area(ring)), name, family)
        if check_assumptions(polygon).hold:
            return polygon
    raise InputError(f"found no room with {vertices} vertices in an area of {area:g}; give it more area")


def zigzag(size: int, seed: int = 0) -> Polygon:
    """A thin monotone corridor of `size` legs, each `size` high.

    Its vertex count, area and straight-line diameter all grow as `size`, and the area is the greater of the
    last two, yet walking it takes about `size` squared steps.
    """
    if size < 2:
        raise InputError(f"a zigzag needs a size of at least 2, not {size}")
    check_vertices(2 * size + 2)
    ring = zigzag_ring(seeded("zigzag", seed), 2 * size + 2, size, thickness=2)
    return as_polygon(ring, f"zigzag-size{size}-{seed}", "monotone")


def _saw_room(rng: Rng, vertices: int, area: float, curved: bool) -> Points:
    length = math.hypot(math.sqrt(3 * area), 0.65 * vertices)
    height = area / length
    chains = []
    for side, count in ((-1, vertices // 2), (1, (vertices + 1) // 2)):
        places = (np.arange(count) + rng.uniform(-0.05, 0.05, count)) / (count - 1) - 0.5
        reach = np.where(np.arange(count) % 2, 0.4, 0.6) + rng.uniform(-0.05, 0.05, count)
        if curved:
            chain = (length / SWEEP + side * reach * height) * 1j * np.exp(-1j * SWEEP * places)
        else:
            chain = length * places + 1j * side * reach * height
        chains.append(chain[::-side])
    return np.concatenate(chains)


def _area(ring: Points) -> float:
    return float((ring.conj() * following(ring)).imag.sum() / 2)
