"""What is seen once figures are painted: patches of one colour, bounded by another colour or by a line."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import shapely

from arena.errors import InputError
from arena.readers.svg.figures import Painted

MAX_OVERLAPS = 500_000
# Shapes whose sides are this near, as a share of the drawing's width, meet.
_HAIR = 1e-8
_LUMA = (0.299, 0.587, 0.114)


class Patch(NamedTuple):
    """`light` is from 0 to 1, as on white paper. `top` is the last opaque figure on it, or -1."""

    shape: shapely.Polygon
    whole: shapely.Polygon  # with its holes filled
    light: float
    top: int


def patches_of(figures: list[Painted]) -> list[Patch]:
    """The patches, by their area with all that they enclose, from the largest."""
    outlines = np.array([figure.outline for figure in figures])
    tree, overlaps = shapely.STRtree(outlines), 0
    for outline in outlines:
        if (overlaps := overlaps + len(tree.query(outline))) > MAX_OVERLAPS:
            raise InputError(f"the SVG's shapes overlap more than the limit of {MAX_OVERLAPS:,} times")
    hair = _HAIR * np.ptp(shapely.total_bounds(outlines).reshape(2, 2), axis=0).max()
    edges = shapely.get_parts(shapely.union_all(outlines, grid_size=10 ** np.floor(np.log10(hair / 10))))
    start, end = (shapely.get_coordinates(shapely.get_point(edges, index)) for index in (0, 1))
    middle, across = (start + end) / 2, (end - start) @ [[0, 1], [-1, 0]]
    across *= hair / np.hypot(*across.T)[:, None]
    (left, left_top), (right, right_top) = (_paint(figures, middle + side) for side in (across, -across))
    seen = ~np.isclose(left, right).all(axis=1)
    middles = shapely.STRtree(np.asarray(shapely.points(middle)))
    covered = np.minimum(left_top, right_top)
    # A figure without paint is an outline: it shows even on another, and hides none of its own kind.
    plain = np.array([figure.plain for figure in figures] + [False])
    for index, figure in enumerate(figures):
        on = middles.query(figure.outline, "dwithin", hair / 2)
        if figure.plain:
            seen[on] |= (covered[on] <= index) | plain[covered[on]]
        elif figure.stroke:
            seen[on] |= (covered[on] <= index) & ~np.isclose(left[on], figure.stroke).all(axis=1)
    shapes = shapely.get_parts(shapely.polygonize(edges[seen]))
    colours, tops = _paint(figures, shapely.get_coordinates(shapely.point_on_surface(shapes)))
    lights = colours[:, :3] @ _LUMA + 1 - colours[:, 3]
    wholes = np.asarray(shapely.polygons(shapely.get_exterior_ring(shapes)))
    patches = [Patch(*each) for each in zip(shapes, wholes, lights.round(3), tops, strict=True)]
    return sorted(patches, key=lambda patch: (-patch.whole.area, patch.whole.bounds))


def _paint(figures: list[Painted], points: Any) -> tuple[Any, Any]:
    """The colour at each point, multiplied by its opacity, and the last figure that hides all below."""
    colours, tops = np.zeros((len(points), 4)), np.full(len(points), -1)
    tree = shapely.STRtree(np.asarray(shapely.points(points)))
    for index, figure in enumerate(figures):
        if figure.fill:
            inside, (*rgb, opacity) = tree.query(figure.inside, "contains"), figure.fill
            colours[inside] += opacity * (np.array([*rgb, 1]) - colours[inside])
            if opacity == 1 or index == 0:  # the first has nothing to let through
                tops[inside] = index
    return colours, tops
