"""Seeded polygons of the families that the paper leaves open, each with a checked witness."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely

from arena.errors import InputError
from arena.generators import coils, corridors
from arena.generators.outline import Drawing, Rng, feature_size, seeded
from arena.geometry.arrays import Points, as_pairs
from arena.polygon import Polygon
from arena.walks import Witness, find_witness, witness_fault
from arena.walks.witness import check_open_family

AREAS = (30.0, 150.0)
# No vertex is nearer than this to another wall, so that a grid of a workable size can tell them apart.
CLEARANCE = 0.25
_DRAFTS = 20_000


class _Family(NamedTuple):
    draft: Callable[[Rng, float], corridors.Witnessed]
    narrower: str | None = None  # a draft that turns out to be in this family is too easy


_FAMILIES = {
    "strictly-sweepable": _Family(corridors.strictly_sweepable),
    "sweepable": _Family(corridors.sweepable, "strictly-sweepable"),
    "straight-walkable": _Family(corridors.straight_walkable, "sweepable"),
    "spiral": _Family(coils.spiral),
    "weakly-monotone": _Family(corridors.weakly_monotone),
    "never-backward": _Family(coils.never_backward),
}


def witnessed(family: str, seed: int = 0) -> tuple[Polygon, Witness]:
    """The polygon that `generate(family, seed)` gives, and the proof that it is in that family."""
    check_open_family(family)
    return _draw(family, seeded(family, seed), f"{family}-{seed}")


def drawer(family: str) -> Callable[[Rng, int], Drawing]:
    """The family as a function for the registry. The seed picks the size."""
    return lambda rng, _: Drawing(_draw(family, rng, family)[0].vertices @ np.array([1, 1j]))


def well_formed(ring: Points) -> bool:
    """Whether a ring is simple and counter-clockwise, with the paper's feature size and `CLEARANCE`."""
    if len(ring) < 3 or feature_size(ring) < 1:
        return False
    shape = shapely.Polygon(as_pairs(ring))
    return bool(shape.is_valid and shape.exterior.is_ccw and shape.minimum_clearance >= CLEARANCE)


def rounded(ring: Points) -> Points:
    """To 64ths, which are exact in binary and short in a file."""
    return np.round(ring * 64) / 64 + 0j


def _draw(family: str, parent: Rng, name: str) -> tuple[Polygon, Witness]:
    rng = parent.spawn(1)[0]  # which does not depend on what has been drawn from the parent
    area = rng.uniform(*AREAS)
    draft, narrower = _FAMILIES[family]
    for _ in range(_DRAFTS):
        ring, witness = draft(rng, area * rng.uniform(0.8, 1.2))
        if not well_formed(ring := rounded(ring)):
            continue
        polygon = Polygon(as_pairs(ring), name)
        if not 0.85 * area <= polygon.area <= min(1.15 * area, AREAS[1]) or witness_fault(polygon, witness):
            continue
        if narrower is None or find_witness(polygon, narrower) is None:
            return polygon, witness
    raise InputError(f"found no polygon for {name}: try another seed")
