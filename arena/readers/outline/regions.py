"""Choosing among the separate free regions of a map."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from arena.errors import InputError
from arena.geometry.rings import Ring
from arena.readers.source import is_index


def rings_of(shape: shapely.Geometry) -> list[Ring]:
    """The rings of a Shapely polygon, the outer one first, without their closing vertices."""
    points, owners = shapely.get_coordinates(shapely.get_rings(shape), return_index=True)
    return [ring[:-1] for ring in np.split(points, np.flatnonzero(np.diff(owners)) + 1)]


def largest_first(shapes: Sequence[shapely.Polygon]) -> list[shapely.Polygon]:
    """Equal areas are taken from the left, so that a region's number does not depend on the library."""
    left, bottom = shapely.bounds(shapes).reshape(-1, 4).T[:2]
    return [shapes[index] for index in np.lexsort((bottom, left, -shapely.area(shapes)))]


def choose_region(
    regions: Sequence[shapely.Polygon], feature: int | str | None
) -> tuple[shapely.Polygon, tuple[str, ...]]:
    """The region whose rank by area is `feature`, or else the largest with a note that says so."""
    ranked, count = largest_first(regions), len(regions)
    if not ranked:
        raise InputError("it has no free region")
    if feature is None:
        share = ranked[0].area / shapely.area(ranked).sum()
        part = f"{share:.1%}" if share < 0.999 else "over 99.9%"
        others = "1 picks the other" if count == 2 else f"1 to {count - 1} picks another"
        note = (
            f"the largest of {count:,} separate free regions is taken, with {part} of the free area; "
            f"--feature {others}"
        )
        return ranked[0], (note,) * (count > 1)
    wanted = str(feature).strip()
    if not is_index(wanted) or int(wanted) >= count:
        choice = "one free region, number 0" if count == 1 else f"free regions 0 (the largest) to {count - 1}"
        raise InputError(f"no feature matches {wanted!r:.40}; it has {choice}")
    return ranked[int(wanted)], ()
