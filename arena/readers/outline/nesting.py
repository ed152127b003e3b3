"""Telling walls from obstacles, in a file that only lists rings."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from arena.errors import InputError
from arena.geometry.rings import as_ring, simple_shape

# A ring may stick out of another by this share of its area, as rounding makes one that touches do.
_SLIVER = 1e-9


def nest(rings: Sequence[Any]) -> list[list[Any]]:
    """The rings as a multipolygon. One inside another is its hole, and one in a hole is an island."""
    if len(rings) < 2:
        return [list(rings)] if rings else []
    names = [f"ring {number}" for number in range(1, len(rings) + 1)]
    shapes = np.array(
        [simple_shape(as_ring(ring, name), name) for ring, name in zip(rings, names, strict=True)]
    )
    areas, tree = shapely.area(shapes), shapely.STRtree(shapes)
    parents = np.full(len(shapes), -1)
    parts: dict[int, list[Any]] = {}
    # Going from large to small, a ring's last container is its nearest.
    for index in np.argsort(-areas, kind="stable").tolist():
        if parents[index] in parts:
            parts[parents[index]].append(rings[index])
        else:
            parts[index] = [rings[index]]
        shapely.prepare(shapes[index])
        near = tree.query(shapes[index], "intersects")
        near = near[(areas[near] < areas[index]) | ((areas[near] == areas[index]) & (near > index))]
        inside = shapely.covers(shapes[index], shapes[near])
        shares = (
            shapely.area(shapely.intersection(shapes[index], shapes[near[~inside]])) / areas[near[~inside]]
        )
        if len(crossing := near[~inside][(shares > _SLIVER) & (shares < 1 - _SLIVER)]):
            raise InputError(f"{names[min(index, crossing[0])]} and {names[max(index, crossing[0])]} cross")
        inside[~inside] = shares > 0.5
        parents[near[inside]] = index
    return [parts[index] for index in sorted(parts)]
