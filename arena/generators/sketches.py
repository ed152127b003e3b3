"""Rough shapes that serve both families: left straight they are monotone, and bent they are scallops."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from arena.generators.outline import LOWER, UPPER, Floats, Rng, Sketch, log_uniform


def jagged(rng: Rng, vertices: int, height: float, pitch: float) -> Sketch:
    """Two saw-toothed chains whose teeth may reach past the middle."""
    places = np.cumsum(rng.uniform(0.15, 1.85, vertices)) * pitch
    sides = rng.choice([LOWER, UPPER], vertices)
    inward = (_rank(sides) % 2 == 0) ^ (rng.random(vertices) < 0.15)
    reach = np.where(inward, rng.uniform(-0.2, 0.25, vertices), rng.uniform(0.25, 0.6, vertices))
    reach[[0, -1]] = rng.uniform(-0.4, 0.4, 2)
    return Sketch(places, sides * reach * height, sides)


def thicket(rng: Rng, vertices: int, waist: float) -> Sketch:
    """Spikes of both chains in clumps, with their tips near the height `waist` and no height under 0.1.

    So one step can get behind any of several tips.
    """
    places = np.cumsum(rng.gamma(log_uniform(rng, 0.12, 0.8), 1, vertices) + 0.003)
    places *= log_uniform(rng, 0.1, 0.6) * vertices / places[-1]
    sides = rng.choice([LOWER, UPPER], vertices)
    rank = _rank(sides) + (sides == UPPER) * rng.integers(2) + rng.integers(2)
    tips = waist + rng.normal(0, log_uniform(rng, 0.2, 1.3), vertices)
    roots = np.where(
        sides == UPPER, waist + rng.uniform(1, 8, vertices), waist * rng.uniform(0.03, 0.7, vertices)
    )
    return Sketch(places, np.maximum(np.where(rank % 2 == 0, tips, roots), 0.1), sides)


def _rank(sides: Floats) -> Floats:
    """Each vertex's number along its own chain."""
    return np.where(sides == UPPER, np.cumsum(sides == UPPER), np.cumsum(sides == LOWER))


class Teeth(NamedTuple):
    """Ranges from which each tooth is drawn."""

    depth: tuple[float, float]  # in room heights; a negative depth makes a spike of the room itself
    width: tuple[float, float]
    spacing: tuple[float, float]  # from the end of one tooth to the start of the next
    alternation: float = 1.0  # the chance that the next tooth is on the other chain
    upright: float = 0.0  # the chance that a tooth has one edge exactly on a sweep line


def toothed(rng: Rng, vertices: int, height: float, teeth: Teeth) -> Sketch:
    """A room with triangular teeth of three vertices each. Vertices left over make its corners."""
    count = max((vertices - 3) // 3, 1) if vertices > 4 else 0
    corners = vertices - 2 - 3 * count
    side, place = rng.choice([LOWER, UPPER]), 0.0
    rows = [(place, rng.uniform(-0.5, 0.5), side)]
    if corners:
        place += rng.uniform(0.05, 0.6)
        rows.append((place, -side * rng.uniform(0.45, 0.6), -side))
    for _ in range(count):
        start = place + rng.uniform(*teeth.spacing)
        place = start + log_uniform(rng, *teeth.width)
        tip = rng.choice([start, place]) if rng.random() < teeth.upright else rng.uniform(start, place)
        left, right = rng.uniform(0.4, 0.6, 2)
        depth = 0.5 - rng.uniform(*teeth.depth)
        rows += [(start, side * left, side), (tip, side * depth, side), (place, side * right, side)]
        side = -side if rng.random() < teeth.alternation else side
    place += rng.uniform(*teeth.spacing)
    for _ in range(corners - 1):
        rows.append((place, side * rng.uniform(0.45, 0.6), side))
        place += rng.uniform(0.05, 0.6)
        side = -side
    rows.append((place, rng.uniform(-0.5, 0.5), side))
    places, heights, sides = np.array(rows).T
    return Sketch(places, heights * height, sides)


def interlocking(rng: Rng, vertices: int) -> Sketch:
    """Teeth that reach past each other from alternate chains."""
    return toothed(rng, vertices, rng.uniform(2.5, 6), Teeth((0.55, 0.9), (0.5, 1.6), (0.1, 1.0)))


def needles(rng: Rng, vertices: int) -> Sketch:
    """Hair-thin teeth and spikes, which a feature size measured between vertices allows."""
    teeth = Teeth(depth=(-0.9, 0.9), width=(0.002, 0.2), spacing=(0.2, 1.8), alternation=0.6)
    return toothed(rng, vertices, rng.uniform(2, 6), teeth)


def pinched(rng: Rng, vertices: int) -> Sketch:
    """Teeth so long that only the gap stops them, just short of the opposite chain."""
    teeth = Teeth(depth=(0.8, 1.4), width=(0.3, 2.0), spacing=(0.8, 2.5), alternation=0.6)
    return toothed(rng, vertices, rng.uniform(2, 5), teeth)
