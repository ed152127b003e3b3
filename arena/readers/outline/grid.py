"""From an occupancy grid to the outline of one free region: whole free squares, joined along their sides."""

from __future__ import annotations

import numpy as np
import shapely
from numpy.typing import NDArray

from arena.errors import InputError
from arena.readers.outline.regions import choose_region, largest_first, rings_of
from arena.readers.source import Outline, check_vertex_count

MAX_CELLS = 8192 * 8192
MAX_CORNERS = 400_000

# Where two blocked squares meet only at a corner, this much of each side is filled in to close the gap.
_SEAL = 1 / 128


def check_cell_count(width: int, height: int) -> None:
    if width * height > MAX_CELLS:
        raise InputError(f"its {width:,} x {height:,} cells are over the limit of {MAX_CELLS:,}; crop it")


def trace_grid(free: NDArray[np.bool_], feature: int | str | None, on_paper: bool = True) -> Outline:
    """One region of a grid whose first row is at the top. A cell is 1 wide, and (0, 0) is the bottom left.

    A grid that is `on_paper` is a picture, in which the space around a building looks free too.
    """
    regions = largest_first(free_regions(free[::-1]))
    region, notes = choose_region(regions, feature)
    if on_paper and feature is None and (rank := _indoors(regions, shapely.box(0, 0, *free.shape[::-1]))):
        region = regions[rank]
        notes = (
            f"the free space around the building is taken as outdoors, and region {rank} of {len(regions):,} "
            "as the floor; --feature 0 picks the outdoors",
        )
    check_vertex_count(int(shapely.get_num_coordinates(region)))
    corners, counts = np.unique(np.concatenate(rings_of(region)), axis=0, return_counts=True)
    if len(pinches := corners[counts > 1]):
        plugs = shapely.polygons(pinches[:, None] + _SEAL * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]]))
        region = region.difference(shapely.multipolygons(plugs))
        places = "1 place" if len(pinches) == 1 else f"{len(pinches):,} places"
        notes += (
            f"walls touch at a corner in {places}; each is sealed, so that nobody slips or sees through",
        )
    # The normal form starts each ring at the same corner with any version of the library.
    return Outline(rings_of(shapely.normalize(region)), notes=notes)


def _indoors(ranked: list[shapely.Polygon], frame: shapely.Polygon) -> int:
    """The rank of the largest region that is not outdoors.

    Outdoors is bounded by the picture's edge rather than by walls, and lies around a building: one of a few
    structures, and hollow. The floor of a hall that fills the picture lies around many, or solid ones.
    """
    regions = np.array(ranked)
    outside = shapely.intersects(regions, frame.exterior)
    rims = shapely.get_exterior_ring(regions[outside])
    outside[outside] = shapely.length(shapely.intersection(rims, frame.exterior)) > shapely.length(rims) / 8
    if not outside[0]:
        _check_no_frame(ranked, frame)
        return 0
    structures = shapely.get_parts(frame.difference(shapely.union_all(regions[outside])))
    for building in largest_first(list(structures[shapely.area(structures) > 0]))[:3]:
        shapely.prepare(building)
        rooms = np.flatnonzero(shapely.contains(building, shapely.point_on_surface(regions)))
        if shapely.area(regions[rooms]).sum() < building.area / 4:
            continue
        share = building.area / shapely.area(structures).sum()
        if share > 1 / 2 and building.area > frame.area / 100:
            return int(rooms[0])
        if share > 1 / 6:
            _refuse_either(rooms[0])
    _check_no_leak(ranked[0], frame)
    return 0


def _refuse_either(rank: int) -> None:
    raise InputError(
        "the floor may be the open space that reaches the image's edge (--feature 0), "
        f"or the inside of what stands in it (--feature {rank}); pick one"
    )


def _check_no_frame(ranked: list[shapely.Polygon], frame: shapely.Polygon) -> None:
    """A line round the picture may be a wall or only its frame, if a large plan with rooms lies within."""
    around = shapely.Polygon(ranked[0].exterior)
    if len(ranked) < 2 or around.area < 0.95 * frame.area or not around.contains(plan := ranked[1]):
        return
    if plan.area > ranked[0].area / 4 and plan.length > 1.5 * plan.convex_hull.length:
        _refuse_either(1)


def _check_no_leak(region: shapely.Polygon, frame: shapely.Polygon) -> None:
    """Refuse a region that is the outdoors and a building in one, joined by a door or a faint wall."""
    if region.exterior.intersection(frame.exterior).length < 0.9 * frame.length:
        return
    gap = frame.length / 200
    walls = frame.difference(region).simplify(gap / 4).buffer(gap, quad_segs=1)
    open_spaces = shapely.get_parts(frame.buffer(2 * gap).difference(walls))
    outdoors, indoors = (
        shapely.area(
            shapely.intersection(open_spaces[shapely.within(open_spaces, frame) == enclosed], frame)
        ).sum()
        for enclosed in (False, True)
    )
    if min(outdoors, indoors) > region.area / 20:
        raise InputError(
            "its walls have gaps or faint stretches, so the building and the outdoors are one region; "
            "close them with dark lines, or take both with --feature 0"
        )


def free_regions(free: NDArray[np.bool_]) -> list[shapely.Polygon]:
    cells = np.pad(free, 1).view(np.int8)
    # At each grid point this counts the corners that walls make there: 0, 1, or 2 where two touch.
    turns = np.abs(np.diff(np.diff(cells, axis=0), axis=1))
    if (count := np.count_nonzero(turns)) > MAX_CORNERS:
        raise InputError(
            f"its walls have {count:,} corners, over the limit of {MAX_CORNERS:,}; "
            "remove its speckles, crop it, or lower its resolution"
        )
    if not count:
        return []
    ys, xs = np.nonzero(turns)
    corners = np.repeat(np.column_stack([xs, ys]), turns[ys, xs], axis=0).astype(np.float64)
    # Along any grid line, the corners are by turns the start and the end of a wall.
    walls = np.concatenate([corners, corners[np.argsort(corners[:, 0], kind="stable")]]).reshape(-1, 2, 2)
    faces = shapely.get_parts(shapely.polygonize(np.asarray(shapely.linestrings(walls))))
    x, y = shapely.get_coordinates(shapely.point_on_surface(faces)).astype(int).T
    return list(faces[free[y, x]])
