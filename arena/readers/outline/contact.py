"""Rings that touch, which a polygon may not have."""

from __future__ import annotations

import numpy as np
import shapely

from arena.errors import InputError
from arena.geometry.rings import Ring, as_ring, point_text
from arena.readers.outline.regions import largest_first, rings_of
from arena.readers.source import Outline

# As shares of the map's width: rings this near touch, and an obstacle is drawn in by this much to part them.
_TOUCHING = 1e-10
_GAP = 1e-6


def parted(rings: list[Ring], name: str) -> tuple[list[Ring], tuple[str, ...]]:
    """Simple rings without their contacts, and notes of what was done. Other faults are left as they are.

    Rings that share a stretch of wall become one. An obstacle that touches at a point is drawn in by a hair,
    since the rules let a player through such a point.
    """
    if len(rings) == 1:
        return rings, ()
    notes: tuple[str, ...] = ()
    if not shapely.Polygon(rings[0], rings[1:]).is_valid and (merged := _merged(rings, name)):
        rings, notes = merged, ("obstacles that touch along a wall are joined to it",)
    width = float(np.ptp(rings[0], axis=0).max())
    rounding = 4 * float(np.spacing(np.abs(rings[0]).max()))
    touching = _touching(rings, max(_TOUCHING * width, rounding))
    if not touching:
        return rings, notes
    rings = list(rings)
    for index in touching:
        hole = shapely.Polygon(rings[index])
        gap = min(max(_GAP * width, 16 * rounding), hole.area / hole.length / 100)
        smaller = hole.buffer(-gap, join_style="mitre")
        if isinstance(smaller, shapely.Polygon) and not smaller.is_empty:
            rings[index] = rings_of(smaller)[0]
    where = point_text(next(iter(touching.values())))
    more = f" and {len(touching) - 1:,} more do too" if len(touching) > 1 else ""
    return rings, (
        *notes,
        f"an obstacle touches another wall at {where}{more}; they are parted by a hair's gap",
    )


def untangled(outline: Outline) -> Outline:
    """The largest piece of a ring that was traced from pixels, and so may run back over itself."""
    shape = shapely.Polygon(as_ring(outline.rings[0], "the ring"))
    if len(outline.rings) > 1 or shape.is_valid:
        return outline
    pieces = largest_first(
        list(shapely.get_parts(shapely.make_valid(shape, method="structure", keep_collapsed=False)))
    )
    # A ring that crosses itself in earnest is left to be refused.
    if not pieces or not np.isclose(shapely.area(pieces).sum(), shape.area, rtol=0.01) or not shape.area:
        return outline
    share = pieces[0].area / shape.area
    note = f"its ring touches itself, so the largest piece is taken, with {share:.1%} of the area"
    return outline._replace(rings=rings_of(pieces[0])).noting(note)


def _merged(rings: list[Ring], name: str) -> list[Ring] | None:
    outer, holes = shapely.Polygon(rings[0]), [shapely.Polygon(ring) for ring in rings[1:]]
    blocked = shapely.union_all(holes)
    free = outer.difference(blocked)
    # Obstacles that overlap or stick out take away less than their area.
    if not np.isclose(outer.area - free.area, shapely.area(holes).sum(), rtol=1e-9, atol=0):
        return None
    if np.isclose(free.length, outer.length + shapely.length(holes).sum(), rtol=1e-9, atol=0):
        return None
    if not isinstance(free, shapely.Polygon) or free.is_empty:
        raise InputError(
            f"the obstacles of {name} touch its walls and cut it into separate parts, or fill it"
        )
    return rings_of(free)


def _touching(rings: list[Ring], within: float) -> dict[int, Ring]:
    """A point of contact for each obstacle that must give way: the later of two rings."""
    points = np.concatenate(rings)
    owners = np.repeat(np.arange(len(rings)), [len(ring) for ring in rings])
    ends = np.concatenate([np.roll(ring, -1, axis=0) for ring in rings])
    walls = shapely.STRtree(np.asarray(shapely.linestrings(np.stack([points, ends], axis=1))))
    vertex, wall = walls.query(np.asarray(shapely.points(points)), "dwithin", within)
    apart = owners[vertex] != owners[wall]
    later = np.maximum(owners[vertex], owners[wall])[apart]
    return dict(zip(later.tolist(), points[vertex[apart]], strict=True))
