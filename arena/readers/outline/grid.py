"""From an occupancy grid to the outline of one free region: whole free squares, joined along their sides."""

from __future__ import annotations

import numpy as np
import shapely
from numpy.typing import NDArray

from arena.errors import InputError
from arena.readers.regions import choose_region, rings_of
from arena.readers.source import Outline, check_vertex_count

MAX_CELLS = 8192 * 8192
MAX_CORNERS = 400_000

# Where two blocked squares meet only at a corner, this much of each side is filled in to close the gap.
_SEAL = 1 / 128


def check_cell_count(width: int, height: int) -> None:
    if width * height > MAX_CELLS:
        raise InputError(f"its {width:,} x {height:,} cells are over the limit of {MAX_CELLS:,}; crop it")


def trace_grid(free: NDArray[np.bool_], feature: int | str | None) -> Outline:
    """One region of a grid whose first row is at the top. A cell is 1 wide, and (0, 0) is the bottom left."""
    region, notes = choose_region(_free_regions(free[::-1]), feature)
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


def _free_regions(free: NDArray[np.bool_]) -> list[shapely.Polygon]:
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
