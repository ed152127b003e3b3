"""The generators by name, and drawing a finished polygon from one."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from arena.assumptions import area_holds, check_assumptions
from arena.errors import InputError
from arena.families import check_family, monotone_axis
from arena.generators import buildings, figures, monotone, scallop
from arena.generators.outline import (
    FEATURE,
    MIN_VERTICES,
    Drawing,
    Rng,
    as_polygon,
    check_vertices,
    feature_size,
    log_uniform,
    seeded,
)
from arena.generators.witnessed import drawer
from arena.geometry.arrays import Points
from arena.polygon import Polygon
from arena.walks import OPEN_FAMILIES

# How often a scallop is redrawn in the hope of one that is monotone in no direction.
REDRAWS = 6

# A drawing with two vertices nearer than this is redrawn, as enlarging it would leave it far from tight.
CROWDED = 0.4


class Generator(NamedTuple):
    """`function(rng, vertices)` draws a polygon of `family`, at any scale.

    A generator of no family keeps its own vertices 1 apart, and draws only about as many as it is asked for.
    """

    family: str | None
    function: Callable[[Rng, int], Drawing]
    any_size: bool = True  # False if it ignores the number of vertices
    most_vertices: int = 60  # when the seed picks the number
    sampled: bool = True  # whether `sample` takes it in turn
    fewest_vertices: int = MIN_VERTICES  # when the seed picks the number


GENERATORS: dict[str, Generator] = {
    "jagged": Generator("monotone", monotone.jagged),
    "comb": Generator("monotone", monotone.comb),
    "teeth": Generator("monotone", monotone.teeth),
    "staircase": Generator("monotone", monotone.staircase),
    "zigzag": Generator("monotone", monotone.zigzag),
    "room": Generator("monotone", monotone.room),
    "needles": Generator("monotone", monotone.needles),
    "gaps": Generator("monotone", monotone.gaps),
    "figure": Generator("monotone", figures.monotone, any_size=False),
    "thicket": Generator("monotone", monotone.thicket, most_vertices=16, sampled=False),
    "scallop-jagged": Generator("scallop", scallop.jagged),
    "scallop-wide": Generator("scallop", scallop.wide),
    "scallop-close": Generator("scallop", scallop.close),
    "scallop-radial": Generator("scallop", scallop.radial),
    "scallop-teeth": Generator("scallop", scallop.teeth),
    "scallop-overhangs": Generator("scallop", scallop.overhangs),
    "scallop-needles": Generator("scallop", scallop.needles),
    "scallop-gaps": Generator("scallop", scallop.gaps),
    "scallop-figure": Generator("scallop", figures.scallop, any_size=False),
    "scallop-thicket": Generator("scallop", scallop.thicket, most_vertices=16, sampled=False),
    "floor-plan": Generator(None, buildings.floor_plan, most_vertices=120, fewest_vertices=30),
    "maze": Generator(None, buildings.maze, most_vertices=120, fewest_vertices=16),
    "pillars": Generator(None, buildings.pillars, most_vertices=80, fewest_vertices=8),
    **{family: Generator(None, drawer(family), any_size=False) for family in OPEN_FAMILIES},
}


def generate(name: str, seed: int = 0, vertices: int | None = None) -> Polygon:
    """The polygon that a generator draws for a seed, named like "comb-17".

    No two vertices are nearer than 1. A monotone polygon is x-monotone, and a scallop's `center` is (0, 0).
    Without `vertices`, the seed picks from the generator's range, 6 to 60 for most, favouring few.
    """
    if name not in GENERATORS:
        raise InputError(f"unknown generator {name!r}: choose from {', '.join(GENERATORS)}")
    family, function, any_size, most, _, fewest = GENERATORS[name]
    rng = seeded(name, seed)
    if vertices is None:
        vertices = round(fewest * (most / fewest) ** rng.beta(1.5, 1.8))
    elif not any_size:
        raise InputError(f"the generator {name} has fixed shapes, so it takes no number of vertices")
    check_vertices(vertices)
    if family is None:
        ring, _, holes = function(rng, vertices)
        return as_polygon(ring, f"{name}-{seed}", None, holes)
    for _ in range(REDRAWS if family == "scallop" and any_size else 1):
        ring, thin, _ = function(rng, vertices)
        while any_size and feature_size(ring) < CROWDED:
            ring, thin, _ = function(rng, vertices)
        polygon = as_polygon(_spaced(ring), f"{name}-{seed}", family)
        if monotone_axis(polygon) is None:
            break
    if thin or area_holds(polygon):
        return polygon
    # Area grows faster than length. A whole factor keeps a lattice polygon on the lattice.
    factor = check_assumptions(polygon).geodesic_diameter / polygon.area
    on_lattice = bool((polygon.vertices % 1 == 0).all())
    return _transformed(polygon, math.ceil(factor) if on_lattice else 1.001 * factor, "")


def sample(family: str, seed: int, vertices: int | None = None) -> Polygon:
    """A polygon for a campaign. Consecutive seeds take the family's generators in turn.

    Some are enlarged, mirrored or rotated, and then the name says so: "comb-19-roomy-turned".
    """
    check_family(family)
    names = [
        name
        for name, generator in GENERATORS.items()
        if generator.sampled and generator.family == family and (generator.any_size or vertices is None)
    ]
    polygon = generate(names[seed % len(names)], seed, vertices)
    rng = seeded("pose", seed)
    if rng.random() < 0.15:
        polygon = _transformed(polygon, log_uniform(rng, 1.3, 3), "-roomy")
    if rng.random() < 0.25:
        polygon = Polygon(polygon.vertices * (-1, 1) + 0.0, f"{polygon.name}-mirrored", polygon.center)
    if rng.random() < 0.2:
        polygon = _transformed(polygon, cmath.rect(FEATURE, rng.uniform(0, 2 * math.pi)), "-turned")
    return polygon


def _spaced(ring: Points) -> Points:
    """The ring, enlarged if need be until no two vertices are nearer than 1."""
    feature = feature_size(ring)
    return ring if feature >= 1 else ring * (FEATURE / feature)


def _transformed(polygon: Polygon, factor: complex, suffix: str) -> Polygon:
    """Scales and rotates about (0, 0), which leaves a generated scallop's centre where it is."""
    matrix = [[factor.real, factor.imag], [-factor.imag, factor.real]]
    x, y = polygon.vertices.T
    return Polygon(np.outer(x, matrix[0]) + np.outer(y, matrix[1]), polygon.name + suffix, polygon.center)
