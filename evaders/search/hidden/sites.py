"""The points between which a hidden evader walks: a lattice, and points on the walls and in every cell."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from arena.floor import floor_of
from arena.geometry.grids import lattice_points, wall_points
from arena.polygon import Polygon
from arena.system.jit import struct

# Sites are sorted by column, and then by height. Those in reach of one lie in three runs, one a column.
# `cut_off` is the stamp of the last layer of a sweep in which he could not reach it.
SITE = struct(
    [("point", "c16"), ("cell", "i8"), ("cut_off", "i8"), ("low", "i4", (3,)), ("high", "i4", (3,))]
)


def site_estimate(polygon: Polygon, spacing: float) -> float:
    return float(polygon.area / spacing**2 + polygon.local_shape.length / spacing + 2 * polygon.vertex_count)


def lay_sites(
    polygon: Polygon, spacing: float, reach: float, lattice_only: bool = False, radius: float = 0.0
) -> NDArray[np.void]:
    """`SITE` records for a lattice of this spacing, on which a body's move is at most `reach` long."""
    mesh = polygon.mesh
    if radius:
        parts = [floor_of(polygon, radius).points(spacing)]
    else:
        parts = [lattice_points(mesh, spacing, complex(*(-polygon.origin % spacing)))]
    if not (lattice_only or radius):
        middles = mesh.points[mesh.triangles].mean(axis=1)
        parts += [wall_points(mesh, spacing), (middles, np.arange(len(middles)))]
    points, cells = (np.concatenate(part) for part in zip(*parts, strict=True))
    width = reach * (1 + 1e-6)
    pitch = np.ptp(polygon.local[:, 1]) + 3 * width
    keys = np.floor(points.real / width) * pitch + points.imag
    order = np.lexsort((points.real, keys))
    order = order[np.diff(points[order], prepend=np.inf) != 0]
    sites = np.zeros(len(order), SITE)
    sites["point"], sites["cell"], keys = points[order], cells[order], keys[order]
    for run in range(3):
        sites["low"][:, run] = np.searchsorted(keys, keys + ((run - 1) * pitch - width))
        sites["high"][:, run] = np.searchsorted(keys, keys + ((run - 1) * pitch + width))
    return sites
